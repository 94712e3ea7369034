package webhook

import (
	"bytes"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/niclstream/niclstream/internal/source/fulcrum/fulcrumapi"
	"github.com/niclstream/niclstream/internal/source/fulcrum/fulcrumapi/fulcrumtest"
	"github.com/niclstream/niclstream/pipeline/localnats"
	"github.com/niclstream/niclstream/pipeline/localnats/natstest"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
)

const secret = "0123456789abcdef-secret"

type fixture struct {
	t        *testing.T
	broker   *localnats.Server
	client   *stream.Client
	handler  *Handler
	registry *prometheus.Registry
	log      bytes.Buffer
}

func newFixture(t *testing.T, options localnats.Options, refetch *fulcrumapi.Client) *fixture {
	f := &fixture{t: t, broker: natstest.StartWith(t, options), registry: prometheus.NewRegistry()}
	var err error
	f.client, err = stream.Connect(f.broker.URL(), stream.Config{})
	f.must(err)
	t.Cleanup(f.client.Close)
	f.handler, err = New(Config{
		Secret: secret, Stream: f.client, Workbooks: f.client.Follow(), Refetch: refetch, Metrics: f.registry,
		Log: slog.New(slog.NewTextHandler(&f.log, &slog.HandlerOptions{Level: slog.LevelDebug})),
	})
	f.must(err)
	return f
}

func (f *fixture) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

// publish takes tables as "name,form".
func (f *fixture) publish(tables ...string) {
	sheet := "productID,fieldName,dataType,fulcrumPath,table,fulcrumForm\nP,id,string,_id," + strings.Join(tables, "\nP,id,string,_id,")
	previous, _ := f.client.Newest(f.t.Context())
	_, err := f.client.PublishWorkbook(f.t.Context(), pipelinetest.Load(f.t, fstest.MapFS{"w.csv": {Data: []byte(sheet)}}), previous)
	f.must(err)
}

func (f *fixture) request(method, path string, body io.Reader, wantStatus int, want string) {
	f.t.Helper()
	w := httptest.NewRecorder()
	f.handler.ServeHTTP(w, httptest.NewRequestWithContext(f.t.Context(), method, path, body))
	if w.Code != wantStatus || !strings.Contains(w.Body.String(), want) {
		f.t.Errorf("answer %d %q, want %d %q", w.Code, w.Body, wantStatus, want)
	}
}

func (f *fixture) post(body string, wantStatus int, want string) {
	f.t.Helper()
	f.request(http.MethodPost, Path+secret, strings.NewReader(body), wantStatus, want)
}

// wantStream compares the input stream with lines of "table kind id version".
func (f *fixture) wantStream(want ...string) {
	f.t.Helper()
	inputs, err := f.client.JetStream().Stream(f.t.Context(), stream.Inputs)
	f.must(err)
	var got []string
	for state, i := inputs.CachedInfo().State, uint64(0); i < state.Msgs; i++ {
		var msg *jetstream.RawStreamMsg
		msg, err = inputs.GetMsg(f.t.Context(), state.FirstSeq+i)
		f.must(err)
		got = append(got, strings.Join(strings.Fields(fmt.Sprintln(strings.TrimPrefix(msg.Subject, "nicl.in.P."),
			msg.Header.Get("Nicl-Kind"), msg.Header.Get("Nicl-Id"), msg.Header.Get("Nicl-Version"))), " "))
	}
	if diff := cmp.Diff(want, got); diff != "" {
		f.t.Error(diff)
	}
}

func event(action, form, id string, version int, padding int) string {
	return fmt.Sprintf(`{"id":"e","type":"record.%s","data":{"id":%q,"form_id":%q,"version":%d,"form_values":{"aaaa":"%s"}}}`,
		action, id, form, version, strings.Repeat("x", padding))
}

func TestEventsReachEveryTableOfTheirForm(t *testing.T) {
	f := newFixture(t, localnats.Options{}, nil)
	f.post(event("create", "f1", "r", 1, 0), 503, "no workbook")
	f.publish("a,f1", "b,f1", "c,f2", "files,")
	f.post(event("create", "f1", "r", 1, 0), 200, "sent to 2 tables")
	f.post(event("update", "f2", "s", 4, 0), 200, "sent to 1 table")
	f.post(event("delete", "f2", "s", 5, 0), 200, "stored")
	f.post(`{"type":"record.delete","data":{"id":"r"}}`, 200, "sent to 3 tables")
	f.post(event("create", "f3", "t", 1, 0), 200, "ignored")
	f.publish("a,f1", "b,f1", "c,f2", "files,", "d,f3")
	f.post(event("create", "f3", "t", 1, 0), 200, "stored")
	f.wantStream("a r 1", "b r 1", "c s 4", "c delete s 5", "a delete r", "b delete r", "c delete r", "d t 1")
}

func TestWhatIsRefusedOrIgnoredStoresNothing(t *testing.T) {
	f := newFixture(t, localnats.Options{}, nil)
	f.publish("a,f1")
	good := event("create", "f1", "r", 1, 0)
	for _, path := range []string{Path, Path + "wrong", Path + secret + "x", Path + secret[:5], Path + secret + "/more"} {
		f.request(http.MethodPost, path, strings.NewReader(good), 404, "404 page not found")
		f.request(http.MethodGet, path, nil, 404, "404 page not found")
	}
	f.request(http.MethodGet, Path+secret, nil, 405, "POST")
	f.post("", 400, "JSON object")
	f.post(good[:40], 400, "unexpected end")
	f.post(`{"type":"record.create"}`, 400, `no "data"`)
	f.post(`{"type":"record.create","data":{"form_id":"f1"}}`, 400, `no "id"`)
	f.post(event("create", "", "r", 1, 0), 400, `no "form_id"`)
	f.request(http.MethodPost, Path+secret, io.MultiReader(strings.NewReader(event("create", "f1", "r", 1, maxBodyBytes))), 413, "8 MiB")
	for i := range 50 {
		f.post(fmt.Sprintf(`{"type":"new%d.create","data":null}`, i), 200, "ignored")
	}
	f.post(`{"type":"form.update","data":{"id":"f1"}}`, 200, "ignored")
	f.wantStream()

	if strings.Contains(f.log.String(), secret) {
		t.Error("the secret is in the log")
	}
	families, err := f.registry.Gather()
	f.must(err)
	counts := map[string]float64{}
	for _, family := range families {
		for _, metric := range family.GetMetric() {
			for _, label := range metric.GetLabel() {
				counts[label.GetValue()] = metric.GetCounter().GetValue()
			}
		}
	}
	if diff := cmp.Diff(map[string]float64{
		"stored": 0, "ignored": 51, "invalid": 5, "too_large": 1, "unavailable": 0, "wrong_secret": 10,
		"other": 50, "form.update": 1, "record.create": 3,
	}, counts); diff != "" {
		t.Error(diff)
	}
}

func TestASmallBrokerIsNamedButTakesTheDelete(t *testing.T) {
	f := newFixture(t, localnats.Options{MaxPayload: 256 << 10}, nil)
	f.publish("a,f1")
	f.post(event("create", "f1", "r", 1, 300<<10), 413, "max_payload")
	f.post(event("delete", "f1", "r", 2, 300<<10), 200, "stored")
	f.wantStream("a delete r 2")
}

func TestNoSuccessWithoutTheBroker(t *testing.T) {
	f := newFixture(t, localnats.Options{}, nil)
	f.publish("a,f1")
	f.post(event("create", "f1", "r", 1, 0), 200, "stored")
	f.broker.Stop()
	f.post(event("update", "f1", "r", 2, 0), 503, "unavailable")
}

func TestRefetchTrustsOnlyTheAPI(t *testing.T) {
	server := fulcrumtest.Start(t)
	server.Put("f2", "r", 3, time.Now(), "{}")
	api, err := fulcrumapi.New(fulcrumapi.Config{URL: server.URL, Token: fulcrumtest.Token, CallsPerHour: 5000})
	if err != nil {
		t.Fatal(err)
	}
	f := newFixture(t, localnats.Options{}, api)
	f.publish("a,f1", "b,f2")
	f.post(event("create", "unwanted", "r", 1, 0), 200, "ignored")
	if server.Calls() != 0 {
		t.Error("an unwanted event cost a call")
	}
	f.post(event("update", "f1", "r", 1, 0), 200, "stored")
	f.post(event("delete", "f2", "r", 2, 0), 200, "stored") // it has been restored
	f.post(event("update", "f2", "r", 9, 0), 503, "still has 3")
	f.post(event("create", "f1", "invented", 1, 0), 503, "not found")
	server.Delete("r")
	f.post(event("delete", "f2", "r", 4, 0), 200, "stored")
	f.wantStream("b r 3", "b r 3", "b delete r 4")
}

func TestAnEventOfARecordThatIsSinceDeletedIsTaken(t *testing.T) {
	for _, without := range []string{"nothing", "/r/history.json", "history.json"} {
		server := fulcrumtest.Start(t)
		server.Intercept(func(_ int, w http.ResponseWriter, r *http.Request) bool {
			lacks := strings.HasSuffix(r.URL.Path, without)
			if lacks {
				w.WriteHeader(http.StatusNotFound)
			}
			return lacks
		})
		server.Put("f1", "r", 1, time.Now(), "{}")
		server.Put("f1", "hidden", 1, time.Now(), "{}")
		server.Delete("r")
		server.Hide("hidden")
		api, err := fulcrumapi.New(fulcrumapi.Config{URL: server.URL, Token: fulcrumtest.Token, CallsPerHour: 5000})
		f := newFixture(t, localnats.Options{}, api)
		f.must(err)
		f.publish("a,f1")
		want := []string{"a delete r 2"}
		if without == "history.json" { // only the delete's own event can prove it
			f.post(event("create", "f1", "r", 1, 0), 503, "can't tell whether it was deleted")
			f.post(event("delete", "f1", "r", 2, 0), 200, "stored")
			want = append(want, want...)
		}
		f.post(event("create", "f1", "r", 1, 0), 200, "stored")
		f.post(event("create", "f1", "hidden", 1, 0), 503, "not found")
		f.wantStream(want...)
	}
}

func TestASecretMustFitInAURL(t *testing.T) {
	for _, bad := range []string{"", "..", "a/b", "a b", "50%", "a?b"} {
		if _, err := New(Config{Secret: bad}); err == nil {
			t.Errorf("%q is taken", bad)
		}
	}
}
