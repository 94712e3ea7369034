package pipeline_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/niclstream/niclstream/internal/eventually"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
)

const statusCounts = `select concat_ws(' ', table_name, status, count(*)) from nicl.outcome group by table_name, status order by 1`

// onInsert is the SQL of a trigger that runs a statement for each record that is written.
func onInsert(statement string) string {
	return `create function guard() returns trigger language plpgsql as $$ begin ` + statement + `; return null; end $$;
		create constraint trigger guard after insert on nicl.record initially deferred for each row execute function guard()`
}

func TestWhateverRefusesOneRecordRejectsOnlyIt(t *testing.T) {
	t.Parallel()
	for cause, sql := range map[string]string{
		"check constraint":  `alter table nicl.record add check (data ->> 'n' <> '13')`,
		"unique constraint": `create unique index on nicl.record ((true)) where data ->> 'n' in ('12', '13')`,
		"index row":         `create index on nicl.record ((case when data ->> 'n' = '13' then noise() end))`,
		"unlucky":           onInsert(`if new.data ->> 'n' = '13' then raise 'unlucky'; end if`),
	} {
		t.Run(cause, func(t *testing.T) {
			t.Parallel()
			stack := pipelinetest.New(t)
			stack.Publish(plainWorkbook(""))
			queryRows(t, stack, `create function noise() returns text immutable language sql
				as $$ select string_agg(md5(i::text), '') from generate_series(1, 200) i $$; `+sql)
			stack.Send(append(numbered("t", 40), message("u", `{"n":1}`))...)
			stack.StartWorker()
			stack.AwaitIdle()
			wantRows(t, stack, statusCounts, "t accepted 39", "t rejected 1", "u accepted 1")
			wantRows(t, stack, `select rule || ' ' || (message like '%`+cause+`%') from nicl.failure`, "message true")
			stack.CheckDownstream()
		})
	}
}

// wakeWorkbook has results that wait for their cores.
const wakeWorkbook = `productID,table,fieldName,dataType,entryValidationRulesParser,role,sampleClass
P,core,id,string,[DOES_NOT_EXIST],key,core
P,result,id,string,[EXISTS],key,core
P,result,n,integer,,,
P,u,n,integer,,,
`

func TestTheRefusalOfAWokenRecordFallsOnNoOther(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(workbookOf(wakeWorkbook))
	queryRows(t, stack, `alter table nicl.record add check ((data ->> 'n')::int % 10 <> 0)`)
	for range 3 {
		stack.StartWorker()
	}
	stack.Send(numbered("result", 300)...)
	stack.AwaitIdle()
	var cores []stream.Message
	for n := range 300 {
		cores = append(cores, message("core", fmt.Sprintf(`{"id":"r%d"}`, n)))
	}
	stack.Send(cores...)
	stack.AwaitIdle()
	wantRows(t, stack, statusCounts, "core accepted 300", "result accepted 270", "result rejected 30")
	stack.CheckDownstream()
}

func TestAnErrorOfTheWholeDatabaseRejectsNothing(t *testing.T) {
	t.Parallel()
	// Each error strikes a number of tries, and so ends at another step of the search for a record.
	for _, code := range []string{"54000", "P0001", "22000"} {
		t.Run(code, func(t *testing.T) {
			t.Parallel()
			stack := pipelinetest.New(t)
			stack.StreamConfig.AckWait = time.Second
			stack.Publish(plainWorkbook(""))
			queryRows(t, stack, `create sequence tries; `+
				onInsert(`if nextval('tries') <= 0 then raise 'database is not accepting commands' using errcode = '`+code+`'; end if`)+
				`; alter sequence tries minvalue -9`)
			stack.StartWorker()
			for tries := 1; tries <= 3; tries++ {
				queryRows(t, stack, fmt.Sprintf(`select setval('tries', %d)::text`, -tries))
				stack.Send(message("u", `{"n":1}`))
				stack.AwaitIdle()
			}
			wantRows(t, stack, statusCounts, "u accepted 3")
		})
	}
}

func TestARecordThatCanNotEvenBeRejectedWaitsAlone(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.StreamConfig.AckWait = time.Second
	stack.Publish(workbookOf(wakeWorkbook))
	log := &workerLog{}
	stack.StartWorker(log.record)
	stack.Send(message("result", `{"id":"woken","n":1}`))
	stack.AwaitIdle()
	queryRows(t, stack, `alter table nicl.record add constraint picky
		check (table_name <> 'result' or record_id not in (`+"'"+stack.Stored()[0].RecordID+"'"+`, 'r1')) not valid`)

	stack.Send(append(numbered("result", 3), message("core", `{"id":"woken"}`))...)
	last := stack.Send(message("u", `{"n":1}`))
	must(t, pipeline.AwaitSent(t.Context(), stack.Stream, stack.DB, pipeline.Sent{Product: "P", Table: "u", Sequence: last}))
	eventually.True(t, "the woken record set aside", func() bool {
		return len(queryRows(t, stack, `select '' from nicl.stale where due is not null`)) > 0
	})
	wantRows(t, stack, statusCounts, "core accepted 1", "result waiting 3", "u accepted 1")
	log.await(t, "it stays queued", "table=result", "picky")

	queryRows(t, stack, `alter table nicl.record drop constraint picky`)
	stack.AwaitIdle()
	wantRows(t, stack, statusCounts, "core accepted 1", "result accepted 1", "result waiting 3", "u accepted 1")
	stack.CheckDownstream()
}

func limitOutcomes(t *testing.T, stack *pipelinetest.Stack, bytes int32) {
	t.Helper()
	out, err := stack.Stream.JetStream().Stream(t.Context(), stream.Outcomes)
	must(t, err)
	config := out.CachedInfo().Config
	config.MaxMsgSize = bytes
	_, err = stack.Stream.JetStream().UpdateStream(t.Context(), config)
	must(t, err)
}

func TestAnOutcomeTooLargeForItsStreamIsRejected(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(plainWorkbook(""))
	limitOutcomes(t, stack, 4096)
	stack.Send(append(numbered("t", 100), message("u", `{"note":"`+strings.Repeat("x", 5000)+`"}`), message("u", `{"n":1}`))...)
	stack.StartWorker()
	stack.AwaitIdle()
	wantRows(t, stack, statusCounts, "t accepted 100", "u accepted 1", "u rejected 1")
	wantRows(t, stack, `select (message like '%max_msg_size is 4096%')::text from nicl.failure`, "true")
	if published := stack.Published(); len(published) != 102 {
		t.Errorf("%d outcomes went downstream; want 102", len(published))
	}
}

func TestAnOutcomeThatOutgrowsItsStreamAfterTheCommitIsShortened(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(plainWorkbook(""))
	committed, limited := make(chan struct{}, 1), make(chan struct{})
	stack.Send(message("u", `{"note":"`+strings.Repeat("x", 5000)+`"}`))
	stack.StartWorker(func(c *pipeline.Config) {
		c.Observe = func(step pipeline.Step) {
			if step == pipeline.Committed && len(committed) == 0 {
				committed <- struct{}{}
				<-limited
			}
		}
	})
	eventually.True(t, "the commit", func() bool { return len(committed) > 0 })
	limitOutcomes(t, stack, 4096)
	close(limited)
	stack.AwaitIdle()
	if o := stack.Published()[0]; o.Status != "accepted" || len(o.Warnings) != 1 || !strings.Contains(o.Warnings[0].Message, "nicl.outcome") {
		t.Errorf("downstream got %+v", o)
	}
}
