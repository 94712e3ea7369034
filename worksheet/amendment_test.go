package worksheet_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/worksheet"
)

// amendedVerdict settles one row of table t, and adds to its verdict the amendments that counted.
func amendedVerdict(t *testing.T, workbook *worksheet.Workbook, in worksheet.Input, amendments worksheet.Amendments) string {
	t.Helper()
	in.ID = "r"
	rows := find(t, workbook, "t").Rows(in)
	rows[0].Amendments = &amendments
	mustSettle(t, rows, nil)
	text := verdict(rows[0])
	for _, c := range rows[0].Outcome.Corrected {
		text += fmt.Sprintf(" corrected %s: %s>%s", c.Field, c.From, c.To)
	}
	for _, w := range rows[0].Outcome.Waived {
		text += fmt.Sprintf(" waived %s/%s: %s", w.Field, w.Rule, w.Message)
	}
	return text
}

func TestAWaivedValidatorPassesItsValueOn(t *testing.T) {
	for _, c := range []struct{ script, cell, waivers, want string }{
		{"check=[LESS_THAN(5)]", "7", "LESS_THAN 7", `accepted {"n":7} waived n/LESS_THAN: n is 7; it must be less than 5`},
		{"check=[LESS_THAN(5)]", "8", "LESS_THAN 7", `rejected n/LESS_THAN: n is 8; it must be less than 5`},
		{"check=[LESS_THAN(5)]", "4", "LESS_THAN 4", `accepted {"n":4}`},
		{"check=[LESS_THAN(5)][BETWEEN(0, 6)]", "7", "LESS_THAN 7", `rejected n/BETWEEN: … waived n/LESS_THAN: …`},
		{"check=[LESS_THAN(5)][LESS_THAN(6)]", "7", "LESS_THAN 7", `accepted {"n":7} waived n/LESS_THAN: n is 7; it must be less than 5`},
		{"check=[IF > 6, LESS_THAN(5)]", "7", "LESS_THAN 7", `accepted {"n":7} waived n/LESS_THAN: n is 7; it must be less than 5 when it is > 6`},
		{"check=[n < 5][WARN('seen')]", "7", "condition 7", `accepted {"n":7} warning n/WARN: seen waived n/condition: …`},
		{"check=[REQUIRE]", "", "REQUIRE ", `accepted {} waived n/REQUIRE: …`},
		{"create=[LESS_THAN(5)][@ * 2]", "7", "LESS_THAN 7", `accepted {"n":14} waived n/LESS_THAN: …`},
		{"create=[LIST(@, 8)] ; check=[LESS_THAN(5)]", "7", "LESS_THAN 7", `rejected n/LESS_THAN: n includes 8… waived n/LESS_THAN: n includes 7…`},
		{"create=[LIST(@, 8)] ; check=[LESS_THAN(5)]", "7", "LESS_THAN 7,LESS_THAN 8", `accepted {"n":[7,8]} waived … waived …`},
		// A waiver chooses no other branch.
		{"create=[TRY(LESS_THAN(5), 0)]", "7", "LESS_THAN 7", `accepted {"n":0}…`},
		{"check=[IF [LESS_THAN(5)][> 0], WARN('small')][LESS_THAN(6)]", "7", "LESS_THAN 7", `accepted {"n":7} waived n/LESS_THAN: n is 7; it must be less than 6`},
		// FAIL's value stands for the cell, and what has no value can't be waived.
		{"check=[IF > 5, FAIL]", "7", "FAIL 7", `accepted {"n":7} waived n/FAIL: …`},
		{"check=[]", "x", "dataType x", `rejected n/dataType: …`},
		{"create=[NUM('x' + @)]", "0", "NUM x0", `rejected n/NUM: …`},
		{"check=[NUM('x' + @) > 1][LESS_THAN(0)]", "0", "NUM x0", `rejected n/LESS_THAN: … waived n/NUM: …`},
		{"check=[EXISTS] ; class=c", "7", "EXISTS 7", `waiting n/EXISTS: …`},
	} {
		dataType := "real"
		if strings.Contains(c.script, "EXISTS") {
			dataType = "string"
		}
		var amendments worksheet.Amendments
		for waiver := range strings.SplitSeq(c.waivers, ",") {
			rule, value, _ := strings.Cut(waiver, " ")
			amendments.Waivers = append(amendments.Waivers, worksheet.Waiver{Failure: worksheet.Failure{Field: "n", Rule: rule, Value: value}})
		}
		workbook := rules(t, "t ; n ; "+dataType+" ; "+c.script, "u ; tag ; string ; check=[DOES_NOT_EXIST] ; class=c")
		got := amendedVerdict(t, workbook, worksheet.Input{Data: fmt.Appendf(nil, `{"n":%q}`, c.cell)}, amendments)
		if !like(got, c.want) || !strings.Contains(c.want, "waived") && strings.Contains(got, "waived") {
			t.Errorf("%s on %q with %q\n got %s\nwant %s", c.script, c.cell, c.waivers, got, c.want)
		}
	}
}

func TestAWaiverOfALongValueEndsWhenItsEndChanges(t *testing.T) {
	workbook, long := rules(t, "t ; note ; string ; check=[ASCII]"), strings.Repeat("é", 300)
	failure := settle(t, workbook, `t {"note":"`+long+`"}`)[0].Outcome.Failures[0]
	amendments := worksheet.Amendments{Waivers: []worksheet.Waiver{{Failure: failure, Cell: long}}}
	for cell, want := range map[string]string{long: "accepted…", long + "!": "rejected…"} {
		if got := amendedVerdict(t, workbook, worksheet.Input{Data: []byte(`{"note":"` + cell + `"}`)}, amendments); !like(got, want) {
			t.Errorf("a note of %d bytes is %.20s; want %s", len(cell), got, want)
		}
	}
}

func TestACorrectionHoldsWhileTheSourceHasItsCell(t *testing.T) {
	workbook := rules(t, "t ; id ; string ; role=key", "t ; n ; real", "t ; twice ; real ; create=[n * 2]", "t ; note ; string ; check=[REQUIRE_COLUMN]")
	amendments := worksheet.Amendments{Corrections: []worksheet.Correction{
		{Field: "n", From: "15", To: "1"}, {Field: "n", From: "15", To: "1,5", Notation: worksheet.Notation{DecimalMark: "comma"}},
		{Field: "n", From: "9", To: ""}, {Field: "n", From: "3", To: "4"}, {Field: "n", From: "3", To: "3"},
		{Field: "note", To: "late"}, {Field: "id", From: "a", To: "b"}, {Field: "gone", To: "x"},
	}}
	for data, want := range map[string]string{
		`{"id":"a","n":15}`:                `accepted {"id":"a","n":1.5,"twice":3,"note":"late"} corrected n: 15>1,5 corrected note: >late`,
		`{"id":"a","n":" 15 ","note":"x"}`: `accepted {"id":"a","n":1.5,"twice":3,"note":"x"} corrected n: 15>1,5`,
		`{"id":"a","n":16,"note":"x"}`:     `accepted {"id":"a","n":16,"twice":32,"note":"x"}`,
		`{"id":"a","n":9,"note":"x"}`:      `accepted {"id":"a","note":"x"} corrected n: 9>`,
		`{"id":"a","n":3,"note":"x"}`:      `accepted {"id":"a","n":3,"twice":6,"note":"x"}`,
	} {
		if got := amendedVerdict(t, workbook, worksheet.Input{Data: []byte(data)}, amendments); got != want {
			t.Errorf("%s\n got %s\nwant %s", data, got, want)
		}
	}
}
