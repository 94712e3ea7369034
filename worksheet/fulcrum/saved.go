package fulcrum

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// IsSaved reports whether a file that starts with head holds Fulcrum records,
// rather than flat rows. A few kilobytes are enough.
func IsSaved(head []byte) bool {
	d := lenientDecoder(bytes.NewReader(head))
	for d.PeekKind() == '[' {
		if _, err := d.ReadToken(); err != nil {
			return false
		}
	}
	if open, err := d.ReadToken(); err != nil || open.Kind() != '{' {
		return false
	}
	found := false
	// The head may end anywhere, so an error only ends the search.
	_ = eachMember(d, func(name string) error {
		switch kind := d.PeekKind(); name {
		case "records":
			found = found || kind == '['
		case "record", "form_values", "data":
			found = found || kind == '{'
		}
		return d.SkipValue()
	})
	return found
}

// ReadSaved yields the records of saved Fulcrum JSON, in bounded memory: API
// responses ("records" or "record"), webhook events and bare records, alone, in
// arrays or one after another. Events about anything but records are passed
// over. The sequence ends at the first error.
func ReadSaved(r io.Reader) iter.Seq2[Record, error] {
	return func(yield func(Record, error) bool) {
		s := savedReader{source: meteredReader{r: r}, yield: yield}
		s.d = lenientDecoder(&s.source)
		err := s.all()
		if err != nil && !errors.Is(err, errStopped) {
			yield(Record{}, fmt.Errorf("record %d: %w", s.count+1, explainSyntax(err)))
		}
	}
}

var (
	errStopped  = errors.New("the caller stopped reading")
	errTooLarge = errors.New("it is larger than 8 MiB, which is the limit")
)

type savedReader struct {
	source meteredReader
	d      *jsontext.Decoder
	yield  func(Record, error) bool
	count  int
}

func (s *savedReader) all() error {
	for {
		open, err := s.d.ReadToken()
		if errors.Is(err, io.EOF) && s.d.InputOffset() > 0 {
			return nil
		}
		if errors.Is(err, io.EOF) {
			return errors.New("the file is empty")
		}
		if err != nil {
			return err
		}
		if err := s.value(open.Kind()); err != nil {
			return err
		}
	}
}

// value reads the rest of a value whose first token has been read.
func (s *savedReader) value(open jsontext.Kind) error {
	switch {
	case s.d.StackDepth() > maxDepth:
		return fmt.Errorf("the JSON is nested more than %d deep, which is the limit", maxDepth)
	case open == '{':
		return s.object()
	case open != '[':
		return errors.New("not a Fulcrum record: it must be a JSON object")
	}
	for {
		item, err := s.d.ReadToken()
		if err != nil || item.Kind() == ']' {
			return err
		}
		if err := s.value(item.Kind()); err != nil {
			return err
		}
	}
}

// object streams a wrapper's records, and gathers any other object to see what it is.
func (s *savedReader) object() error {
	whole, seen := []byte{'{'}, map[string]bool{}
	wrapper := false
	err := eachMember(s.d, func(name string) error {
		if kind := s.d.PeekKind(); name == "records" && kind == '[' || name == "record" && kind == '{' {
			wrapper = true
			if _, err := s.d.ReadToken(); err != nil {
				return err
			}
			return s.value(kind)
		}
		if len(seen) > 0 {
			whole = append(whole, ',')
		}
		seen[name] = true
		whole, _ = jsontext.AppendQuote(whole, name) // the token's text is valid UTF-8
		value, err := s.d.ReadValue()
		whole = append(append(whole, ':'), value...)
		return err
	})
	s.source.read = 0
	if err != nil || wrapper {
		return err
	}
	return s.emit(append(whole, '}'), seen)
}

func (s *savedReader) emit(object []byte, has map[string]bool) error {
	var record Record
	var err error
	switch {
	case has["form_values"]:
		record, err = ParseRecord(object)
	case has["type"] && has["data"]:
		var event Event
		if event, err = ParseEvent(object); err != nil {
			return err
		}
		if !event.HasRecord() && strings.Contains(event.Type, ".") {
			return nil
		}
		record, err = event.Record()
	case has["form"] || has["forms"] || has["elements"]:
		err = errors.New("this is a form definition, not a record; `nicl import` makes a worksheet of it")
	default:
		err = errors.New(`not a Fulcrum record: it has no "form_values"`)
	}
	switch {
	case err != nil:
		return err
	case len(record.JSON) > MaxRecordBytes:
		return errTooLarge
	case !s.yield(record, nil):
		return errStopped
	}
	s.count++
	return nil
}

// A meteredReader fails once one record has taken far more than any within the
// limit could, however it is indented.
type meteredReader struct {
	r    io.Reader
	read int
}

func (m *meteredReader) Read(p []byte) (int, error) {
	if m.read > 8*MaxRecordBytes {
		return 0, errTooLarge
	}
	n, err := m.r.Read(p)
	m.read += n
	return n, err
}

// lenientDecoder leaves faults inside a record to Mapping.Rows, so that they fail that record and not its file.
func lenientDecoder(r io.Reader) *jsontext.Decoder {
	return jsontext.NewDecoder(decodeText(r), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
}

// decodeText follows a byte-order mark, as Windows shells write one when they save a download.
func decodeText(r io.Reader) io.Reader {
	return transform.NewReader(r, unicode.BOMOverride(transform.Nop))
}
