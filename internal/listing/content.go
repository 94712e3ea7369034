package listing

import (
	"encoding/binary"
	"errors"
	"time"
)

// Content is what a listing tells of its row.
type Content struct {
	RecordID, Lab, Upload string
	Line                  int
	// Start is zero if the row has none of its own.
	Start  time.Time
	Values Values
}

var zeroMicros = time.Time{}.UnixMicro()

// Append appends the content, packed.
func (c *Content) Append(b []byte) []byte {
	b = appendText(appendText(appendText(b, c.RecordID), c.Lab), c.Upload)
	b = binary.AppendUvarint(b, uint64(c.Line))
	b = binary.AppendUvarint(b, uint64(c.Start.UnixMicro()-zeroMicros))
	return append(b, c.Values...)
}

// ErrDamaged says that what is stored was not packed by this package.
var ErrDamaged = errors.New("what is stored of another row can't be read")

// Unpack reads a listing's content.
func (l *Listing) Unpack() (c Content, err error) {
	r := reader{rest: l.Content}
	c.RecordID, c.Lab, c.Upload = r.text(), r.text(), r.text()
	c.Line, c.Start = int(r.number()), time.UnixMicro(int64(r.number())+zeroMicros).UTC()
	c.Values = Values(r.rest)
	if r.damaged {
		return c, ErrDamaged
	}
	return c, nil
}

// Values is the values of some fields of a row, packed with their names. A
// workbook that is published later can therefore tell which of them it lacks.
type Values string

// AppendValue appends a field to what will be Values. An empty value stands for
// one that could not be created.
func AppendValue(b []byte, field string, value []byte) []byte {
	return append(binary.AppendUvarint(appendText(b, field), uint64(len(value))), value...)
}

// Of returns the value of a field.
func (v Values) Of(field string) (value string, found bool) {
	for r := (reader{rest: string(v)}); r.rest != ""; {
		if name, value := r.text(), r.text(); name == field && !r.damaged {
			return value, true
		}
	}
	return "", false
}

func appendText(b []byte, text string) []byte {
	return append(binary.AppendUvarint(b, uint64(len(text))), text...)
}

// A reader takes numbers and texts off a string, and nothing more once one is cut short.
type reader struct {
	rest    string
	damaged bool
}

func (r *reader) number() uint64 {
	n, size := binary.Uvarint([]byte(r.rest[:min(len(r.rest), binary.MaxVarintLen64)]))
	if size <= 0 {
		r.rest, r.damaged = "", true
		return 0
	}
	r.rest = r.rest[size:]
	return n
}

func (r *reader) text() string {
	size := r.number()
	if size > uint64(len(r.rest)) {
		r.rest, r.damaged = "", true
		return ""
	}
	text := r.rest[:size]
	r.rest = r.rest[size:]
	return text
}
