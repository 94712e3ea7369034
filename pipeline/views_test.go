package pipeline_test

import (
	"strings"
	"testing"

	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

const viewHeader = "productID,table,fieldName,dataType,parserToCreate\n"

func TestViewsAreTyped(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(workbookOf(viewHeader + "P,t,dryMass,real,\nP,t,count,integer,\nP,t,day,dateTime,\nP,t,depths,real,[LIST]\nP,t,record_id,string,\n"))
	stack.StartWorker()
	stack.Send(message("t", `{"dryMass":"0.10","count":9007199254740993,"day":"2020-01-02","depths":3,"record_id":"mine"}`))
	stack.AwaitIdle()
	wantRows(t, stack, `select concat_ws(' ', pg_typeof("dryMass"), "dryMass", pg_typeof(count), count, pg_typeof(day),
		day at time zone 'UTC', pg_typeof(depths), depths, record_id) from nicl_data.t`,
		"numeric 0.1 bigint 9007199254740993 timestamp with time zone 2020-01-02 00:00:00 numeric[] {3} mine")
}

func TestViewsKeepNamesApartAndFollowTheWorkbook(t *testing.T) {
	t.Parallel()
	long := strings.Repeat("x", 70)
	stack := pipelinetest.New(t)
	first := viewHeader + "P,t,a,string,\nP,gone,a,string,\nP," + long + "1," + long + "1,real,\nP," + long + "1," + long + "2,real,\nP," + long + "2,a,real,\n"
	stack.Publish(workbookOf(first))
	stack.StartWorker()
	stack.Send(message("t", `{"a":"text"}`))
	stack.AwaitIdle()
	wantRows(t, stack, `select count(distinct table_name) || ' ' || count(*) from information_schema.columns
		where table_schema = 'nicl_data' and table_name like 'xxx%'`, "2 5")

	stack.Publish(workbookOf(viewHeader + "P,t,a,real,\nQ'\\,t,\"it's \"\"odd\"\"\",string,\n"))
	stack.Send(stream.Message{Product: `Q'\`, Table: "t", Input: worksheet.Input{Data: []byte(`{"it's \"odd\"":"yes"}`)}})
	stack.AwaitIdle()
	wantRows(t, stack, `select viewname::text from pg_views where schemaname = 'nicl_data' order by viewname collate "C"`, "Q___t", "t")
	wantRows(t, stack, `select "it's ""odd""" from nicl_data."Q___t"`, "yes")
	wantRows(t, stack, `select (a is null)::text from nicl_data.t`, "true")
}

func TestAViewThatOthersDependOnDoesNotStopTheWorker(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(workbookOf(viewHeader + "P,t,a,string,\n"))
	stack.StartWorker()
	stack.Send(message("t", `{"a":"1"}`))
	stack.AwaitIdle()
	queryRows(t, stack, `create view public.mine as select a from nicl_data.t`)
	stack.Publish(workbookOf(viewHeader + "P,t,a,real,\n"))
	stack.Send(message("t", `{"a":"2"}`))
	stack.AwaitIdle()
	wantRows(t, stack, `select a from public.mine order by 1`, "1", "2")
}

func TestSampleViews(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(treeWorkbook(9, ""))
	stack.StartWorker()
	stack.Send(
		treeMessage("mix", `{"parent":"a","vial":"V"}`), treeMessage("mix", `{"parent":"B","vial":"v"}`),
		treeMessage("field", `{"id":"1","tag":"A","code":"x1"}`), treeMessage("field", `{"id":"2","tag":"B"}`))
	stack.AwaitIdle()
	wantRows(t, stack, `select concat_ws(' ', class, tag, barcode, shared, generation) from nicl.sample order by 1`,
		"core A x1 f 0", "core B f 0", "vial V t 1")
	wantRows(t, stack, `select concat_ws(' ', class, tag, parent_class, parent_tag) from nicl.sample_parent order by 1`,
		"vial V core A", "vial V core B")
}
