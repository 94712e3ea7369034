package pipeline_test

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/niclstream/niclstream/internal/eventually"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/localnats"
	"github.com/niclstream/niclstream/pipeline/localnats/natstest"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink/localpg/pgtest"
	"github.com/niclstream/niclstream/worksheet"
)

func TestBadMessagesAreStoredAndTheRestGoOn(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(plainWorkbook(""))
	for _, msg := range []*nats.Msg{
		{Subject: "nicl.in.P.u", Data: []byte(`not JSON`)},
		{Subject: "nicl.in.P.u"},
		{Subject: "nicl.in.P.u", Data: []byte("{\"note\":\"a\x00b\"}")},
		{Subject: "nicl.in.P.u", Data: []byte(`{"note":"a\u0000b"}`)},
		{Subject: "nicl.in.P.u", Data: []byte("{\"note\":\"\xff\"}")},
		{Subject: "nicl.in.P.u", Data: []byte(`{}`), Header: nats.Header{"Nicl-Version": {"two"}}},
		{Subject: "nicl.in.P.u", Data: []byte(`{}`), Header: nats.Header{"Nicl-Id": {"a%00b"}}},
		{Subject: "nicl.in.P.u", Data: []byte(`{}`), Header: nats.Header{"Nicl-Kind": {"delete"}}},
		{Subject: "nicl.in.P.nope", Data: []byte(`{}`)},
		{Subject: "nicl.in.short", Data: []byte(`{}`)},
		{Subject: "nicl.in.P.u.extra." + strings.Repeat("x", 3000), Data: []byte(`{}`)},
		{Subject: "nicl.in.P.u", Data: []byte(`{"n":1.50,"note":"'; drop table x; --"}`)},
	} {
		_, err := stack.Stream.JetStream().PublishMsg(t.Context(), msg)
		must(t, err)
	}
	stack.StartWorker()
	stack.AwaitIdle()
	wantRows(t, stack, `select rule || ' ' || count(*) from nicl.failure group by rule order by rule`, "message 8", "worksheet 3")
	wantRows(t, stack, `select n || note from nicl_data.u`, "1.5'; drop table x; --")
	stack.CheckDownstream()
}

func TestARecordThatPostgresRefusesIsFoundAndRejected(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(plainWorkbook(""))
	queryRows(t, stack, `create index on nicl.record ((1 / ((data ->> 'n')::int - 13)))`)
	stack.Send(numbered("t", 40)...)
	stack.StartWorker()
	stack.AwaitIdle()
	wantRows(t, stack, `select count(*)::text from nicl.activity`, "39")
	wantRows(t, stack, `select rule || ' ' || (message like '%division by zero%') from nicl.failure`, "message true")
	stack.CheckDownstream()
}

func TestAnOutcomeTooLargeForTheBrokerIsRejected(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.On(t, natstest.StartWith(t, localnats.Options{MaxPayload: 256 << 10}).URL(), pgtest.Database(t))
	stack.Publish(workbookOf("productID,table,fieldName,dataType,parserToCreate\nP,u,note,string,\nP,u,copy,string,[note]\n"))
	stack.Send(message("u", `{"note":"`+strings.Repeat("x", 200<<10)+`"}`), message("u", `{"note":"small"}`))
	stack.StartWorker()
	stack.AwaitIdle()
	wantRows(t, stack, `select copy from nicl_data.u`, "small")
	wantRows(t, stack, `select (message like '%max_payload is 262144%')::text from nicl.failure`, "true")
	stack.CheckDownstream()
}

func TestRepeatsPublishNothing(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(plainWorkbook("[LESS_THAN(10)]"))
	stack.StartWorker()
	for range 2 {
		stack.Send(numbered("t", 20)...)
		stack.AwaitIdle()
	}
	if published := stack.Published(); len(published) != 20 {
		t.Errorf("%d outcomes went downstream; want 20", len(published))
	}
	stack.CheckDownstream()
}

func TestInputsWaitForTheFirstWorkbook(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	worker := stack.StartWorker()
	eventually.True(t, "the worker ready", func() bool { return worker.Ready() == nil })
	stack.Send(numbered("t", 3)...)
	stack.Publish(plainWorkbook(""))
	stack.AwaitIdle()
	wantRows(t, stack, `select sum(n)::text from nicl_data.t`, "3")
}

func TestAPoolTakesOnlyItsTables(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(plainWorkbook(""))
	stack.Send(message("u", `{"n":1}`))
	last := stack.Send(numbered("t", 3)...)
	stack.StartWorker(func(c *pipeline.Config) { c.Only = []string{"P/t"} })
	must(t, pipeline.AwaitSent(t.Context(), stack.Stream, stack.DB, pipeline.Sent{Product: "P", Table: "t", Sequence: last}))
	wantRows(t, stack, `select distinct table_name from nicl.activity`, "t")
	lag, err := stack.Stream.Lag(t.Context())
	if want := []stream.Lag{{Product: "P", Table: "u", Messages: 1}}; err != nil || !slices.Equal(lag, want) {
		t.Errorf("lag is %v, %v; want %v", lag, err, want)
	}
	for table, want := range map[string]bool{"t": false, "u": true, "never": false} {
		if queued, err := stack.Stream.Queued(t.Context(), "P", table); err != nil || queued != want {
			t.Errorf("table %s queued: %v, %v; want %v", table, queued, err, want)
		}
	}

	stack.StartWorker()
	stack.AwaitIdle()
	if published := stack.Published(); len(published) != 4 {
		t.Errorf("%d outcomes went downstream; want 4", len(published))
	}
}

func TestAQuietTableGoesAheadOfAFlood(t *testing.T) {
	t.Parallel()
	const flood = 50_000
	stack := pipelinetest.New(t)
	stack.Publish(plainWorkbook(""))
	stack.Send(numbered("t", flood)...)
	last := stack.Send(message("u", `{"n":1}`))
	// So small a batch would take minutes to reach the end.
	stack.StartWorker(func(c *pipeline.Config) { c.BatchSize = 2 })
	must(t, pipeline.AwaitSent(t.Context(), stack.Stream, stack.DB, pipeline.Sent{Product: "P", Table: "u", Sequence: last}))
	wantRows(t, stack, fmt.Sprintf(`select (count(*) < %d)::text from nicl_data.t`, flood), "true")
	wantRows(t, stack, `select n::text from nicl_data.u`, "1")
}

func TestAStoppedWorkerLosesNothing(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(plainWorkbook(""))
	stack.Send(numbered("t", 500)...)
	var batches atomic.Int32
	worker := stack.StartWorker(func(c *pipeline.Config) {
		c.BatchSize, c.Observe = 10, func(pipeline.Step) { batches.Add(1) }
	})
	eventually.True(t, "a batch", func() bool { return batches.Load() > 0 })
	worker.Stop()
	stack.StartWorker()
	stack.AwaitIdle()
	wantRows(t, stack, `select count(*)::text from nicl.activity`, "500")
	stack.CheckDownstream()
}

func TestAFulcrumRowThatGoesIsDeleted(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(workbookOf("productID,table,fieldName,dataType,fulcrumForm,fulcrumPath\nP,core,n,integer,form,aaaa/bbbb\n"))
	stack.StartWorker()
	send := func(kind stream.Kind, version int64, children string) {
		m := message("core", `{"id":"r","form_values":{"aaaa":[`+children+`]}}`)
		m.Kind, m.Input.Format, m.Input.ID, m.Input.Version = kind, worksheet.Fulcrum, "r", version
		stack.Send(m)
		stack.AwaitIdle()
	}
	const one, two = `{"id":"1","form_values":{"bbbb":"1"}}`, `{"id":"2","form_values":{"bbbb":"2"}}`
	const outcomes = `select concat_ws(' ', record_id, version, status) from nicl.outcome order by 1`
	send(stream.Record, 1, one+","+two)
	send(stream.Record, 2, two)
	send(stream.Record, 1, one+","+two)
	wantRows(t, stack, outcomes, "r/1 2 deleted", "r/2 2 accepted")
	send(stream.Delete, 2, "")
	send(stream.Record, 2, two)
	wantRows(t, stack, outcomes, "r/1 2 deleted", "r/2 2 deleted")
	send(stream.Record, 3, one)
	wantRows(t, stack, outcomes, "r/1 3 accepted", "r/2 2 deleted")
	stack.Send(message("core", `{"id":"r","version":4,"form_id":"form","form_values":{"aaaa":[`+two+`]}}`)) // no headers
	stack.AwaitIdle()
	wantRows(t, stack, outcomes, "r/1 4 deleted", "r/2 4 accepted")
	stack.CheckDownstream()
}

func TestSmallDeletesOfLargeRecords(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(plainWorkbook(""))
	stack.StartWorker()
	var deletes []stream.Message
	for n := range 5 {
		m := message("u", `{"note":"`+strings.Repeat("x", 3<<20)+`"}`)
		m.Input.ID = fmt.Sprint(n)
		stack.Send(m)
		deletes = append(deletes, stream.Message{Product: "P", Table: "u", Kind: stream.Delete, Input: worksheet.Input{ID: m.Input.ID}})
	}
	stack.AwaitIdle()
	stack.Send(slices.Repeat(deletes, 2)...)
	stack.AwaitIdle()
	wantRows(t, stack, `select status || ' ' || count(*) from nicl.outcome group by status`, "deleted 5")
}
