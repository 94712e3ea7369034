package pipeline_test

import (
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/niclstream/niclstream/internal/eventually"
	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/sink"
)

// A workerLog keeps the lines that a worker logs.
type workerLog struct {
	mu    sync.Mutex
	lines []string
}

func (l *workerLog) record(c *pipeline.Config) { c.Log = slog.New(slog.NewTextHandler(l, nil)) }

func (l *workerLog) Write(line []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.lines = append(l.lines, string(line))
	return len(line), nil
}

// await waits for a line that has all the parts.
func (l *workerLog) await(t *testing.T, parts ...string) {
	t.Helper()
	eventually.True(t, fmt.Sprintf("a log line with %q", parts), func() bool {
		l.mu.Lock()
		defer l.mu.Unlock()
		return slices.ContainsFunc(l.lines, func(line string) bool {
			return !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(line, part) })
		})
	})
}

func TestBatchesAreBoundedByWhatTheyMake(t *testing.T) {
	t.Parallel()
	const records, each = 40, 500_000
	stack := pipelinetest.New(t)
	stack.Publish(workbookOf(fmt.Sprintf("productID,table,fieldName,dataType,parserToCreate\nP,t,id,string,\nP,t,n,integer,\n"+
		"P,t,long,string,\"[PAD_END(id, %d, 'x')]\"\n", each)))
	stack.Send(numbered("t", records)...)
	stack.StartWorker()
	stack.AwaitIdle()
	wantRows(t, stack, statusCounts, fmt.Sprint("t accepted ", records))
	wantRows(t, stack, fmt.Sprintf(`select distinct (count(*) * %d <= %d)::text from nicl.record group by xmin::text`, each, judge.MaxBatchBytes), "true")
}

func TestOtherTablesGoAheadOfASlowOne(t *testing.T) {
	t.Parallel()
	// They would take many minutes, and are too few to count as a flood.
	const slowRows = 3000
	stack := pipelinetest.New(t)
	stack.Publish(workbookOf(`productID,table,fieldName,dataType,parserToCreate
P,slow,id,string,
P,slow,n,integer,
P,slow,sum,real,"[SUM(MAP(RANGE(1, 50000 + n), SQRT))]"
P,u,n,integer,
`))
	stack.Send(numbered("slow", slowRows)...)
	last := stack.Send(message("u", `{"n":1}`))
	log := &workerLog{}
	stack.StartWorker(log.record)
	must(t, pipeline.AwaitSent(t.Context(), stack.Stream, stack.DB, pipeline.Sent{Product: "P", Table: "u", Sequence: last}))
	wantRows(t, stack, fmt.Sprintf(`select (count(*) < %d)::text from nicl.outcome`, slowRows), "true")
	wantRows(t, stack, `select n::text from nicl_data.u`, "1")
	log.await(t, "scripts are slow", "table=slow")
}

func TestASenderWaitsOnlyForItsOwnStaleRecords(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(workbookOf(wakeWorkbook))
	stack.StartWorker()
	stack.Send(message("result", `{"id":"a","n":1}`))
	stack.AwaitIdle()
	queryRows(t, stack, `alter table nicl.stale alter due set default 'infinity'`)

	core := stack.Send(message("core", `{"id":"a"}`))
	eventually.True(t, "the core stored", func() bool {
		done, err := stack.Stream.Done(t.Context(), "P", "core")
		return err == nil && done >= core
	})
	for table, want := range map[string]bool{"core": true, "result": true, "u": false} {
		if stale, err := stack.DB.StaleFor(t.Context(), []sink.Upload{{Product: "P", Table: table}}); err != nil || stale != want {
			t.Errorf("a sender to %s would wait: %v, %v; want %v", table, stale, err, want)
		}
	}
	last := stack.Send(message("u", `{"n":1}`))
	must(t, pipeline.AwaitSent(t.Context(), stack.Stream, stack.DB, pipeline.Sent{Product: "P", Table: "u", Sequence: last}))
	wantRows(t, stack, statusCounts, "core accepted 1", "result waiting 1", "u accepted 1")
}
