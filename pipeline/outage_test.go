package pipeline_test

import (
	"strings"
	"testing"
	"time"

	"github.com/niclstream/niclstream/internal/eventually"
	"github.com/niclstream/niclstream/pipeline/localnats/natstest"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/sink/localpg/pgtest"
)

func TestTheWorkerWaitsOutEachServer(t *testing.T) {
	t.Parallel()
	broker, postgres := natstest.Start(t), pgtest.Start(t)
	stack := pipelinetest.On(t, broker.URL(), postgres.URL("postgres"))
	stack.StreamConfig.AckWait = time.Second
	stack.Publish(plainWorkbook(""))
	worker := stack.StartWorker()
	awaitReady := func(ready bool) {
		t.Helper()
		eventually.True(t, "readiness change", func() bool { return (worker.Ready() == nil) == ready })
	}
	awaitReady(true)

	postgres.Crash()
	stack.Send(numbered("t", 10)...)
	awaitReady(false)
	must(t, postgres.Restart(t.Context()))
	awaitReady(true)
	stack.AwaitIdle()

	broker.Stop()
	awaitReady(false)
	must(t, broker.Restart())
	awaitReady(true)
	stack.Send(numbered("t", 20)...)
	stack.AwaitIdle()
	wantRows(t, stack, `select count(*)::text from nicl.activity`, "20")
	stack.CheckDownstream()
}

func TestAnEditOnARecreatedStreamWins(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(plainWorkbook(""))
	stack.StartWorker()
	stack.Send(message("u", `{"n":1}`), message("t", `{"id":"a","n":1}`), message("t", `{"id":"a","n":2}`))
	stack.AwaitIdle()

	must(t, stack.Stream.JetStream().DeleteConsumer(t.Context(), stream.Inputs, "workers"))
	stack.Send(message("t", `{"id":"b","n":5}`))
	stack.AwaitIdle()
	for _, name := range []string{stream.Inputs, stream.Outcomes} {
		must(t, stack.Stream.JetStream().DeleteStream(t.Context(), name))
	}
	stack.Send(message("u", `{"n":1}`), message("t", `{"id":"a","n":3}`))
	stack.AwaitIdle()
	wantRows(t, stack, `select id || n from nicl_data.t order by 1`, "a3", "b5")
	wantRows(t, stack, `select count(*)::text from nicl_data.u`, "2")
}

func TestAnOlderWorkbookNeverOverwrites(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(plainWorkbook(""))
	worker := stack.StartWorker()
	stack.Send(message("t", `{"id":"a","n":1}`))
	stack.AwaitIdle()

	queryRows(t, stack, `update nicl.record set revision = revision + interval '1 microsecond'`)
	stack.Send(message("t", `{"id":"a","n":2}`))
	eventually.True(t, "the refusal", func() bool {
		err := worker.Ready()
		return err != nil && strings.Contains(err.Error(), "publish the workbook again")
	})
	wantRows(t, stack, `select n::text from nicl_data.t`, "1")
	stack.Publish(plainWorkbook(""))
	stack.AwaitIdle()
	wantRows(t, stack, `select n::text from nicl_data.t`, "2")
}

func TestAnEmptiedDatabaseIsRebuiltByTheRunningWorker(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(plainWorkbook(""))
	stack.StartWorker()
	stack.Send(numbered("t", 5)...)
	stack.AwaitIdle()
	queryRows(t, stack, `drop schema nicl, nicl_data cascade`)
	stack.Replay(sink.Scope{})
	wantRows(t, stack, `select sum(n)::text from nicl_data.t`, "10")
	stack.CheckDownstream()
}
