package feedback

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/niclstream/niclstream/internal/source/fulcrum"
	"github.com/niclstream/niclstream/internal/source/fulcrum/fulcrumapi"
	"github.com/niclstream/niclstream/internal/source/fulcrum/fulcrumapi/fulcrumtest"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/worksheet"
)

const form = `{"id":"f","name":"Plots","elements":[
	{"type":"TextField","key":"a001","data_name":"depth","numeric":true},
	{"type":"TextField","key":"a002","data_name":"tag"},
	{"type":"TextField","key":"a003","data_name":"parent"},
	{"type":"Section","key":"5ec1","elements":[
		{"type":"TextField","key":"f001","data_name":"load_status"},
		{"type":"TextField","key":"f002","data_name":"load_message"},
		{"type":"ChoiceField","key":"f003","data_name":"load_choice",
			"choices":[{"value":"LOADED"},{"value":"PARSE_FAIL"},{"value":"PENDING"},{"value":"SKIP"}]}]},
	{"type":"Repeatable","key":"b000","data_name":"cores","label":"Cores","title_field_keys":["b002"],"elements":[
		{"type":"TextField","key":"b001","data_name":"mass"},
		{"type":"TextField","key":"b002","data_name":"label"}]}]}`

// workbook has fields that read all that a write changes in Fulcrum.
func workbook(maxDepth int) fstest.MapFS {
	return fstest.MapFS{"forms/f.json": {Data: []byte(form)}, "w.csv": {Data: fmt.Appendf(nil,
		`productID,table,fieldName,dataType,parserToCreate,entryValidationRulesParser,sampleClass,fulcrumForm,fulcrumPath
P,plots,depth,real,,"[IF @ = 0, SKIP][LESS_THAN(%d)]",,f,depth
P,plots,tag,string,,[DOES_NOT_EXIST],plot,,tag
P,plots,parent,string,,[EXISTS],plot,,parent
P,plots,received,dateTime,[NOW],,,,
P,plots,editor,string,,,,,_updated_by
P,plots,said,string,,,,,load_message
P,cores,mass,real,,[GREATER_THAN(0)],,f,cores/mass
P,cores,received,dateTime,[NOW],,,,
`, maxDepth)}}
}

type fixture struct {
	*pipelinetest.Stack
	t       *testing.T
	fulcrum *fulcrumtest.Server
	config  Config
	log     lockedBuffer
}

type lockedBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

func newFixture(t *testing.T) *fixture {
	t.Parallel()
	f := &fixture{Stack: pipelinetest.New(t), t: t, fulcrum: fulcrumtest.Start(t)}
	f.fulcrum.PutDocument("form", "f", form)
	log := slog.New(slog.NewTextHandler(&f.log, nil))
	api, err := fulcrumapi.New(fulcrumapi.Config{URL: f.fulcrum.URL, Token: fulcrumtest.Token, CallsPerHour: 1e9, FirstPause: time.Millisecond, Log: log})
	f.must(err)
	f.config = Config{
		FormID: "f", StatusField: "f001", MessageField: "load_message", Words: Words{"LOADED", "PARSE_FAIL", "PENDING", "SKIP"},
		API: api, Stream: f.Stream, DB: f.DB, Log: log, Poll: 5 * time.Millisecond, Patience: 30 * time.Millisecond,
	}
	f.Publish(workbook(10))
	f.StartWorker()
	return f
}

func (f *fixture) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

// put makes a record that was last edited so many hours ago.
func (f *fixture) put(id string, hours int, values string) {
	f.fulcrum.Put("f", id, 1, time.Now().Add(-time.Duration(hours)*time.Hour), values)
}

// sync sends every record, and waits for the workers.
func (f *fixture) sync() {
	f.t.Helper()
	syncer := fulcrum.Syncer{API: f.config.API, Stream: f.Stream, Log: f.config.Log, PageSize: 100, Full: true}
	f.must(syncer.SyncAll(f.t.Context(), nil, func(string, fulcrum.Result) {}))
	f.AwaitIdle()
}

func (f *fixture) writer() *Writer {
	f.t.Helper()
	w, err := New(f.config)
	f.must(err)
	return w
}

// once runs a new writer for one pass, and checks what it did.
func (f *fixture) once(want Summary) {
	f.t.Helper()
	got, err := f.writer().Once(f.t.Context())
	if got != want || (err != nil) != (want.Collided+want.Refused > 0) {
		f.t.Fatalf("%+v, error %v; want %+v\n%s", got, err, want, &f.log)
	}
	f.AwaitIdle()
}

// wantIdle checks that a pass fetches the form, and makes no other call.
func (f *fixture) wantIdle() {
	f.t.Helper()
	before := f.fulcrum.Calls()
	if f.once(Summary{}); f.fulcrum.Calls() != before+1 {
		f.t.Errorf("a pass with nothing to write made %d calls", f.fulcrum.Calls()-before)
	}
}

// follow runs a new writer until stop is called.
func (f *fixture) follow() (stop func()) {
	ctx, cancel := context.WithCancel(f.t.Context())
	w, done := f.writer(), make(chan error, 1)
	go func() { done <- w.Follow(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			f.t.Error(err)
		}
	})
	f.t.Cleanup(stop)
	return stop
}

func (f *fixture) text(id string) Text {
	return Text{f.fulcrum.Value(id, "f001"), f.fulcrum.Value(id, "f002")}
}

func (f *fixture) wantText(id, status, message string) {
	f.t.Helper()
	if got := f.text(id); got != (Text{status, message}) {
		f.t.Errorf("%s has %q, want %q and %q", id, got, status, message)
	}
}

// onPatch answers each write in the Server's place, or lets it through by returning false.
func (f *fixture) onPatch(answer func(w http.ResponseWriter, r *http.Request) bool) {
	f.fulcrum.Intercept(func(_ int, w http.ResponseWriter, r *http.Request) bool {
		return r.Method == http.MethodPatch && answer(w, r)
	})
}

func valuesIn(stack *pipelinetest.Stack) map[string]string {
	values := map[string]string{}
	for _, o := range stack.Stored() {
		if o.Status == worksheet.Accepted {
			values[o.Table+" "+o.RecordID] = string(o.Values)
		}
	}
	return values
}

func (f *fixture) wantValues(stack *pipelinetest.Stack, want map[string]string) {
	f.t.Helper()
	if diff := cmp.Diff(want, valuesIn(stack)); diff != "" || len(want) == 0 {
		f.t.Errorf("of %d rows, the values changed:\n%s", len(want), diff)
	}
}
