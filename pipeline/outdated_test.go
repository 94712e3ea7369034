package pipeline_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/niclstream/niclstream/internal/eventually"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
)

// outdated returns the counts that have outdated records.
func outdated(t *testing.T, stack *pipelinetest.Stack) []sink.Count {
	t.Helper()
	workbook, revision, err := stack.Stream.Follow().Current(t.Context())
	must(t, err)
	counts, err := stack.DB.CountsUnder(t.Context(), sink.Filter{}, workbook, revision.Published)
	must(t, err)
	return slices.DeleteFunc(counts, func(c sink.Count) bool { return c.Outdated == 0 })
}

// wantOutdated compares those, as "TABLE COUNT".
func wantOutdated(t *testing.T, stack *pipelinetest.Stack, want ...string) {
	t.Helper()
	var got []string
	for _, c := range outdated(t, stack) {
		got = append(got, fmt.Sprint(c.Table, " ", c.Outdated))
	}
	if !slices.Equal(got, want) {
		t.Errorf("outdated are %q, want %q", got, want)
	}
}

const rowVersions = `select xmin || ' ' || ctid || ' ' || workbook from nicl.record where table_name <> 't' order by key`

func TestAChangeOfOneTableLeavesTheOthersAsTheyAre(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(plainWorkbook(""))
	stack.StartWorker()
	other := message("u", `{"n":1}`)
	other.Input.ID = "again"
	stack.Send(append(numbered("t", 3), other, message("unknown", `{}`))...)
	stack.AwaitIdle()
	stack.StopWorkers()
	versions, published := queryRows(t, stack, rowVersions), len(stack.Published())

	stack.Publish(plainWorkbook("[LESS_THAN(9)]"))
	wantOutdated(t, stack, "t 3")
	stack.Publish(plainWorkbook(""))
	wantOutdated(t, stack)

	changed := stack.Publish(plainWorkbook("[LESS_THAN(8)]"))
	stack.StartWorker()
	stack.Replay(sink.Scope{})
	wantOutdated(t, stack)
	wantRows(t, stack, rowVersions, versions...)
	wantRows(t, stack, `select distinct workbook from nicl.outcome where table_name = 't'`, changed.Hash())
	wantDifferences(t, stack)

	stack.Send(other)
	stack.AwaitIdle()
	for _, o := range stack.Published()[published:] {
		if o.Table != "t" {
			t.Errorf("downstream heard again of %+v", o)
		}
	}
	stack.CheckDownstream()
}

func TestAReplayCorrectsCurrentRecordsThatTheStreamHasLost(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(plainWorkbook(""))
	stack.StartWorker()
	last := stack.Send(numbered("u", 3)...)
	stack.AwaitIdle()
	inputs, err := stack.Stream.JetStream().Stream(t.Context(), stream.Inputs)
	must(t, err)
	stack.Publish(plainWorkbook("[FAIL]"))
	for _, lost := range []uint64{last - 2, last} { // the oldest, and then a hole
		must(t, inputs.DeleteMsg(t.Context(), lost))
		// An earlier release may have stored another result.
		queryRows(t, stack, `update nicl.record set digest = 0, data = '{"n": 9}' returning record_id`)
		stack.Replay(sink.Scope{Product: "P", Table: "u"})
		wantRows(t, stack, `select n::text from nicl_data.u order by 1`, "0", "1", "2")
	}
}

func TestAnOlderWorkbookLeavesARecordThatANewerOneHasKept(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	first := stack.Publish(plainWorkbook(""))
	worker := stack.StartWorker()
	stack.Send(numbered("t", 1)...)
	stack.AwaitIdle()
	before := stack.Stored()

	// To this worker, it is as if another had already gone back to the first workbook.
	stack.Publish(plainWorkbook("[FAIL]"))
	second, err := stack.Stream.Newest(t.Context())
	must(t, err)
	must(t, stack.DB.NoteRules(t.Context(), first, second.Published.Add(1000)))
	queryRows(t, stack, `insert into nicl.stale (source) select key from nicl.record returning source::text`)
	eventually.True(t, "the worker refuses", func() bool {
		return strings.Contains(fmt.Sprint(worker.Ready()), "a workbook newer than")
	})
	stack.Publish(plainWorkbook(""))
	stack.AwaitIdle()
	if diff := cmp.Diff(before, stack.Stored()); diff != "" {
		t.Errorf("the record was overwritten:\n%s", diff)
	}
}
