// Package flat reads a JSON object of column to value as cells of text.
//
// It accepts what encoding/json does, less what could not be kept faithfully:
// invalid UTF-8, half a surrogate pair, NUL, and deep nesting. It exists because
// every record passes through it, and encoding/json would cost more than the rules.
package flat

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/niclstream/niclstream/worksheet/internal/jsontext"
)

// MaxDepth is how deep a record's arrays and objects may nest, itself included.
const MaxDepth = 100

// An Object is the members of a JSON object, in order.
type Object struct {
	Columns []string
	// Cells holds a string's text, "" for null, and the compact JSON of the rest.
	Cells []string
	Kinds []Kind

	starts []int  // of each value in the text
	names  []name // of earlier objects
}

type name struct{ spelling, column string }

// A Kind is the first byte of a cell's JSON.
type Kind byte

// IsNumber reports whether the cell was a number.
func (k Kind) IsNumber() bool { return k == '-' || '0' <= k && k <= '9' }

// IsArray reports whether the cell was an array.
func (k Kind) IsArray() bool { return k == '[' }

// Parse replaces o's members with those of text. They share its memory.
func (o *Object) Parse(text string) error {
	o.Columns, o.Cells, o.Kinds, o.starts = o.Columns[:0], o.Cells[:0], o.Kinds[:0], o.starts[:0]
	s := scanner{text: strings.TrimPrefix(text, "\uFEFF")}
	skipped := len(text) - len(s.text)
	if !s.take('{') {
		return s.expected("a JSON object")
	}
	for more := !s.take('}'); more; {
		column, err := o.column(&s)
		if err != nil {
			return err
		}
		o.Kinds = append(o.Kinds, Kind(s.peek()))
		o.starts = append(o.starts, skipped+s.at)
		cell, err := s.value()
		if err != nil {
			return err
		}
		o.Columns, o.Cells = append(o.Columns, column), append(o.Cells, cell)
		if more = s.take(','); !more && !s.take('}') {
			return s.expected("a comma or }")
		}
	}
	if s.peek(); s.at < len(s.text) {
		return s.expected("nothing after the object")
	}
	return nil
}

// column reads the next member's name and colon. They are most often spelt as
// in the object before, and then need only be compared.
func (o *Object) column(s *scanner) (string, error) {
	i, from := len(o.Columns), s.at
	if i < len(o.names) && strings.HasPrefix(s.text[from:], o.names[i].spelling) {
		s.at += len(o.names[i].spelling)
		return o.names[i].column, nil
	}
	if !s.take('"') {
		return "", s.expected("a column's name in double quotes")
	}
	column, err := s.string()
	if err != nil {
		return "", err
	}
	if !s.take(':') {
		return "", s.expected("a colon")
	}
	if i <= len(o.names) && len(s.text) <= smallText { // A name keeps all its text in memory.
		o.names = append(o.names[:i], name{spelling: s.text[from:s.at], column: column})
	}
	return column, nil
}

// Elements returns the cells of an array that Parse gave, unless it nests.
func Elements(array string) (cells []string, ok bool) {
	s := scanner{text: array, at: 1}
	for !s.take(']') {
		if next := s.peek(); next == '[' || next == '{' {
			return nil, false
		}
		cell, err := s.value()
		if err != nil {
			return nil, false
		}
		cells = append(cells, cell)
		s.take(',')
	}
	return cells, true
}

// ErrNUL refuses a record that Postgres could not hold.
var ErrNUL = errors.New("it holds a NUL character")

type scanner struct {
	text string
	at   int
}

// peek skips white space, and returns the next byte, or 0 at the end.
func (s *scanner) peek() byte {
	for ; s.at < len(s.text); s.at++ {
		if b := s.text[s.at]; b > ' ' || b != ' ' && b != '\n' && b != '\t' && b != '\r' {
			return b
		}
	}
	return 0
}

func (s *scanner) take(b byte) bool {
	if s.peek() != b {
		return false
	}
	s.at++
	return true
}

func (s *scanner) expected(what string) error {
	if s.at >= len(s.text) {
		return fmt.Errorf("it is not valid JSON: expected %s, but it ends after %d bytes", what, len(s.text))
	}
	found, size := utf8.DecodeRuneInString(s.text[s.at:])
	switch {
	case found == 0:
		return ErrNUL
	case found == utf8.RuneError && size == 1:
		return fmt.Errorf("byte %d is not valid UTF-8", s.at+1)
	}
	return fmt.Errorf("it is not valid JSON: expected %s at byte %d, but found %q", what, s.at+1, found)
}

func (s *scanner) value() (string, error) {
	switch s.peek() {
	case '"':
		s.at++
		return s.string()
	case '[', '{':
		return s.nested()
	}
	from := s.at
	for s.at < len(s.text) && !strings.ContainsRune(",]} \t\r\n", rune(s.text[s.at])) {
		s.at++
	}
	switch word := s.text[from:s.at]; {
	case word == "null":
		return "", nil
	case word == "true" || word == "false" || isNumber(word):
		return word, nil
	}
	s.at = from
	return "", s.expected("a value")
}

func isNumber(word string) bool {
	digits := func() bool {
		n := 0
		for n < len(word) && '0' <= word[n] && word[n] <= '9' {
			n++
		}
		word = word[n:]
		return n > 0
	}
	word = strings.TrimPrefix(word, "-")
	if word != "" && word[0] == '0' {
		word = word[1:]
	} else if !digits() {
		return false
	}
	if word != "" && word[0] == '.' {
		if word = word[1:]; !digits() {
			return false
		}
	}
	if word != "" && word[0]|0x20 == 'e' {
		if word = word[1:]; word != "" && (word[0] == '+' || word[0] == '-') {
			word = word[1:]
		}
		return digits() && word == ""
	}
	return word == ""
}

// string reads the rest of a string, whose opening quote has been taken.
func (s *scanner) string() (string, error) {
	var unescaped []byte // what precedes from, once there is an escape
	for from := s.at; ; {
		s.at += jsontext.PlainPrefix(s.text[s.at:])
		if s.at == len(s.text) {
			return "", s.expected("a closing quote")
		}
		switch s.text[s.at] {
		case '"':
			s.at++
			if unescaped == nil {
				return s.text[from : s.at-1], nil
			}
			return string(append(unescaped, s.text[from:s.at-1]...)), nil
		case '\\':
			unescaped = append(unescaped, s.text[from:s.at]...)
			r, err := s.escape()
			if err != nil {
				return "", err
			}
			unescaped, from = utf8.AppendRune(unescaped, r), s.at
		default:
			_, size := utf8.DecodeRuneInString(s.text[s.at:])
			if size == 1 {
				return "", s.expected("a closing quote")
			}
			s.at += size
		}
	}
}

func (s *scanner) escape() (rune, error) {
	if s.at+1 < len(s.text) {
		if i := strings.IndexByte(`"\/bfnrt`, s.text[s.at+1]); i >= 0 {
			s.at += 2
			return rune("\"\\/\b\f\n\r\t"[i]), nil
		}
	}
	from := s.at
	r, ok := s.codeUnit()
	switch {
	case !ok:
		return 0, s.expected("a valid escape")
	case r == 0:
		return 0, ErrNUL
	case utf16.IsSurrogate(r):
		low, _ := s.codeUnit()
		if r = utf16.DecodeRune(r, low); r == utf8.RuneError {
			return 0, fmt.Errorf("the escape at byte %d is half of a character", from+1)
		}
	}
	return r, nil
}

// codeUnit reads an escape such as \u00e9.
func (s *scanner) codeUnit() (rune, bool) {
	rest := s.text[s.at:]
	if len(rest) < 6 || rest[:2] != `\u` {
		return 0, false
	}
	unit, err := strconv.ParseUint(rest[2:6], 16, 16)
	if err != nil {
		return 0, false
	}
	s.at += 6
	return rune(unit), true
}

// nested finds the end of an array or object, and leaves its grammar to encoding/json.
func (s *scanner) nested() (string, error) {
	from := s.at
	for depth := 1; s.at < len(s.text); {
		b := s.text[s.at]
		s.at++
		switch b {
		case '"':
			if _, err := s.string(); err != nil {
				return "", err
			}
		case '[', '{':
			if depth++; depth > MaxDepth {
				return "", fmt.Errorf("it nests deeper than the limit of %d", MaxDepth)
			}
		case ']', '}':
			if depth--; depth > 1 {
				continue
			}
			var compact bytes.Buffer
			if err := json.Compact(&compact, []byte(s.text[from:s.at])); err != nil {
				return "", fmt.Errorf("it is not valid JSON: in the value at byte %d: %w", from+1, err)
			}
			return compact.String(), nil
		}
	}
	return "", s.expected("a closing bracket")
}
