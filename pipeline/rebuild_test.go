package pipeline_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/sink/localpg/pgtest"
	"github.com/niclstream/niclstream/worksheet"
)

// startCores starts a worker on a table whose rows are the children of a visit.
func startCores(t *testing.T) *pipelinetest.Stack {
	t.Helper()
	stack := pipelinetest.New(t)
	stack.Publish(workbookOf("productID,table,fieldName,dataType,fulcrumForm,fulcrumPath\nP,core,n,real,form,aaaa/bbbb\n"))
	stack.StartWorker()
	return stack
}

func visit(id string, version int64, cores ...string) stream.Message {
	var children []string
	for _, core := range cores {
		children = append(children, fmt.Sprintf(`{"id":%q,"form_values":{"bbbb":"1"}}`, core))
	}
	m := message("core", fmt.Sprintf(`{"id":%q,"version":%d,"form_id":"form","form_values":{"aaaa":[%s]}}`, id, version, strings.Join(children, ",")))
	m.Input.Format, m.Input.ID, m.Input.Version = worksheet.Fulcrum, id, version
	return m
}

func deletion(table, id string, version int64) stream.Message {
	return stream.Message{Product: "P", Table: table, Kind: stream.Delete, Input: worksheet.Input{ID: id, Version: version}}
}

func TestARebuildDeletesTheRowsThatWentWhileTheDatabaseWasLost(t *testing.T) {
	t.Parallel()
	lost := startCores(t)
	lost.Send(visit("edited", 1, "a", "b"), visit("deleted", 1, "a"), visit("withdrawn", 1, "a"))
	lost.AwaitIdle()
	lost.StopWorkers()
	lost.Send(visit("edited", 2, "a"), deletion("core", "deleted", 1), deletion("core", "withdrawn", 0))

	rebuilt := pipelinetest.On(t, lost.NATSURL, pgtest.Database(t))
	rebuilt.StartWorker()
	rebuilt.AwaitIdle()
	rebuilt.Replay(sink.Scope{})
	wantRows(t, rebuilt, `select record_id || ' ' || status from nicl.outcome where record_id like '%/%' order by record_id`,
		"deleted/a deleted", "edited/a accepted", "edited/b deleted", "withdrawn/a deleted")
	rebuilt.CheckDownstream()
}

func TestARowThatWasNeverStoredIsNoChange(t *testing.T) {
	t.Parallel()
	stack := startCores(t)
	for _, m := range []stream.Message{visit("r", 2, "a"), visit("r", 1, "a", "b")} {
		stack.Send(m)
		stack.AwaitIdle()
	}
	wantRows(t, stack, `select record_id from nicl.outcome`, "r/a")
	if changes := transitions(stack.Replay(sink.Scope{}).Report); len(changes) > 0 {
		t.Errorf("the replay reports %q", changes)
	}
	wantRows(t, stack, `select record_id from nicl.activity`, "r/a")
	stack.CheckDownstream()
}

func TestARecordFindsItsOldRowsWhateverCameBetween(t *testing.T) {
	t.Parallel()
	stack := startCores(t)
	flat := message("core", `{"n":5}`)
	flat.Input.ID, flat.Input.Version = "r", 2
	for _, m := range []stream.Message{visit("r", 1, "a"), flat, visit("r", 3, "a"), deletion("core", "s", 1), visit("s", 1, "a")} {
		stack.Send(m)
		stack.AwaitIdle()
	}
	stack.Replay(sink.Scope{})
	stack.Replay(sink.Scope{})
	stack.Send(visit("s", 2, "a"))
	stack.AwaitIdle()
	wantRows(t, stack, `select record_id from nicl.activity order by 1`, "r/a", "s/a")
	stack.CheckDownstream()
}
