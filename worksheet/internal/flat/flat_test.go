package flat

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestParse(t *testing.T) {
	var o Object
	err := o.Parse("\uFEFF" + ` {"text":"a\"\u00e9\ud83c\udf42é", "exact": 0.10000000000000000001e+2 ,"yes":true,
		"none":null,"list":[1, "b", null],"map":{"a": [ ]}} `)
	if err != nil {
		t.Fatal(err)
	}
	want := []string{`a"é🍂é`, "0.10000000000000000001e+2", "true", "", `[1,"b",null]`, `{"a":[]}`}
	if !slices.Equal(o.Cells, want) || !o.Kinds[1].IsNumber() || !o.Kinds[4].IsArray() || o.Kinds[0].IsNumber() {
		t.Errorf("got %q of kinds %q; want %q", o.Cells, o.Kinds, want)
	}
	if got, ok := Elements(o.Cells[4]); !ok || !slices.Equal(got, []string{"1", "b", ""}) {
		t.Errorf("Elements gave %q, %v", got, ok)
	}
	if _, ok := Elements(`[[1]]`); ok {
		t.Error("Elements took a nested array")
	}
}

func nest(depth int) string {
	return `{"a":` + strings.Repeat("[", depth-1) + strings.Repeat("]", depth-1) + "}"
}

var refusals = map[string]string{
	``:                     "expected a JSON object, but it ends after 0 bytes",
	`[1]`:                  "expected a JSON object at byte 1",
	`{"a":1,}`:             "a column's name",
	`{"a" 1}`:              "a colon",
	`{"a":01}`:             "expected a value at byte 6",
	`{"a":1.}`:             "expected a value",
	`{"a":NaN}`:            "expected a value",
	`{"a":1 "b":2}`:        "a comma or }",
	`{"a":1}{}`:            "nothing after the object",
	`{"a":"b`:              "a closing quote",
	"{\"a\":\"b\nc\"}":     "a closing quote",
	`{"a":"\x"}`:           "a valid escape",
	`{"a":"\u0000"}`:       "NUL",
	"{\"a\":\"\x00\"}":     "NUL",
	`{"a":["\u0000"]}`:     "NUL",
	"{\"a\":\"\xff\"}":     "byte 7 is not valid UTF-8",
	`{"a":"\ud83c"}`:       "half of a character",
	`{"a":[1,,2]}`:         "in the value at byte 6",
	`{"a":[1`:              "a closing bracket",
	nest(MaxDepth + 1):     "limit of 100",
	`{"a":"\udf42\ud83c"}`: "half of a character",
}

func TestParseNamesTheCause(t *testing.T) {
	for text, want := range refusals {
		if err := new(Object).Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%q) = %v; want %q", text, err, want)
		}
	}
}

// unfaithful matches what encoding/json takes but Parse may refuse.
var unfaithful = regexp.MustCompile(`(?i)\\u(0000|d[89a-f])`)

func FuzzParseAgreesWithEncodingJSON(f *testing.F) {
	for text := range refusals {
		f.Add(text)
	}
	for _, text := range []string{`{}`, nest(MaxDepth), `{"a":-0.5E-3,"a":"\/\b\ud83c\udf42","":{"b":[null, false]},"c":"0123456789é"}`} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var o Object
		err := o.Parse(text)
		text = strings.TrimPrefix(text, "\uFEFF")
		valid := json.Valid([]byte(text)) && strings.TrimSpace(text)[0] == '{' && utf8.ValidString(text)
		if err != nil {
			if valid && !unfaithful.MatchString(text) && strings.Count(text, "[")+strings.Count(text, "{") <= MaxDepth {
				t.Fatalf("refused valid JSON: %v", err)
			}
			return
		}
		if !valid {
			t.Fatal("took invalid JSON")
		}
		if columns, cells := decode(t, text); !slices.Equal(o.Columns, columns) || !slices.Equal(o.Cells, cells) {
			t.Fatalf("got %q = %q; want %q = %q", o.Columns, o.Cells, columns, cells)
		}
	})
}

func decode(t *testing.T, text string) (columns, cells []string) {
	t.Helper()
	decoder := json.NewDecoder(strings.NewReader(text))
	_, _ = decoder.Token()
	for decoder.More() {
		token, _ := decoder.Token()
		column, _ := token.(string)
		var raw json.RawMessage
		if err := decoder.Decode(&raw); err != nil {
			t.Fatal(err)
		}
		var cell string
		if json.Unmarshal(raw, &cell) != nil {
			var compact bytes.Buffer
			_ = json.Compact(&compact, raw)
			cell = compact.String()
		}
		columns, cells = append(columns, column), append(cells, cell)
	}
	return columns, cells
}

func TestEarlierObjectsChangeNothing(t *testing.T) {
	texts := []string{`{"a":1,"b":"x"}`, `{"a":1,"bb":null}`, `{"b" : 2, "a":[1]}`, `{"\u0061":"\n"}`, "\uFEFF" + `{"a":"é"}`, `{}`}
	for text := range refusals {
		texts = append(texts, text)
	}
	var used Object
	for _, before := range texts {
		for _, text := range texts {
			var fresh Object
			_ = used.Parse(before)
			got, want := used.Parse(text), fresh.Parse(text)
			if fmt.Sprint(got, used.Columns, used.Cells) != fmt.Sprint(want, fresh.Columns, fresh.Cells) || !slices.Equal(used.Kinds, fresh.Kinds) {
				t.Errorf("after %q, %q gave %v %q %q", before, text, got, used.Columns, used.Cells)
			}
		}
	}
}

func TestRecall(t *testing.T) {
	const text = "\uFEFF" + `{"a": "é", "b":null, "c":1.5, "d":"x\ny"}`
	var o Object
	if err := o.Parse(text); err != nil {
		t.Fatal(err)
	}
	spans := make([]Span, 4)
	if o.Locate(text, []int{3}, spans) || !o.Locate(text, []int{2, -1, 0, 1}, spans) {
		t.Fatal("only the cell with an escape has no place")
	}
	if o.Recall(text, spans); !slices.Equal(o.Cells, []string{"1.5", "", "é", ""}) || !slices.Equal(o.Kinds, []Kind{'1', Absent, '"', 'n'}) {
		t.Errorf("got %q of kinds %q", o.Cells, o.Kinds)
	}
}
