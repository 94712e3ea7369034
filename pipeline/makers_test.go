package pipeline_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/niclstream/niclstream/internal/eventually"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

const generationsWorkbook = `productID,table,fieldName,dataType,entryValidationRulesParser,role,sampleClass
P,core,id,string,[DOES_NOT_EXIST],key,core
P,slice,id,string,[DOES_NOT_EXIST],key,slice
P,slice,core,string,[EXISTS],,core
P,result,slice,string,[EXISTS],,slice
`

// threeGenerations returns results of ten slices, each of its own core, with the children first.
func threeGenerations(results int) []stream.Message {
	var slice, result []stream.Message
	for n := range 10 {
		slice = append(slice, message("slice", fmt.Sprintf(`{"id":"s%d","core":"r%d"}`, n, n)))
	}
	for n := range results {
		result = append(result, message("result", fmt.Sprintf(`{"slice":"s%d"}`, n%10)))
	}
	return slices.Concat(result, slice, numbered("core", 10))
}

func TestMakersGoAheadOfABacklogThatWouldWait(t *testing.T) {
	t.Parallel()
	const results = 600
	stack := pipelinetest.New(t)
	stack.Publish(workbookOf(generationsWorkbook))
	stack.Send(threeGenerations(results)...)
	stack.StartWorker(func(c *pipeline.Config) { c.BatchSize = 20 })
	stack.AwaitIdle()
	wantRows(t, stack, statusCounts, "core accepted 10", fmt.Sprint("result accepted ", results), "slice accepted 10")
	stack.CheckDownstream()
	waited := slices.DeleteFunc(stack.Published(), func(o worksheet.Outcome) bool { return o.Status != worksheet.Waiting })
	if len(waited) > results/2 {
		t.Errorf("%d of %d results were first published as waiting", len(waited), results)
	}
}

func TestAWokenRecordDoesNotWaitForAFloodToEnd(t *testing.T) {
	t.Parallel()
	const batchSize = 10
	stack := pipelinetest.New(t)
	stack.Publish(workbookOf(generationsWorkbook + "P,note,n,integer,,,\n"))
	notes := func(batches int) []stream.Message {
		return slices.Repeat([]stream.Message{message("note", `{"n":1}`)}, batches*batchSize)
	}
	slice, core := message("slice", `{"id":"s","core":"c"}`), message("core", `{"id":"c"}`)
	stack.Send(slices.Concat([]stream.Message{slice}, notes(3), []stream.Message{core}, notes(20))...)
	stack.StartWorker(func(c *pipeline.Config) {
		c.BatchSize = batchSize
		// Each batch is made up for, so the flood never ends.
		c.Observe = func(step pipeline.Step) {
			if step == pipeline.Pulled {
				_, _ = stack.Stream.Send(t.Context(), notes(1)...) // It fails once the test is over.
			}
		}
	})
	eventually.True(t, "the slice accepted", func() bool {
		return slices.ContainsFunc(stack.Published(), func(o worksheet.Outcome) bool { return o.Table == "slice" && o.Status == worksheet.Accepted })
	})
}

func TestAPoolTakesNoMakersOfOtherTables(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(workbookOf(generationsWorkbook))
	last := stack.Send(threeGenerations(200)[:200]...)
	stack.Send(threeGenerations(0)...)
	stack.StartWorker(func(c *pipeline.Config) { c.BatchSize, c.Only = 20, []string{"P/result"} })
	must(t, pipeline.AwaitSent(t.Context(), stack.Stream, stack.DB, pipeline.Sent{Product: "P", Table: "result", Sequence: last}))
	wantRows(t, stack, statusCounts, "result waiting 200")
}
