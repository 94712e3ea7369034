package export

import (
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"
)

// A Value is the JSON of one cell, as an outcome has it. So a number has all its
// digits. It need not be of its column's kind, if an older workbook judged the row.
type Value string

// Blank is the value of an empty cell.
const Blank Value = ""

// ListSeparator joins the items of a list in a cell of text.
const ListSeparator = "|"

func textValue(text string) Value {
	quoted, _ := jsontext.AppendQuote(nil, text) // Invalid UTF-8 becomes U+FFFD, as in an outcome.
	return Value(quoted)
}

func (v Value) isText() bool    { return v != Blank && v[0] == '"' }
func (v Value) isList() bool    { return v != Blank && v[0] == '[' }
func (v Value) isBoolean() bool { return v == "true" || v == "false" }

// IsNumber reports whether v is a single number.
func (v Value) IsNumber() bool { return v != Blank && (v[0] == '-' || '0' <= v[0] && v[0] <= '9') }

// Items returns the items of a list. Any other value that is not blank is its own one item.
func (v Value) Items() (items []Value) {
	if v == Blank {
		return nil
	}
	if !v.isList() {
		return []Value{v}
	}
	// The row's decoder has found the JSON valid, so nothing here fails.
	decoder := jsontext.NewDecoder(strings.NewReader(string(v)))
	_, _ = decoder.ReadToken()
	for kind := decoder.PeekKind(); kind != ']' && kind != 0; kind = decoder.PeekKind() {
		if item, _ := decoder.ReadValue(); kind == 'n' {
			items = append(items, Blank)
		} else {
			items = append(items, Value(item))
		}
	}
	return items
}

// String returns v as the text of a cell. A list is its items joined by |, or a
// JSON array where that could be read in two ways.
func (v Value) String() string {
	switch {
	case v.isList():
		return v.listText()
	case !v.isText():
		return string(v)
	case strings.IndexByte(string(v), '\\') < 0:
		return string(v[1 : len(v)-1])
	}
	text, _ := jsontext.AppendUnquote(nil, []byte(v)) // The row's decoder has found it valid.
	return string(text)
}

func (v Value) listText() string {
	items := v.Items()
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = item.String()
		if item == Blank || item.isList() || strings.Contains(texts[i], ListSeparator) || i == 0 && strings.HasPrefix(texts[i], "[") {
			return string(v.appendJSON(nil))
		}
	}
	return strings.Join(texts, ListSeparator)
}

// appendJSON appends v in one spelling, whether Postgres or the engine wrote it.
func (v Value) appendJSON(b []byte) []byte {
	if v == Blank {
		return append(b, "null"...)
	}
	if !v.isList() && strings.IndexByte(string(v), '\\') < 0 {
		return append(b, v...)
	}
	b, _ = jsontext.AppendFormat(b, []byte(v)) // The row's decoder has found it valid.
	return b
}

// Time reads v as a value of the kind Time or Date.
func (v Value) Time(kind Kind) (t time.Time, ok bool) {
	if !v.isText() {
		return t, false
	}
	layout := time.RFC3339
	if kind == Date {
		layout = time.DateOnly
	}
	t, err := time.Parse(layout, v.String())
	return t.UTC(), err == nil
}

// digits returns those of a number before and after its point, without a leading zero.
// Outcomes have no exponents.
func (v Value) digits() (whole, fraction string) {
	whole, fraction, _ = strings.Cut(strings.TrimPrefix(string(v), "-"), ".")
	return strings.TrimLeft(whole, "0"), fraction
}
