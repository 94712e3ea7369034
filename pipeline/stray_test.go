package pipeline_test

import (
	"testing"

	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/sink"
)

func TestDeletingAStrayRecordLeavesThoseThatLaterShareItsKey(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(workbookOf("productID,table,fieldName,dataType\nP,u,n,real\n"))
	stack.StartWorker()
	first := message("t", `{"id":"a","n":1}`)
	first.Input.ID = "first"
	stack.Send(first, message("t", `{"id":"a","n":2}`), deletion("t", "first", 0))
	stack.AwaitIdle()
	stack.Publish(plainWorkbook(""))
	stack.Replay(sink.Scope{})
	wantRows(t, stack, `select n::text from nicl_data.t`, "2")
}

func TestDownstreamFollowsARecordAsItsTableComesAndGoes(t *testing.T) {
	const without, with = "productID,table,fieldName,dataType\nQ,other,n,real\n", "DP0.1,core_in,n,real\n"
	for _, subject := range [][2]string{{"DP0.1", "core_in"}, {"DP0.1", "core"}, {"NEON.DOM.SITE.DP0.1", "core_in"}} {
		t.Run(subject[0]+" "+subject[1], func(t *testing.T) {
			t.Parallel()
			stack := pipelinetest.New(t)
			stack.Publish(workbookOf(without))
			stack.StartWorker()
			m := message(subject[1], `{"n":1}`)
			m.Product = subject[0]
			stack.Send(m)
			stack.AwaitIdle()
			const living = `select concat_ws(' ', product, table_name, status) from nicl.outcome where status <> 'deleted'`

			stack.Publish(workbookOf(without + with))
			stack.Replay(sink.Scope{})
			wantRows(t, stack, living, "DP0.1 core_in accepted")
			stack.CheckDownstream()

			stack.Publish(workbookOf(without))
			stack.Replay(sink.Scope{})
			wantRows(t, stack, `select record_id from nicl.activity`)
			stack.CheckDownstream()

			stack.Publish(workbookOf(without + with))
			stack.Replay(sink.Scope{})
			wantRows(t, stack, living, "DP0.1 core_in accepted")
			stack.CheckDownstream()
		})
	}
}
