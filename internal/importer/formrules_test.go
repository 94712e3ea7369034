package importer

import (
	"strings"
	"testing"

	"github.com/niclstream/niclstream/worksheet"
)

// failuresUnder imports a form, and returns the field and rule of each failure of a record in any table.
func failuresUnder(t *testing.T, form, record string) string {
	t.Helper()
	draft := read(t, folder(t, map[string]string{"form.json": `{"id":"f","name":"f",` + form + `}`}))
	workbook, errors := load(t, draft)
	if len(errors) > 0 || len(draft.Todo) != 1 {
		t.Fatal(errors, draft.Todo, string(draft.worksheets()["f.csv"]))
	}
	var failures []string
	for _, table := range workbook.Worksheets() {
		rows := table.Rows(worksheet.Input{Format: worksheet.Fulcrum, ID: "r", Data: []byte(`{"id":"r",` + record + `}`)})
		if err := worksheet.Settle(t.Context(), rows, nil); err != nil {
			t.Fatal(err)
		}
		for _, row := range rows {
			for _, failure := range row.Outcome.Failures {
				failures = append(failures, failure.Field+" "+failure.Rule)
			}
		}
	}
	return strings.Join(failures, ",")
}

func element(kind, name, settings string) string {
	return `{"type":"` + kind + `","key":"` + name + `","data_name":"` + name + `"` + settings + `},`
}

func when(what, key, operator, value string) string {
	return `,"` + what + `_conditions_type":"all","` + what + `_conditions":[{"field_key":"` + key + `","operator":"` + operator + `","value":"` + value + `"}]`
}

func TestAnImportedFormJudgesAsTheAppDoes(t *testing.T) {
	const (
		preserve = `,"visible_conditions_behavior":"preserve"`
		choices  = `,"choices":[{"value":"a|b"},{"value":"C"},{"value":"d"}]`
		child    = `{"id":"c","form_values":{}}`
	)
	text := element("TextField", "a", "")
	needsB := func(operator, value string) string {
		return element("TextField", "b", when("required", "a", operator, value))
	}
	for name, c := range map[string]struct {
		elements string
		want     map[string]string // the failures, by form values
	}{
		"disabled or hidden": {
			element("TextField", "a", `,"required":true,"disabled":true,"pattern":"x"`) +
				element("TextField", "b", `,"hidden":true,"numeric":true,"format":"integer","max":1`),
			map[string]string{``: "", `"a":"y","b":"2.5"`: ""},
		},
		"a required checkbox": {
			element("CheckboxField", "a", `,"required":true`),
			map[string]string{``: "a FAIL", `"a":false`: "a FAIL", `"a":true`: "", `"a":"true"`: ""},
		},
		"a checkbox in a condition": {
			element("CheckboxField", "a", "") + needsB("is_not_empty", ""),
			map[string]string{``: "", `"a":false`: "", `"a":true`: "b REQUIRE"},
		},
		"an unticked checkbox in a condition": {
			element("CheckboxField", "a", "") + needsB("equal_to", "false"),
			map[string]string{``: "b REQUIRE", `"a":false`: "b REQUIRE", `"a":true`: ""},
		},
		"another case": {text + needsB("not_equal_to", "No"), map[string]string{`"a":"nO"`: "", `"a":"yes"`: "b REQUIRE", ``: "b REQUIRE"}},
		"contains":     {text + needsB("contains", "Oak"), map[string]string{`"a":"red OAKs"`: "b REQUIRE", `"a":"elm"`: "", ``: ""}},
		"starts with":  {text + needsB("starts_with", "Oak"), map[string]string{`"a":"OAKs"`: "b REQUIRE", `"a":"red oak"`: "", ``: ""}},
		"a preserved value": {
			text + element("TextField", "b", `,"numeric":true,"format":"integer","max":5`+when("visible", "a", "equal_to", "y")+preserve),
			map[string]string{
				`"b":"9.5"`: "", `"a":"y"`: "", `"a":"y","b":"4"`: "", `"a":"y","b":"9"`: "b LESS_THAN_OR_EQUAL_TO", `"a":"y","b":"-1.5"`: "b FAIL",
			},
		},
		"a preserved value in a condition": {
			element("TextField", "z", "") + element("TextField", "a", when("visible", "z", "is_not_empty", "")+preserve) +
				needsB("equal_to", "y") + element("TextField", "c", when("required", "a", "not_equal_to", "y")),
			map[string]string{`"a":"y"`: "c REQUIRE", `"z":"1","a":"y"`: "b REQUIRE", `"z":"1"`: "c REQUIRE"},
		},
		"a circle": {
			element("TextField", "a", `,"required":true`+when("visible", "b", "is_empty", "")) + element("TextField", "b", when("visible", "a", "is_empty", "")),
			map[string]string{``: "a REQUIRE", `"a":"1"`: ""},
		},
		"one choice with a bar": {
			element("ChoiceField", "a", choices),
			map[string]string{`"a":{"choice_values":["a|b"]}`: "", `"a":{"choice_values":["a"]}`: "a LOV"},
		},
		"several choices with a bar": {
			element("ChoiceField", "a", `,"multiple":true,"max_length":2`+choices) + needsB("contains", "c"),
			map[string]string{
				``: "", `"a":{"choice_values":[]}`: "", `"a":{"choice_values":["a|b","d"]}`: "", `"a":{"choice_values":["a"]}`: "a LOV",
				`"a":{"choice_values":["a|b","C"]}`: "b REQUIRE", `"a":{"choice_values":["a|b","C","d"]},"b":"1"`: "a FAIL",
			},
		},
		"photos": {
			element("PhotoField", "a", `,"min_length":2`),
			map[string]string{``: "", `"a":[{"photo_id":"1"}]`: "a FAIL", `"a":[{"photo_id":"1"},{"photo_id":"2"}]`: ""},
		},
		"a required repeatable": {
			element("Repeatable", "a", `,"required":true,"min_length":2,"elements":[]`),
			map[string]string{
				``: "a_count REQUIRE", `"a":[]`: "a_count REQUIRE",
				`"a":[` + child + `]`: "a_count GREATER_THAN_OR_EQUAL_TO", `"a":[` + child + `,` + child + `]`: "",
			},
		},
		"a required repeatable in another": {
			element("Repeatable", "a", `,"elements":[{"type":"Repeatable","key":"b","data_name":"b","required":true,"elements":[]}]`),
			map[string]string{``: "", `"a":[` + child + `]`: "b_count REQUIRE", `"a":[{"id":"p","form_values":{"b":[` + child + `]}}]`: ""},
		},
		"the children of an invisible repeatable": {
			text + element("Repeatable", "r", when("visible", "a", "equal_to", "y")+`,"geometry_required":true,
				"elements":[{"type":"TextField","key":"b","data_name":"b","required":true}]`),
			map[string]string{`"r":[` + child + `]`: "", `"a":"y","r":[` + child + `]`: "b REQUIRE,geometry REQUIRE"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			form := `"elements":[` + strings.TrimSuffix(c.elements, ",") + `]`
			for values, want := range c.want {
				if got := failuresUnder(t, form, `"form_values":{`+values+`}`); got != want {
					t.Errorf("{%s} fails %q, want %q", values, got, want)
				}
			}
		})
	}
}

func TestAnImportedFormRequiresItsStatusAndLocation(t *testing.T) {
	const form = `"geometry_required":true,"status_field":{"enabled":true,"choices":[{"value":"done"}]},"elements":[]`
	for record, want := range map[string]string{`"status":null`: "status REQUIRE,latitude REQUIRE", `"status":"done","latitude":1`: ""} {
		if got := failuresUnder(t, form, record+`,"form_values":{}`); got != want {
			t.Errorf("%s fails %q, want %q", record, got, want)
		}
	}
}
