package feedback

import (
	"strings"
	"testing"
	"unicode/utf8"

	fulcrumjson "github.com/niclstream/niclstream/worksheet/fulcrum"
)

func TestFieldsThatCanNotTakeFeedbackAreRefused(t *testing.T) {
	definition, err := fulcrumjson.ParseForm([]byte(form))
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ status, message, want string }{
		{"load_stats", "f002", "did you mean load_status?"},
		{"b002", "f002", "outside its repeatables"},
		{"f001", "load_status", "a field each"},
		{"depth", "f002", "can't hold the status"},
		{"f001", "cores", "can't hold the message"},
		{"load_choice", "f002", "can't hold the status OK"},
	} {
		_, err := findFields(definition, c.status, c.message, Words{"OK", "PARSE_FAIL", "PENDING", "SKIP"})
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s and %s: %v, want %s", c.status, c.message, err, c.want)
		}
	}
}

func TestAMessageFitsItsField(t *testing.T) {
	lines := func() []string {
		return []string{"=first liné", "second line", "second line", "third line", "fourth line"}
	}
	if got := fit(lines(), 40); got != "• =first liné\nsecond line\n… and 2 more" {
		t.Errorf("%q", got)
	}
	for limit := 1; limit < 60; limit++ {
		if got := fit(lines(), limit); got == "" || utf8.RuneCountInString(got) > limit || !utf8.ValidString(got) {
			t.Errorf("%q does not fit in %d", got, limit)
		}
	}
}

func TestChildrenAreNamedAsTheAppListsThem(t *testing.T) {
	definition, err := fulcrumjson.ParseForm([]byte(`{"elements":[
		{"type":"Repeatable","key":"b000","label":"Nets","elements":[{"type":"ChoiceField","key":"b001"},
			{"type":"Repeatable","key":"c000","data_name":"fish","elements":[]}]},
		{"type":"Repeatable","key":"d000","label":"Plants","elements":[]}]}`))
	if err != nil {
		t.Fatal(err)
	}
	repeatables := repeatablesOf(definition)
	record := []byte(`{"form_values":{"d000":[{"form_values":{}}],
		"b000":[{"form_values":{"b001":{"choice_values":["fine"]},"c000":[{"id":"x","form_values":{}},{"id":"y","form_values":{}}]}}]}}`)
	if got := nameChildren(repeatables, record, []string{"y", "x"})["y"].name; got != "Nets 1 (fine) > fish 2" {
		t.Error(got)
	}
	if got := nameChildren(repeatables, record, []string{"item.1"}); got != nil {
		t.Errorf("a net or a plant is named %v", got)
	}
}
