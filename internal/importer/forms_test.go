package importer

import (
	"os"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/worksheet"
)

func TestAFormsRulesAreEnforced(t *testing.T) {
	form, err := os.ReadFile("../../worksheet/fulcrum/testdata/survey.json")
	if err != nil {
		t.Fatal(err)
	}
	workbook, errors := load(t, read(t, folder(t, map[string]string{
		"survey.json":              string(form),
		"choice_lists/list-1.json": `{"choice_list":{"id":"list-1","choices":[{"label":"Fine","value":"fine"}]}}`,
	})))
	if len(errors) > 0 {
		t.Fatal(errors)
	}
	const good = `"a001":"P1","a003":"2020-01-02"`
	for _, c := range []struct{ table, values, want string }{
		{"pond_survey", good, ""},
		{"pond_survey", ``, "pondid REQUIRE,visit_date REQUIRE"},
		{"pond_survey", `"a001":"xP1","a003":"soon"`, "visit_date dataType,pondid MATCH_EXACT_REGULAR_EXPRESSION"},
		{"pond_survey", `"a001":"P12345","a003":"2020-01-02"`, "pondid MATCH_EXACT_REGULAR_EXPRESSION"},
		{"pond_survey", good + `,"a004":{"choice_values":["sun","+5 warmer"]}`, ""},
		{"pond_survey", good + `,"a004":{"choice_values":["sun","hail"]},"a005":"n/a"`, "weather LOV,frozen LOV"},
		{"pond_survey", good + `,"a005":"no"`, ""},
		{"pond_survey", good + `,"a005":"yes"`, "ice_cm REQUIRE"},
		{"pond_survey", good + `,"a005":"yes","a006":"0.4"`, "ice_cm GREATER_THAN_OR_EQUAL_TO"},
		{"pond_survey_nets", `"b000":[{"id":"n","form_values":{"b001":{"choice_values":["coarse"]}}}]`, "mesh LOV"},
		{"pond_survey_nets_fish", `"b000":[{"id":"n","form_values":{"c000":[{"id":"f","form_values":{"c001":"-1"}}]}}]`, ""},
		{"pond_survey_nets_fish", `"b000":[{"id":"n","form_values":{"c000":[{"id":"f","form_values":{"c001":"901"}}]}}]`, "length LESS_THAN_OR_EQUAL_TO"},
		{"pond_survey_plants", `"d000":[{"id":"p","form_values":{"d001":{"other_values":["sedge"]}}}]`, ""},
	} {
		table, err := workbook.Find(c.table)
		if err != nil {
			t.Fatal(err)
		}
		rows := table.Rows(worksheet.Input{Format: worksheet.Fulcrum, ID: "r", Data: []byte(`{"id":"r","status":"done","form_values":{` + c.values + `}}`)})
		if err := worksheet.Settle(t.Context(), rows, nil); err != nil || len(rows) != 1 {
			t.Fatalf("%d rows, error %v", len(rows), err)
		}
		var got []string
		for _, failure := range rows[0].Outcome.Failures {
			got = append(got, failure.Field+" "+failure.Rule)
		}
		if strings.Join(got, ",") != c.want {
			t.Errorf("%s: %q, want %s", c.values, got, c.want)
		}
	}
}

func TestAwkwardFormsStillCompile(t *testing.T) {
	draft := read(t, folder(t, map[string]string{"form.json": `{"id":"f/../1","name":"調査","elements":[
		{"type":"TextField","key":"0001","data_name":"1st try","label":"=cmd()","pattern":"it's \\w"},
		{"type":"TextField","key":"0002","data_name":"IF"},
		{"type":"TextField","key":"0003","data_name":"深さ","numeric":true,"min":1e-3},
		{"type":"TextField","key":"0009","data_name":"año","max_length":2000.0},
		{"type":"TextField","key":"0004","data_name":"record_id"},
		{"type":"TextField","key":"0005","data_name":"a/b","hidden":true,"required":true},
		{"type":"ChoiceField","key":"0006","data_name":"min","choice_list_id":"absent"},
		{"type":"TextField","key":"0007","data_name":"why","required_conditions_type":"any","required_conditions":[
			{"field_key":"0003","operator":"greater_than","value":"-2"},{"field_key":"0006","operator":"equal_to","value":"it's"}]},
		{"type":"TextField","key":"0008","data_name":"Why","required_conditions":[{"field_key":"gone","operator":"is_empty"}]}]}`}))
	if _, errors := load(t, draft); len(errors) > 0 {
		t.Fatal(errors)
	}
	if got := draft.find(t, "form.why").check; got != `[IF ((field_0003 > -2) OR (LOWER(min) = 'it\'s')), REQUIRE]` {
		t.Error(got)
	}
	if got := draft.find(t, "form.ano").check; got != `[MATCH_EXACT_REGULAR_EXPRESSION('(?s).{0,2000}')]` {
		t.Error(got)
	}
	if draft.find(t, "form.a_b").check != "" || draft.find(t, "form.min").list != "*" || len(draft.Todo) != 3 {
		t.Errorf("to do: %q", draft.Todo)
	}
	if sheet := string(draft.worksheets()["form.csv"]); !strings.Contains(sheet, `" =cmd()"`) {
		t.Errorf("a label could run as a formula:\n%s", sheet)
	}
}
