package amend_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/internal/amend"
	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/sink/localpg/pgtest"
	"github.com/niclstream/niclstream/worksheet"
)

const rules = `productID,table,fieldName,dataType,parserToCreate,entryValidationRulesParser,role,fulcrumForm,fulcrumPath
P,t,id,string,,,key,,
P,t,n,real,,[LESS_THAN(10)],,,
P,t,day,date,,,,,
P,t,note,string,,[ASCII],,,
P,sum,uid,string,[CREATE_UID],,,,
P,sum,n,real,,,,,
P,sum,last,real,[PREVIOUS(n)],,,,
P,sum,code,real,[NUM(text)],,,,
P,sum,text,string,,,,,
P,kids,n,real,,[LESS_THAN(10)],,form,aaaa/bbbb
P,kids,total,real,[SUM(SIBLINGS(n))],,,,
`

type fixture struct {
	*pipelinetest.Stack
	t        *testing.T
	workbook *worksheet.Workbook
	operator *amend.Service
}

func start(t *testing.T) *fixture {
	t.Parallel()
	f := &fixture{Stack: pipelinetest.New(t), t: t}
	f.workbook = f.Publish(fstest.MapFS{"rules.csv": {Data: []byte(rules)}})
	f.operator = f.as(amend.Operator("Ada"))
	f.StartWorker()
	return f
}

func (f *fixture) as(actor amend.Actor) *amend.Service {
	return &amend.Service{Stream: f.Stream, DB: f.DB, Workbook: f.workbook, Actor: actor}
}

func (f *fixture) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) send(table string, inputs ...worksheet.Input) {
	var messages []stream.Message
	for _, in := range inputs {
		messages = append(messages, stream.Message{Product: "P", Table: table, Input: in})
	}
	f.Send(messages...)
	f.AwaitIdle()
}

func from(lab, data string) worksheet.Input { return worksheet.Input{Lab: lab, Data: []byte(data)} }

func edit(id, field, cell string) []amend.Edit {
	return []amend.Edit{{RecordID: id, Cells: map[string]string{field: cell}}}
}

// done waits for an amendment that must have been sent, and returns its ID.
func (f *fixture) done(receipt amend.Receipt, err error) string {
	f.t.Helper()
	f.must(err)
	f.must(f.operator.Await(f.t.Context(), receipt))
	return receipt.ID
}

func (f *fixture) refused(kind error) func(amend.Receipt, error) {
	return func(_ amend.Receipt, err error) {
		f.t.Helper()
		if !errors.Is(err, kind) || !errors.Is(err, invalid.Err) {
			f.t.Errorf("the error is %v; want one that is %v", err, kind)
		}
	}
}

func (f *fixture) wantRow(table, id, want string) {
	f.t.Helper()
	row, _, err := f.DB.Record(f.t.Context(), "P", table, id)
	f.must(err)
	if got := fmt.Sprintf("%s %s", row.Outcome.Status, row.Outcome.Values); !strings.Contains(got, want) {
		f.t.Errorf("%s is %s; want %s", id, got, want)
	}
}

func (f *fixture) wantHistory(s *amend.Service, table, id string, want ...string) {
	f.t.Helper()
	history, err := s.History(f.t.Context(), table, id)
	f.must(err)
	var got []string
	for _, e := range history.Events {
		line := fmt.Sprintf("%s by %s:", e.Kind, e.By)
		for _, c := range e.Cells {
			line += fmt.Sprintf(" %s %s>%s", strings.TrimSpace(c.RecordID+" "+c.Field), c.From, c.To)
		}
		got = append(got, line)
	}
	if diff := cmp.Diff(want, got); diff != "" || history.Incomplete {
		f.t.Errorf("the history of %s (+) is not as wanted (-), or is incomplete:\n%s", id, diff)
	}
}

func (f *fixture) query(sql string) (lines []string) {
	f.t.Helper()
	conn, err := pgx.Connect(f.t.Context(), f.DatabaseURL)
	f.must(err)
	defer conn.Close(f.t.Context())
	rows, _ := conn.Query(f.t.Context(), sql)
	lines, err = pgx.CollectRows(rows, pgx.RowTo[string])
	f.must(err)
	return lines
}

func TestALabAmendsOnlyItsOwnRowsAndNeverWaives(t *testing.T) {
	f, ctx := start(t), t.Context()
	f.send("t", from("a", `{"id":"x","n":11}`), from("b", `{"id":"y","n":12}`), from("", `{"id":"z","n":13}`))
	a, nobody := f.as(amend.Lab("a")), f.as(amend.Lab(""))
	f.refused(amend.ErrNotFound)(a.Correct(ctx, "t", edit("y", "n", "1"), "r"))
	f.refused(amend.ErrNotFound)(nobody.Correct(ctx, "t", edit("z", "n", "1"), "r"))
	f.refused(amend.ErrForbidden)(a.Waive(ctx, amend.Failures{Table: "t", RecordIDs: []string{"x"}}, "r"))
	if _, err := a.History(ctx, "t", "y"); !errors.Is(err, amend.ErrNotFound) {
		t.Errorf("the history of another lab's row gives %v", err)
	}
	// Saying that a row is about to be sent gives no right to the stored one.
	unsent := []amend.Edit{{RecordID: "y", Cells: map[string]string{"n": "1"}, Unsent: &worksheet.Input{ID: "y", Lab: "a", Data: []byte(`{"id":"y","n":12}`)}}}
	f.refused(amend.ErrForbidden)(a.Correct(ctx, "t", unsent, "r"))

	waiver := f.done(f.operator.Waive(ctx, amend.Failures{Table: "t", RecordIDs: []string{"x"}}, "r"))
	f.refused(amend.ErrForbidden)(a.Undo(ctx, waiver, "r"))
	f.refused(amend.ErrForbidden)(a.Undo(ctx, f.done(f.operator.Undo(ctx, waiver, "r")), "r"))
	both := f.done(f.operator.Correct(ctx, "t", append(edit("x", "n", "2"), edit("y", "n", "2")...), "r"))
	f.refused(amend.ErrNotFound)(a.Undo(ctx, both, "r"))
	own := f.done(a.Correct(ctx, "t", edit("x", "n", "3"), "r"))
	f.wantRow("t", "x", `"n": 3`)
	f.done(a.Undo(ctx, own, "r"))
	f.wantRow("t", "x", `"n": 2`)

	// A lab that takes a key over sees nothing of what the row held.
	f.send("t", from("a", `{"id":"y","n":5}`))
	f.wantHistory(a, "t", "y", "version by another lab:", "version by a: id >y n >5")
	f.refused(amend.ErrNotFound)(a.Restore(ctx, "t", "y", 1, "r"))
}

func TestAHistoryHasEveryVersionAndOneCanBeRestored(t *testing.T) {
	f, ctx := start(t), t.Context()
	first := worksheet.Input{Lab: "a", Data: []byte(`{"id":"x","n":"1,5","day":"01/02/2020"}`), DateOrder: "dmy", DecimalMark: "comma"}
	f.send("t", first)
	if noted := f.query(`select sequence::text from nicl.earlier`); len(noted) > 0 {
		t.Errorf("a first write noted %v", noted)
	}
	f.send("t", first, from("a", `{"id":"x","n":2}`), from("a", `{"id":"x","n":3}`))
	f.Send(stream.Message{Product: "P", Table: "t", Kind: stream.Delete, Input: worksheet.Input{ID: "x"}})
	f.send("t", worksheet.Input{Lab: "b", Data: []byte(`{"id":"x","n":4,"day":"01/02/2020"}`), DateOrder: "mdy"})
	restored := f.done(f.operator.Restore(ctx, "t", "x", 1, "r"))
	f.wantRow("t", "x", `"n": 1.5, "id": "x", "day": "2020-02-01"`)
	f.done(f.operator.Undo(ctx, restored, "r"))
	f.wantRow("t", "x", `"n": 4, "id": "x", "day": "2020-01-02"`)
	want := []string{
		"version by a: id >x n >1,5 day >01/02/2020", "version by a: n 1,5>2 day 01/02/2020>", "version by a: n 2>3", "deletion by :",
		"version by b: id >x n >4 day >01/02/2020", "restoration by Ada: n 4>1,5", "undo by Ada: n 1,5>4",
	}
	f.wantHistory(f.operator, "t", "x", want...)

	f.StopWorkers()
	f.Stack = pipelinetest.On(t, f.NATSURL, pgtest.Database(t))
	f.StartWorker()
	f.Replay(sink.Scope{})
	f.wantHistory(f.as(amend.Operator("")), "t", "x", want...)
}

func TestOtherRowsSeeACorrectedValue(t *testing.T) {
	f, ctx := start(t), t.Context()
	f.send("sum", worksheet.Input{ID: "1", Data: []byte(`{"n":1}`)}, worksheet.Input{ID: "2", Data: []byte(`{"n":2}`)})
	uids := f.query(`select uid from nicl_data.sum order by record_id`)
	f.done(f.operator.Correct(ctx, "sum", edit("1", "n", "7"), "r"))
	f.wantRow("sum", "2", `"last": 7`)
	if diff := cmp.Diff(uids, f.query(`select uid from nicl_data.sum order by record_id`)); diff != "" {
		t.Errorf("the UIDs changed:\n%s", diff)
	}

	version := func(n int64, first string) worksheet.Input {
		return worksheet.Input{Format: worksheet.Fulcrum, ID: "r", Version: n, Data: fmt.Appendf(nil, `{"id":"r","version":%d,"form_id":"form","updated_by":"Cy",
			"form_values":{"aaaa":[{"id":"a","form_values":{"bbbb":%q}},{"id":"b","form_values":{"bbbb":"2"}}]}}`, n, first)}
	}
	f.send("kids", version(1, "50"))
	f.refused(amend.ErrRefused)(f.operator.Correct(ctx, "kids", edit("r", "n", "5"), "r"))
	f.done(f.operator.Correct(ctx, "kids", edit("r/a", "n", "5"), "r"))
	f.wantRow("kids", "r/b", `"total": 7`)
	f.send("kids", version(2, "50"), version(4, "6"), version(3, "1"))
	f.wantRow("kids", "r/b", `"total": 8`)
	f.wantHistory(f.operator, "kids", "r/a", "version by Cy: n >50", "correction by Ada: n 50>5", "version by Cy: n 50>6")
	f.wantHistory(f.operator, "kids", "r/b", "version by Cy: n >2")
	f.wantHistory(f.operator, "kids", "r", "version by Cy: r/a n >50 r/b n >2", "correction by Ada: r/a n 50>5", "version by Cy: r/a n 50>6")
}

func TestAFailureThatLeavesNoValueCanNotBeWaived(t *testing.T) {
	f, ctx := start(t), t.Context()
	f.send("sum", worksheet.Input{ID: "1", Data: []byte(`{"text":"abc"}`)})
	f.refused(amend.ErrRefused)(f.operator.Waive(ctx, amend.Failures{Table: "sum", Field: "code", Rule: "NUM", RecordIDs: []string{"1"}}, "r"))
	f.refused(amend.ErrRefused)(f.operator.Waive(ctx, amend.Failures{Table: "sum"}, "r"))
}

func TestOneWaiverOfManyRowsTakesSeveralMessages(t *testing.T) {
	f, ctx := start(t), t.Context()
	const rows = 600
	var inputs []worksheet.Input
	for i := range rows {
		inputs = append(inputs, from("a", fmt.Sprintf(`{"id":"%d","note":%q}`, i, strings.Repeat("é", 300))))
	}
	f.send("t", append(inputs, from("a", `{"id":"other","n":"x"}`))...)
	receipt, err := f.operator.Waive(ctx, amend.Failures{Table: "t"}, "r")
	f.done(receipt, err)
	messages, err := f.Stream.AmendmentsAfter(ctx, record.Bookmark{})
	f.must(err)
	got := f.query(`select concat_ws(' ', kind, "by", cardinality(record_ids), (select count(*) from nicl.activity)) from nicl.amendment`)
	if messages < 2 || receipt.LeftOut != 1 || !slices.Equal(got, []string{"waiver Ada 600 600"}) {
		t.Errorf("%d messages left out %d failures, and gave %q", messages, receipt.LeftOut, got)
	}
}

func TestOnlyAWholeAndReadableAmendmentCounts(t *testing.T) {
	f, ctx := start(t), t.Context()
	f.send("t", from("", `{"id":"x","n":11}`))
	publish := func(body string) {
		_, err := f.Stream.JetStream().Publish(ctx, "nicl.amend.P.t", []byte(body))
		f.must(err)
		f.AwaitIdle()
	}
	const part = `{"id":"a","kind":"correction","product":"P","table":"t","by":"b","reason":"r","parts":2,"part":%d,"changes":[%s]}`
	f.done(f.operator.Correct(ctx, "t", edit("x", "note", "first"), "r"))
	publish("not JSON")
	publish(fmt.Sprintf(part, 1, `{"record_id":"x","field":"n","from":"11","to":"\u0000"}`))
	for range 2 {
		publish(fmt.Sprintf(part, 2, `{"record_id":"x","field":"n","from":"11","to":"1"}`))
	}
	f.wantRow("t", "x", "rejected")
	publish(fmt.Sprintf(part, 1, `{"record_id":"y","field":"n","from":"12","to":"2"}`))
	f.wantRow("t", "x", `"n": 1`)
	f.send("t", from("", `{"id":"y","n":12}`))
	f.wantRow("t", "y", `"n": 2`)
}

func TestVerifyTellsOfLostAmendments(t *testing.T) {
	f, ctx := start(t), t.Context()
	verify := func(want ...pipeline.Fault) {
		t.Helper()
		var got []pipeline.Fault
		_, err := pipeline.Verify(ctx, f.Stream, f.DB, func(d pipeline.Difference) error {
			got = append(got, d.Fault)
			return nil
		})
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("verifying gives %v, %v; want %v", got, err, want)
		}
	}
	f.send("t", from("", `{"id":"x","n":11}`))
	f.done(f.operator.Correct(ctx, "t", edit("x", "n", "1"), "r"))
	verify()
	f.query(`with items as (delete from nicl.amendment_item) delete from nicl.amendment_head returning id`)
	verify(pipeline.FaultMissing, pipeline.FaultOutcome)
	f.Replay(sink.Scope{})
	verify()

	// A new stream uses the same sequences again.
	f.must(f.Stream.JetStream().DeleteStream(ctx, "NICL_AMENDMENTS"))
	f.done(f.operator.Correct(ctx, "t", edit("x", "note", "new"), "r"))
	f.wantRow("t", "x", `"n": 1, "id": "x", "note": "new"`)
	verify(pipeline.FaultExtra)
}
