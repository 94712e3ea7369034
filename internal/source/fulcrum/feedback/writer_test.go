package feedback

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/niclstream/niclstream/internal/eventually"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/sink/localpg/pgtest"
	"github.com/niclstream/niclstream/worksheet"
)

const oneCore = `"b000":[{"id":"c1","form_values":{"b001":"2"}}]`

func TestACrewHearsBackAndNothingElseChanges(t *testing.T) {
	f := newFixture(t)
	f.put("good", 1, `{"a001":"1",`+oneCore+`}`)
	f.put("bad", 2, `{"a001":"12","b000":[{"id":"z","form_values":{"b001":"2"}},{"id":"y","form_values":{"b001":"-1","b002":"C-7"}}]}`)
	f.sync()
	before := valuesIn(f.Stack)
	f.once(Summary{Written: 2})
	f.wantText("good", "LOADED", "")
	f.wantText("bad", "PARSE_FAIL", "depth is 12; it must be less than 10\nCores 2 (C-7): mass is -1; it must be more than 0")
	f.sync()
	f.wantValues(f.Stack, before)
	f.wantIdle()

	f.fulcrum.Edit("bad", `{"a001":"2",`+oneCore+`}`)
	f.sync()
	before = valuesIn(f.Stack)
	f.once(Summary{Written: 1})
	f.wantText("bad", "LOADED", "")
	f.sync()
	f.Publish(workbook(11))
	f.Replay(sink.Scope{})
	f.wantValues(f.Stack, before)
	f.wantIdle()

	f.StopWorkers()
	rebuilt := pipelinetest.On(t, f.NATSURL, pgtest.Database(t))
	rebuilt.StartWorker()
	rebuilt.Replay(sink.Scope{})
	f.wantValues(rebuilt, before)
	f.Stack, f.config.DB = rebuilt, rebuilt.DB
	f.wantIdle()
	for _, write := range f.fulcrum.Writes() {
		if write.Method != http.MethodPatch || !write.Silent || !slices.Equal(write.Keys, []string{"f001", "f002"}) {
			t.Errorf("wrote %+v", write)
		}
	}
}

func TestWhatIsLeftAlone(t *testing.T) {
	f := newFixture(t)
	f.config.QuietFor = 10 * time.Minute
	for id, values := range map[string]string{
		"skip": `{"a001":"12","f001":"SKIP"}`, "same": `{"f001":"LOADED"}`, "draft": `{"a001":"0"}`,
		"edited": `{}`, "skipped since": `{}`, "hidden": `{}`, "deleted here": `{}`,
	} {
		f.put(strings.ReplaceAll(id, " ", "-"), 1, values)
	}
	f.put("fresh", 0, `{}`)
	f.sync()
	f.Send(stream.Message{Product: "P", Table: "cores", Kind: stream.Delete, Input: worksheet.Input{ID: "deleted-here"}})
	f.fulcrum.Edit("edited", `{"a001":"12"}`)
	f.fulcrum.Edit("skipped-since", `{"f001":"SKIP"}`)
	f.fulcrum.Hide("hidden")
	f.once(Summary{Outdated: 3, NotQuiet: 1})
	if writes := f.fulcrum.Writes(); len(writes) > 0 {
		t.Errorf("wrote %+v", writes)
	}

	// The edit that the writer came upon has been judged, without a sync.
	f.config.QuietFor = 0
	f.once(Summary{Written: 2, Outdated: 1})
	f.wantText("edited", "PARSE_FAIL", "depth is 12; it must be less than 10")
}

func TestRecentRecordsGoFirstAndADryRunWritesNothing(t *testing.T) {
	f := newFixture(t)
	for _, hours := range []int{3, 1, 4, 2} {
		f.put(fmt.Sprint("r", hours), hours, `{}`)
	}
	f.sync()
	var told []string
	f.config.Tell = func(r Report) { told = append(told, r.Record+string(r.Result)) }
	if got, err := f.writer().DryRun(t.Context()); err != nil || got.Written != 4 || len(f.fulcrum.Writes()) > 0 {
		t.Fatalf("%+v, error %v, writes %v", got, err, f.fulcrum.Writes())
	}
	f.once(Summary{Written: 4})
	if got := strings.Join(told, " "); got != "r1 r2 r3 r4 r1written r2written r3written r4written" {
		t.Error(got)
	}
}

func TestTheStatusMayBeAChoice(t *testing.T) {
	f := newFixture(t)
	f.config.StatusField = "load_choice"
	f.put("r", 1, `{}`)
	f.put("skip", 1, `{"f003":{"choice_values":["SKIP"]}}`)
	f.sync()
	f.once(Summary{Written: 1})
	if got := f.fulcrum.Value("r", "f003"); got != `{"choice_values":["LOADED"],"other_values":[]}` {
		t.Error(got)
	}
}

func TestFollowingSeesSamplesRulesAndTablets(t *testing.T) {
	f := newFixture(t)
	await := func(id, status string) {
		t.Helper()
		eventually.True(t, id+" as "+status, func() bool { return f.text(id).Status == status })
	}
	f.put("child", 1, `{"a001":"5","a003":"P1",`+oneCore+`}`)
	f.follow()
	f.sync()
	await("child", "PENDING")
	before := valuesIn(f.Stack)["cores child/c1"]
	f.put("parent", 1, `{"a002":"P1"}`)
	f.sync()
	await("child", "LOADED")
	f.Publish(workbook(3))
	f.Replay(sink.Scope{})
	await("child", "PARSE_FAIL")
	if f.sync(); valuesIn(f.Stack)["cores child/c1"] != before {
		t.Errorf("three writes changed %s to %s", before, valuesIn(f.Stack)["cores child/c1"])
	}

	f.fulcrum.Edit("child", `{"f001":"LOADED","f002":null}`) // a tablet brings back its old text
	f.sync()
	await("child", "PARSE_FAIL")
	f.fulcrum.Edit("child", `{"a001":"0","a003":null,"b000":null}`)
	f.sync()
	await("child", "PENDING")
	f.wantText("child", "PENDING", skippedMessage)
}

func TestAnEditAtTheMomentOfAWriteIsKeptAndNamed(t *testing.T) {
	f := newFixture(t)
	registry := prometheus.NewRegistry()
	f.config.Metrics = registry
	f.put("r", 1, `{"a001":"1"}`)
	f.sync()
	f.onPatch(func(http.ResponseWriter, *http.Request) bool {
		f.fulcrum.Edit("r", `{"a001":"7"}`)
		return false
	})
	f.once(Summary{Written: 1, Collided: 1})
	if values := valuesIn(f.Stack)["plots r"]; !strings.Contains(values, `"depth": 7`) {
		t.Errorf("the edit is not in %s", values)
	}
	families, err := registry.Gather()
	f.must(err)
	if !strings.Contains(f.log.String(), "same moment; check in its history that their edit was kept\" form=f record=r") ||
		families[0].GetName() != "nicl_feedback_collision_timestamp_seconds" || families[0].GetMetric()[0].GetLabel()[1].GetValue() != "r" {
		t.Errorf("the record is not named in %v or %s", families[0], &f.log)
	}
}

func TestAWriteWithoutAnAnswerIsFinishedByTheNextWriter(t *testing.T) {
	for _, made := range []bool{true, false} {
		t.Run(fmt.Sprint("made ", made), func(t *testing.T) {
			f := newFixture(t)
			f.put("r", 1, `{"a001":"5",`+oneCore+`}`)
			f.sync()
			before := valuesIn(f.Stack)
			f.onPatch(func(w http.ResponseWriter, r *http.Request) bool {
				if made {
					f.fulcrum.Answer(httptest.NewRecorder(), r)
				}
				w.WriteHeader(http.StatusBadGateway)
				return true
			})
			if _, err := f.writer().Once(t.Context()); err == nil {
				t.Fatal("no error")
			}
			f.fulcrum.Intercept(nil)
			f.sync() // The new version comes before its echo.
			f.once(Summary{Written: 1})
			f.wantValues(f.Stack, before)
			if f.wantIdle(); len(f.fulcrum.Writes()) != 1 {
				t.Errorf("wrote %+v", f.fulcrum.Writes())
			}
		})
	}
}

func TestAThrottledWriteLooksAgainAndARefusedOneHoldsUpNoOther(t *testing.T) {
	f := newFixture(t)
	f.put("throttled", 1, `{}`)
	f.put("refused", 2, `{}`)
	f.put("last", 3, `{}`)
	f.sync()
	var patches atomic.Int32
	f.onPatch(func(w http.ResponseWriter, _ *http.Request) bool {
		switch patches.Add(1) {
		case 1:
			f.fulcrum.Edit("throttled", `{"f001":"SKIP"}`)
			w.WriteHeader(http.StatusTooManyRequests)
		case 2:
			w.WriteHeader(http.StatusUnprocessableEntity)
		default:
			return false
		}
		return true
	})
	f.once(Summary{Written: 1, Refused: 1, Outdated: 1})
	f.wantText("throttled", "SKIP", "")
	f.wantText("last", "LOADED", "")
}

func TestTwoWritersWriteEachVerdictOnce(t *testing.T) {
	f := newFixture(t)
	f.config.Patience = time.Minute
	for i := range 12 {
		f.put(fmt.Sprint("r", i), 1, `{}`)
	}
	f.sync()
	before := valuesIn(f.Stack)
	stops := []func(){f.follow(), f.follow()}
	eventually.True(t, "twelve writes", func() bool { return len(f.fulcrum.Writes()) >= 12 })
	for _, stop := range stops {
		stop()
	}
	f.sync()
	f.wantValues(f.Stack, before)
	if f.wantIdle(); len(f.fulcrum.Writes()) != 12 {
		t.Errorf("wrote %+v", f.fulcrum.Writes())
	}
}
