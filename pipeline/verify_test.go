package pipeline_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/sink"
)

// wantDifferences verifies a deployment, and wants each difference as "ID fault".
func wantDifferences(t *testing.T, stack *pipelinetest.Stack, want ...string) *pipeline.Verification {
	t.Helper()
	var got, details []string
	v, err := pipeline.Verify(t.Context(), stack.Stream, stack.DB, func(d pipeline.Difference) error {
		got, details = append(got, fmt.Sprint(d.RecordID, " ", d.Fault)), append(details, d.Detail)
		return nil
	})
	must(t, err)
	slices.Sort(got)
	if !slices.Equal(got, want) || v.Agrees() != (len(want) == 0) {
		t.Errorf("verifying found %q (%q), and %+v; want %q", got, details, v, want)
	}
	return v
}

func TestVerifyNamesWhatDiffersAndChangesNothing(t *testing.T) {
	t.Parallel()
	stack := startPlain(t, 8)
	queryRows(t, stack, `create table kept_row as select * from nicl.record where record_id = 'r1'`)
	storeAll(stack, message("t", `{"id":"r1","n":10}`))
	wantDifferences(t, stack)
	for _, damage := range []string{
		`delete from nicl.record where record_id in ('r0', 'r1')`,
		`insert into nicl.record select * from kept_row`,
		`update nicl.record set input = '{"id":"r2","n":7}' where record_id = 'r2'`,
		`update nicl.record set data = jsonb_set(data, '{n}', '99') where record_id = 'r3'`,
		`update nicl.record set status = 'rejected' where record_id = 'r4'`,
		`update nicl.record set status = 'deleted', data = null where record_id = 'r5'`,
		`update kept_row set key = gen_random_uuid(), record_id = 'made up'`,
		`insert into nicl.record select * from kept_row`,
	} {
		queryRows(t, stack, damage)
	}
	before := stack.Stored()
	wantDifferences(t, stack, "made up extra", "r0 missing", "r1 behind", "r2 input", "r2 outcome", "r3 outcome", "r4 outcome", "r5 outcome")
	if diff := cmp.Diff(before, stack.Stored()); diff != "" {
		t.Errorf("verifying wrote:\n%s", diff)
	}
}

func TestVerifyFindsARowDeletedByHand(t *testing.T) {
	t.Parallel()
	stack := startCores(t)
	stack.Send(visit("r", 1, "a", "b"), visit("s", 1, "a"))
	stack.AwaitIdle()
	queryRows(t, stack, `delete from nicl.record where record_id = 'r/b'`)
	wantDifferences(t, stack, "r/b outcome")
}

func TestVerifyLeavesOutWhatIsQueuedOrOutdated(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(workbookOf("productID,table,fieldName,dataType\nP,u,n,real\n"))
	storeAll(stack, numbered("t", 3)...)
	stack.Publish(plainWorkbook("[FAIL]"))
	stack.Send(numbered("t", 5)...)
	if v := wantDifferences(t, stack); v.Queued != 5 || v.Unjudged != 3 {
		t.Errorf("the verification is %+v; want 5 queued and 3 unjudged", v)
	}
	stack.StartWorker()
	stack.Replay(sink.Scope{})
	stack.AwaitIdle()
	if v := wantDifferences(t, stack); v.Messages != 8 || v.Unjudged != 0 {
		t.Errorf("the verification is %+v; want 8 messages and all judged", v)
	}
}
