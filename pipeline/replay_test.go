package pipeline_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
)

func transitions(report []sink.Transition) (lines []string) {
	for _, t := range report {
		if t.Changed {
			lines = append(lines, fmt.Sprintf("%s %s>%s %d", t.Table, t.From, t.To, t.Records))
		}
	}
	return lines
}

func familyWorkbook(check, double string) string {
	return `productID,table,fieldName,dataType,parserToCreate,entryValidationRulesParser,sampleClass
P,core,tag,string,,[DOES_NOT_EXIST],core
P,core,n,real,,` + check + `,
P,core,double,real,` + double + `,,
P,lab,tag,string,,[EXISTS],core
`
}

func TestADryRunForetellsTheReplay(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(workbookOf(familyWorkbook("[GREATER_THAN(1)]", "[n + 2]")))
	stack.StartWorker()
	for n := range 6 {
		stack.Send(message("lab", fmt.Sprintf(`{"tag":"c%d"}`, n)), message("core", fmt.Sprintf(`{"tag":"C%d","n":%d}`, n, n)))
	}
	stack.AwaitIdle()
	before, draft, scope := stack.Stored(), workbookOf(familyWorkbook("[LESS_THAN(5)]", "[n * 2]")), sink.Scope{Product: "P", Table: "core"}

	forecast, err := pipeline.DryRun(t.Context(), stack.Stream, stack.DB, pipelinetest.Load(t, draft), scope, func(int) {})
	must(t, err)
	var effects []string
	for _, e := range forecast.Effects {
		effects = append(effects, fmt.Sprint(e.Kind, " ", e.Table, " ", e.Field, " ", e.Rule, " ", e.Rows))
	}
	want := []string{"0 core n LESS_THAN 1", "0 lab tag EXISTS 1", "1 core double  2", "2 core n GREATER_THAN 2", "2 lab tag EXISTS 2"}
	if diff := cmp.Diff(want, effects); diff != "" {
		t.Errorf("effects:\n%s", diff)
	}
	if diff := cmp.Diff(before, stack.Stored()); diff != "" {
		t.Errorf("the dry run wrote:\n%s", diff)
	}

	stack.Publish(draft)
	want = []string{
		"core accepted>accepted 2", "core accepted>rejected 1", "core rejected>accepted 2",
		"lab accepted>waiting 1", "lab waiting>accepted 2",
	}
	for name, report := range map[string][]sink.Transition{"dry run": forecast.Transitions, "replay": stack.Replay(scope).Report} {
		if diff := cmp.Diff(want, transitions(report)); diff != "" {
			t.Errorf("the %s:\n%s", name, diff)
		}
	}
	stack.CheckDownstream()
}

func TestAReplayOfATimeRange(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(plainWorkbook(""))
	stack.StartWorker()
	for _, m := range numbered("t", 5) {
		stack.Send(m, message("u", `{}`))
	}
	stack.AwaitIdle()
	var times []time.Time
	must(t, stack.Stream.Scan(t.Context(), stream.Range{Product: "P", Table: "t"}, func(m *stream.Message) error {
		times = append(times, m.Input.Received)
		return nil
	}))
	stack.Publish(plainWorkbook("[FAIL]"))
	replay := stack.Replay(sink.Scope{Product: "P", Table: "t", Since: times[1], Until: times[3]})
	wantRows(t, stack, `select value from nicl.failure order by 1`, "1", "2")
	if replay.Messages != 2 {
		t.Errorf("the replay counted %d messages; want 2", replay.Messages)
	}
	revision, err := stack.Stream.Newest(t.Context())
	must(t, err)
	counts, err := stack.DB.Counts(t.Context(), sink.Filter{Table: "t", Status: "accepted"}, revision.Published)
	if err != nil || len(counts) != 1 || counts[0].Outdated != 3 {
		t.Errorf("counts are %v, %v; want 3 outdated", counts, err)
	}
}

func TestAReplayGivesTheRowsOfANewTableTheirKeys(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(workbookOf("productID,table,fieldName,dataType\nP,u,n,real\n"))
	stack.StartWorker()
	first := stack.Send(message("t", `{"id":"gone from the stream","n":7}`))
	stack.Send(message("t", `{"id":"a","n":1}`), message("t", `{"id":"a","n":2}`))
	stack.AwaitIdle()
	wantRows(t, stack, `select rule from nicl.failure`, "worksheet", "worksheet", "worksheet")

	inputs, err := stack.Stream.JetStream().Stream(t.Context(), stream.Inputs)
	must(t, err)
	must(t, inputs.DeleteMsg(t.Context(), first))
	if extent, err := stack.Stream.Extent(t.Context()); err != nil || extent.Removed != 1 {
		t.Errorf("the extent is %+v, %v; want 1 removed", extent, err)
	}
	stack.Publish(plainWorkbook(""))
	stack.Replay(sink.Scope{})
	wantRows(t, stack, `select n::text from nicl_data.t order by 1`, "2", "7")
	wantRows(t, stack, `select rule from nicl.failure`)
	stack.CheckDownstream()
}

func TestAReplayOutlivesItsCommandAndItsWorker(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(plainWorkbook(""))
	stack.StartWorker()
	stack.Send(numbered("t", 300)...)
	stack.AwaitIdle()
	stack.StopWorkers()
	stack.Publish(plainWorkbook("[LESS_THAN(100)]"))

	started, _, err := pipeline.StartReplay(t.Context(), stack.Stream, stack.DB, sink.Scope{})
	must(t, err)
	if _, _, err := pipeline.StartReplay(t.Context(), stack.Stream, stack.DB, sink.Scope{Product: "P", Table: "u"}); !errors.Is(err, sink.ErrReplayRunning) {
		t.Errorf("a second replay gave %v", err)
	}
	if again, resumed, err := pipeline.StartReplay(t.Context(), stack.Stream, stack.DB, sink.Scope{}); err != nil || !resumed || again.ID != started.ID {
		t.Errorf("the same replay again gave %+v, %v, %v", again, resumed, err)
	}
	stepped := make(chan struct{}, 1000)
	slow := stack.StartWorker(func(c *pipeline.Config) {
		c.BatchSize, c.Observe = 1, func(pipeline.Step) { stepped <- struct{}{} }
	})
	<-stepped
	slow.Stop()
	stack.StartWorker()
	done, err := pipeline.AwaitReplay(t.Context(), stack.Stream, stack.DB, started.ID, func(uint64) {})
	must(t, err)
	if got := transitions(done.Report); !slices.Equal(got, []string{"t accepted>rejected 200"}) {
		t.Errorf("the replay reports %q", got)
	}
}
