package fulcrum

import (
	"fmt"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding/unicode"
)

func readAll(text string) string {
	var got []string
	for record, err := range ReadSaved(iotest.HalfReader(strings.NewReader(text))) {
		switch {
		case err != nil:
			got = append(got, err.Error())
		case record.Deleted:
			got = append(got, "delete "+record.ID)
		default:
			got = append(got, fmt.Sprintf("%s@%d %s", record.ID, record.Version, record.JSON))
		}
	}
	return strings.Join(got, "\n")
}

func TestEveryWrappingGivesTheSameRecords(t *testing.T) {
	const (
		a    = "{\"id\": \"a\", \"version\": 2,\r\n \"form_values\": {\"k\": \"é <b>\"}}"
		b    = `{"form_values":{},"version":"3","id":"b"}`
		want = `a@2 {"id":"a","version":2,"form_values":{"k":"é <b>"}}` + "\nb@3 " + b
	)
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("[" + a + "," + b + "]")
	for name, text := range map[string]string{
		"response":        `{"current_page":1,"records":[` + a + "," + b + `],"total_pages":1}`,
		"pages":           `[{"records":[` + a + `]},{"records":[]},{"records":[` + b + `]}]`,
		"single records":  `{"record":` + a + `}{"record":` + b + `}`,
		"array":           "[" + a + "," + b + "]",
		"lines":           a + "\n" + b + "\n",
		"byte-order mark": "\uFEFF" + a + b,
		"UTF-16":          utf16,
		"events": `{"id":"e","type":"record.create","data":` + a + `}` + "\n" + `{"type":"form.update","data":{"id":"f"}}` +
			`{"data":` + b + `,"type":"record.update"}`,
	} {
		if got := readAll(text); got != want {
			t.Errorf("%s:\n%s\nwant\n%s", name, got, want)
		}
		if !IsSaved([]byte(text[:len(text)-3])) {
			t.Errorf("%s is not recognised", name)
		}
	}
}

func TestFlatFilesAreNotSavedRecords(t *testing.T) {
	for _, text := range []string{"", "a,b\n1,2", `{"id":"a","records":3,"data":"form_values"}`, `[{"record":"x"}]`, `[]`} {
		if IsSaved([]byte(text)) {
			t.Errorf("%q is taken for Fulcrum's", text)
		}
	}
}

func TestOddSavedFiles(t *testing.T) {
	for text, want := range map[string]string{
		`{"type":"record.delete","data":{"id":"a"}}`: "delete a",
		``:                         "empty",
		`{"records":[{"id":"a"`:    "record 1: the JSON is cut short",
		`{"records":[1]}`:          "must be a JSON object",
		`{"records":[{"id":"a"}]}`: `no "form_values"`,
		`{"form_values":{}}`:       `no "id"`,
		`{"form":{"elements":[]}}`: "form definition",
		strings.Repeat("[", 200):   "100 deep",

		`{"id":"a","form_values":{}} oops`:          "record 2: bad JSON at byte 28",
		`{"id":"a/b","form_values":{}}`:             "not a Fulcrum record ID",
		`{"id":"a","version":1.5,"form_values":{}}`: "whole number",
		`{"id":"a","form_values":{"k":1,"k":2}}`:    `{"k":1,"k":2}`, // fails later, alone
	} {
		if got := readAll(text); !strings.Contains(got, want) {
			t.Errorf("%.50s: got %s, want %s", text, got, want)
		}
	}
}

func TestParseForm(t *testing.T) {
	const form = `{"id":"f","elements":[{"key":"a","min":1,"display":"inline"}]}`
	for _, text := range []string{form, `{"form":` + form + `}`, `{"forms":[` + form + `]}`, "\uFEFF" + `{"id":"e","type":"form.update","data":` + form + `}`} {
		if got, err := ParseForm([]byte(text)); err != nil || got.ID != "f" || got.Elements[0].Min != "1" {
			t.Errorf("%s: %+v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		`{"records":[]}`: `no "elements"`, `[]`: "JSON object", `{"elements":3}`: `elements" can't be a JSON number`,
		`{"forms":[{},{}]}`: "2 forms",
	} {
		if _, err := ParseForm([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %s", text, err, want)
		}
	}
}
