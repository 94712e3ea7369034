package starter_test

import (
	"reflect"
	"slices"
	"testing"
	"testing/fstest"

	"github.com/niclstream/niclstream/internal/web/starter"
	"github.com/niclstream/niclstream/worksheet"
)

func TestRulesInWords(t *testing.T) {
	says := func(sentences ...string) starter.Demands { return starter.Demands{Sentences: sentences} }
	for _, c := range []struct {
		field worksheet.Field
		want  starter.Demands
	}{
		{worksheet.Field{Check: "[REQUIRE] [GREATER_THAN(top)][BETWEEN(0, 30)]"}, starter.Demands{Required: true, Sentences: []string{"More than top", "From 0 to 30"}}},
		{worksheet.Field{Check: "REQUIRE"}, starter.Demands{Required: true}},
		{worksheet.Field{Type: "date", Check: "[LESS_THAN(NOW + 24hr)]"}, says("Before now + 24hr")},
		{worksheet.Field{Create: "[DEFAULT_TO('no')]", Check: "[REQUIRE][LOV('a, b', ']')]"}, says("If blank, it is no", "One of: a, b, ]")},
		{worksheet.Field{Check: "[IF sampled = 'Y' & IS_BLANK(why), REQUIRE]"}, says("Required if sampled is Y and why is blank")},
		{worksheet.Field{Check: "[IF @ < 5 | @ > 12, WARN('odd, ' + @)]", MissingValues: []string{"-9", "ND"}},
			says("A warning if it is less than 5 or it is more than 12", "-9 or ND counts as blank")},
		{worksheet.Field{Check: "[IF(trap IN ('ok', 'wet') & (n >0)),REQUIRE]"}, says("Required if trap is one of “ok”, “wet” and n is more than 0")},
		{worksheet.Field{Check: "[ASCII] # [REQUIRE]"}, starter.Demands{Scripts: []string{"[ASCII] # [REQUIRE]"}}},
		// What is not understood is never worded, nor what gets another value than the cell.
		{worksheet.Field{Check: "[IF a = 1 | b = 2 & c = 3, REQUIRE][ASCII]"},
			starter.Demands{Sentences: []string{"No accents, curly quotes or symbols such as °"}, Scripts: []string{"[IF a = 1 | b = 2 & c = 3, REQUIRE]"}}},
		{worksheet.Field{Check: "[LENGTH][LESS_THAN(9)]"}, starter.Demands{Scripts: []string{"[LENGTH][LESS_THAN(9)]"}}},
		{worksheet.Field{Check: "[LESS_THAN(1) | GREATER_THAN(9)]"}, starter.Demands{Scripts: []string{"[LESS_THAN(1) | GREATER_THAN(9)]"}}},
	} {
		if got := starter.DemandsOf(c.field); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s:\ngot  %#v\nwant %#v", c.field.Check, got, c.want)
		}
	}
}

func TestComputedFieldsAreLeftOut(t *testing.T) {
	workbook, findings, err := worksheet.Load(fstest.MapFS{"rules.csv": {Data: []byte(`table,field,type,create
t,uid,text,[CREATE_UID]
t,plain,number,
t,computed,number,[plain * 2]
t,converted,number,[@ * 2]
t,named,number,[named * 2]
t,always,number,[CASE plain = 0 => 0; CASE _ => 1]
t,guarded,number,"[IF plain > 0, 1 / plain]"
t,sometimes,number,"[IF plain = 0, 0]"
`)}})
	if workbook == nil {
		t.Fatal(findings, err)
	}
	var got []string
	for _, field := range starter.Fields(workbook.Worksheets()[0]) {
		got = append(got, field.Name)
	}
	if want := []string{"plain", "converted", "named", "sometimes"}; !slices.Equal(got, want) {
		t.Errorf("people type %q, want %q", got, want)
	}
}
