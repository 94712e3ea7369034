package worksheet_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

func plainWorkbook(t *testing.T) *worksheet.Workbook {
	t.Helper()
	return load(t, files{"w.csv": sheet(
		"t ; mass ; real ; header=Mass (g)|weight",
		"t ; day ; dateTime",
		"t ; note ; string ; check=[IF @ = 'draft', SKIP][IF @ = 'odd', WARN('look again')]",
		"t ; tags ; string ; create=[SPLIT_BY('|')]",
		"strict ; a ; string ; check=[REQUIRE_COLUMN]",
	)})
}

func TestFlatJSON(t *testing.T) {
	expect(t, plainWorkbook(t),
		`t {"mass":0.10000000000000000000001,"note":true,"day":null} => accepted {"mass":0.10000000000000000000001,"note":"true"}`,
		`t {" MASS (G)":" 1e2 ","Day":"7 Oct 2019"} => accepted {"mass":100,"day":"2019-10-07T00:00:00Z"}`,
		`t {"mass":"NA","note":"NA"} => accepted {"note":"NA"}`,
		`t {"note":{"a": [1]},"tags":["x",2]} => accepted {"note":"{\"a\":[1]}","tags":["x","2"]}`,
		`t {"tags":["x|y"]} => rejected tags/dataType: …`,
		`t {"mass":"heavy","day":"03/04/2019"} => rejected mass/dataType: mass is 'heavy'; … day/dataType: …--date-order…`,
		`t {"mas":1,"other":""} => accepted {} warning mas/column: …did you mean mass?`,
		`t {"note":"draft","mass":"x"} => skipped`,
		`t {"note":"odd"} => accepted {"note":"odd"} warning note/WARN: …look again…`,
		`strict {"a":null} => accepted {}`,
		`strict {} => rejected a/REQUIRE_COLUMN…`,
	)
}

func TestAnUnreadableInputIsRejectedAsAMessage(t *testing.T) {
	expect(t, plainWorkbook(t),
		`t hello => rejected /message: the record can't be read: it is not valid JSON…`,
		`t {"note":"\u0000"} => rejected /message: …NUL…`,
		"t {\"note\":\"\xff\"} => rejected /message: …UTF-8",
		`t {"mass":1,"mass":2} => rejected /message: …gives mass twice…`,
		`t {"mass":1,"weight":2} => rejected /message: …gives mass twice, as 'mass' and 'weight'`,
		`t {"note":"`+strings.Repeat("x", worksheet.MaxRecordBytes)+`"} => rejected /message: …8 MiB for a record`,
		`t {"mass":1} => accepted {"mass":1}`,
	)
}

func TestInputsOfFiles(t *testing.T) {
	s := find(t, plainWorkbook(t), "t")
	columns := []string{"mass", "day", "note", "unknown"}
	for want, in := range map[string]worksheet.Input{
		`accepted {"mass":1234.5,"day":"2019-04-03T00:00:00Z"}`: {Columns: columns, Cells: []string{"1.234,5", "03/04/2019", "", "x"}},
		`accepted {"mass":2}`:              {Columns: columns, Cells: []string{"2"}},
		`accepted {"mass":1.234}`:          {Data: []byte(`{"mass":1.234}`)},
		`rejected /message: …NUL…`:         {Columns: columns, Cells: []string{"", "", "a\x00"}},
		`rejected /message: …UTF-8`:        {Columns: columns, Cells: []string{"", "", "\xff"}},
		`rejected /message: …2 cells…`:     {Columns: columns[:1], Cells: []string{"1", "2"}},
		`rejected /message: …fulcrumForm…`: {Format: worksheet.Fulcrum, Data: []byte(`{}`)},
	} {
		in.Upload, in.DecimalMark, in.DateOrder = "a.csv", tabular.DecimalComma, tabular.DayFirst
		rows := s.Rows(in)
		if mustSettle(t, rows, nil); !like(verdict(rows[0]), want) {
			t.Errorf(" got %s\nwant %s", verdict(rows[0]), want)
		}
	}
}

func TestUIDsDependOnlyOnTheRecord(t *testing.T) {
	workbook := load(t, files{"w.csv": sheet("t ; uid ; string ; create=[CREATE_UID]", "t ; a ; string")})
	uid := func(row *worksheet.Row) string { return string(row.Outcome.Values[:45]) }
	first, edited := settle(t, workbook, `t {"a":1}`, `t {"a":1}`), settle(t, workbook, `t {"a":2}`)
	if uid(first[0]) != uid(edited[0]) || uid(first[0]) == uid(first[1]) {
		t.Errorf("got %s, then %s after an edit, and %s for another record", uid(first[0]), uid(edited[0]), uid(first[1]))
	}
}

func TestAppendJSONAgreesWithEncodingJSON(t *testing.T) {
	const odd = "a \"b\" \\ \n\t\x1b <é> 🍂 and a tail of plain text"
	for _, want := range []worksheet.Outcome{{}, {
		Product: odd, Table: odd, RecordID: odd, Version: 3, Serial: 1 << 60, Workbook: odd, Upload: odd, Line: 7,
		Status: worksheet.Rejected, Values: json.RawMessage(`{"a":1}`),
		Failures: []worksheet.Failure{{odd, odd, odd, odd}, {}}, Warnings: []worksheet.Failure{{Rule: "WARN"}},
	}} {
		var got, tagged map[string]json.RawMessage
		var back worksheet.Outcome
		plain, _ := json.Marshal(want)
		for _, err := range []error{
			json.Unmarshal(want.AppendJSON(nil), &back), json.Unmarshal(want.AppendJSON(nil), &got), json.Unmarshal(plain, &tagged),
		} {
			if err != nil {
				t.Fatal(err)
			}
		}
		if diff := cmp.Diff(want, back); diff != "" || len(got) != len(tagged) {
			t.Errorf("%d keys for %d\n%s", len(got), len(tagged), diff)
		}
	}
	dirty := worksheet.Outcome{Table: "a\x00\xffb"}
	if got := string(dirty.AppendJSON(nil)); !strings.Contains(got, "\"a\uFFFD\uFFFDb\"") {
		t.Errorf("got %s", got)
	}
}

func TestFulcrumChildrenSeeTheirSiblings(t *testing.T) {
	s := load(t, files{"w.csv": sheet(
		"t ; plot ; string ; form=F ; path=aaaa",
		"t ; mass ; real ; create=[* 2] ; path=bbbb/cccc",
		"t ; total ; real ; create=[SUM(SIBLINGS(mass))]",
		"t ; n ; integer ; create=[ROW_NUMBER]",
	)}).Worksheets()[0]
	for second, wants := range map[string][]string{
		"":   {`r/x 0 accepted {"plot":"P","mass":2,"total":6,"n":1}`, `r/y 1 accepted {"plot":"P","total":6,"n":2}`, `r/z 2 accepted {"plot":"P","mass":4,"total":6,"n":3}`},
		"no": {`r/x 0 rejected total/SIBLINGS…mass can't be worked out in row 2 of the repeatable (r/y)…`, `r/y 1 rejected mass/dataType…`, `r/z 2 rejected total/SIBLINGS…`},
	} {
		rows := s.Rows(worksheet.Input{Format: worksheet.Fulcrum, ID: "r", Data: []byte(`{"id":"r","form_values":{"aaaa":"P","bbbb":[
			{"id":"x","form_values":{"cccc":"1"}}, {"id":"y","form_values":{"cccc":"` + second + `"}}, {"id":"z","form_values":{"cccc":"2"}}]}}`)})
		mustSettle(t, rows, nil)
		for i, want := range wants {
			got := fmt.Sprint(rows[i].ID, " ", rows[i].Child, " ", verdict(rows[i]))
			if !like(got, want) || len(rows[i].Outcome.Failures) > 1 {
				t.Errorf(" got %s\nwant %s", got, want)
			}
		}
	}
}

func TestExplanation(t *testing.T) {
	s := load(t, files{"w.csv": sheet("t ; a ; real ; create=[+ 1][* 2] ; check=[REQUIRE][LESS_THAN(5)]", "t ; b ; string")}).Worksheets()[0]
	rows := s.Rows(worksheet.Input{Data: []byte(`{"a":"2"}`)})
	rows[0].Explain = true
	mustSettle(t, rows, nil)
	want := []worksheet.Explanation{{
		Field: "a", Typed: "2", Value: "6",
		Create: []worksheet.Step{{Block: "[+ 1]", Value: "3"}, {Block: "[* 2]", Value: "6"}},
		Check:  []worksheet.Step{{Block: "[REQUIRE]", Value: "6"}, {Block: "[LESS_THAN(5)]", Stopped: rows[0].Outcome.Failures[0].Message}},
	}, {Field: "b", Absent: true, Value: "VOID"}}
	if diff := cmp.Diff(want, rows[0].Explanation); diff != "" {
		t.Error(diff)
	}
}

func TestAppendRowsLeavesNothingOfTheLastBatch(t *testing.T) {
	s := find(t, load(t, files{"w.csv": sheet("t ; tag ; string ; check=[MIGHT_EXIST]", "t ; n ; real")}), "t")
	var rows []*worksheet.Row
	for _, c := range [][2]string{{`{"tag":"a","n":1}`, `accepted {"tag":"a","n":1}`}, {`{"n":"x"}`, "rejected n/…"}, {`{"n":22}`, `accepted {"n":22}`}} {
		rows = s.AppendRows(rows[:0], worksheet.Input{ID: "r", Data: []byte(c[0])})
		if mustSettle(t, rows, memoryStore{}); len(rows) != 1 || !like(verdict(rows[0]), c[1]) {
			t.Errorf("%s: got %s", c[0], verdict(rows[0]))
		}
	}
}

func TestCodesMatchInEitherUnicodeForm(t *testing.T) {
	const composed, apart = "r\u00e9colt\u00e9", "re\u0301colte\u0301"
	workbook := load(t, files{
		"w.csv": sheet("t ; a ; string ; create=[LOV] ; list=one", "t ; b ; string ; create=[LOV] ; list=other",
			"t ; c ; string ; check=[LOV('"+composed+"', 'x')]", "t ; d ; string ; create=[CODE_NAME('one')]"),
		"reference/lovs.csv": "name,code\none," + composed + "\nother," + apart + "\n",
	})
	typed := `{"a":"` + apart + `","b":"` + composed + `","c":"` + apart + `"}`
	expect(t, workbook,
		"t "+typed+" => accepted "+typed,
		`t {"d":"`+apart+`"} => accepted {"d":"`+composed+`"}`,
		`t {"a":"recolte"} => rejected a/LOV…`)
}

func TestARivalInTheSameRecordIsNamedByItsID(t *testing.T) {
	s := load(t, files{"w.csv": sheet("t ; tag ; string ; form=F ; path=bbbb/cccc ; check=[DOES_NOT_EXIST]")}).Worksheets()[0]
	rows := s.Rows(worksheet.Input{Format: worksheet.Fulcrum, ID: "r", Upload: "f.jsonl", Line: 3, Data: []byte(`{"id":"r","form_values":{"bbbb":[
		{"id":"x","form_values":{"cccc":"A"}}, {"id":"y","form_values":{"cccc":"A"}}]}}`)})
	if mustSettle(t, rows, nil); !like(verdict(rows[1]), "rejected tag/DOES_NOT_EXIST…another row of this record, r/x…") {
		t.Error(verdict(rows[1]))
	}
}
