package fulcrum

import (
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/niclstream/niclstream/internal/source/fulcrum/fulcrumapi"
	"github.com/niclstream/niclstream/internal/source/fulcrum/fulcrumapi/fulcrumtest"
	"github.com/niclstream/niclstream/pipeline/localnats"
	"github.com/niclstream/niclstream/pipeline/localnats/natstest"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

func hour(n int) time.Time { return time.Date(2024, 5, 1, n, 0, 0, 0, time.UTC) }

type fixture struct {
	Syncer
	t      *testing.T
	server *fulcrumtest.Server
	broker *localnats.Server
	tables string
}

func newFixture(t *testing.T, records int) *fixture {
	f := &fixture{t: t, server: fulcrumtest.Start(t), tables: "P,id,string,_id,a,f\n"}
	f.broker = natstest.StartWith(t, localnats.Options{MaxPayload: 1 << 20})
	f.Log, f.PageSize = slog.New(slog.DiscardHandler), 3
	var err error
	if f.Stream, err = stream.Connect(f.broker.URL(), stream.Config{}); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(f.Stream.Close)
	if f.API, err = fulcrumapi.New(fulcrumapi.Config{URL: f.server.URL, Token: fulcrumtest.Token, CallsPerHour: 1e9, Log: f.Log}); err != nil {
		t.Fatal(err)
	}
	for i := range records {
		f.server.Put("f", fmt.Sprint("r", i), 1, hour(i), "{}")
	}
	return f
}

func (f *fixture) workbook() *worksheet.Workbook {
	sheet := "productID,fieldName,dataType,fulcrumPath,table,fulcrumForm\n" + f.tables
	return pipelinetest.Load(f.t, fstest.MapFS{"w.csv": {Data: []byte(sheet)}})
}

func (f *fixture) sync() (Result, error) { return f.Sync(f.t.Context(), f.workbook(), "f") }

// want syncs, and checks the records sent and refused, and the messages now on the stream.
func (f *fixture) want(sent, refused int, onStream uint64) {
	f.t.Helper()
	result, err := f.sync()
	if err != nil {
		f.t.Fatal(err)
	}
	inputs, err := f.Stream.JetStream().Stream(f.t.Context(), stream.Inputs)
	if err != nil {
		f.t.Fatal(err)
	}
	if got := inputs.CachedInfo().State.Msgs; result.Sent != sent || len(result.Refused) != refused || got != onStream {
		f.t.Errorf("%+v with %d on the stream; want %d sent, %d refused, %d", result, got, sent, refused, onStream)
	}
}

func TestSyncSendsOnlyWhatChanged(t *testing.T) {
	f := newFixture(t, 10)
	f.want(10, 0, 10)
	calls := f.server.Calls()
	f.want(0, 0, 10)
	if f.server.Calls() != calls+2 { // the records and the history
		t.Errorf("an idle sync took %d calls", f.server.Calls()-calls)
	}
	f.server.Put("f", "late", 1, hour(9).Add(-time.Minute), "{}") // stamped before the cursor, shown after
	f.server.Put("f", "r9", 2, hour(9), "{}")                     // edited within the cursor's second
	f.server.Put("f", "r0", 2, hour(10), "{}")
	f.want(3, 0, 13)
	f.Full = true
	f.want(11, 0, 24)
}

func TestSyncResumesAfterAFailure(t *testing.T) {
	f := newFixture(t, 10)
	f.server.Intercept(func(call int, w http.ResponseWriter, _ *http.Request) bool {
		if call == 3 {
			w.WriteHeader(http.StatusUnauthorized)
		}
		return call == 3
	})
	if result, err := f.sync(); err == nil || result.Sent != 5 || !result.Through.Equal(hour(4)) {
		t.Fatalf("%+v, error %v", result, err)
	}
	f.want(5, 0, 10)
}

func TestCursorStaysWhenTheStreamFails(t *testing.T) {
	f := newFixture(t, 10)
	f.server.Intercept(func(call int, _ http.ResponseWriter, _ *http.Request) bool {
		if call == 2 {
			f.Stream.Close()
		}
		return false
	})
	if _, err := f.sync(); err == nil {
		t.Fatal("no error without a stream")
	}
	var err error
	if f.Stream, err = stream.Connect(f.broker.URL(), stream.Config{}); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(f.Stream.Close)
	f.want(7, 0, 10)
}

func TestANewTableGetsTheOldRecords(t *testing.T) {
	f := newFixture(t, 4)
	f.want(4, 0, 4)
	f.tables += "P,id,string,_id,b,f\n"
	f.want(4, 0, 12)
	f.want(0, 0, 12)
}

func TestARefusedRecordIsReportedUntilItFits(t *testing.T) {
	f := newFixture(t, 4)
	f.server.Put("f", "r1", 1, hour(1), `{"aaaa":"`+strings.Repeat("x", 1<<20)+`"}`)
	f.want(3, 1, 3)
	f.want(0, 1, 3)
	f.server.Put("f", "r1", 1, hour(1), "{}") // as when max_payload is raised: it is no newer
	f.want(1, 0, 4)
	f.want(0, 0, 4)
}
