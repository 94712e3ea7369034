package listing

import (
	"encoding/binary"
	"errors"
	"time"

	"github.com/niclstream/niclstream/internal/packed"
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
	b = packed.AppendText(packed.AppendText(packed.AppendText(b, c.RecordID), c.Lab), c.Upload)
	b = binary.AppendUvarint(b, uint64(c.Line))
	b = binary.AppendUvarint(b, uint64(c.Start.UnixMicro()-zeroMicros))
	return append(b, c.Values...)
}

// ErrDamaged says that what is stored was not packed by this package.
var ErrDamaged = errors.New("what is stored of another row can't be read")

// Unpack reads a listing's content.
func (l *Listing) Unpack() (c Content, err error) {
	r := packed.Reader{Rest: l.Content}
	c.RecordID, c.Lab, c.Upload = r.Text(), r.Text(), r.Text()
	c.Line, c.Start = int(r.Number()), time.UnixMicro(int64(r.Number())+zeroMicros).UTC()
	c.Values = Values(r.Rest)
	if r.Damaged {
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
	return packed.AppendText(packed.AppendText(b, field), value)
}

// Of returns the value of a field.
func (v Values) Of(field string) (value string, found bool) {
	for r := (packed.Reader{Rest: string(v)}); r.Rest != ""; {
		if name, value := r.Text(), r.Text(); name == field && !r.Damaged {
			return value, true
		}
	}
	return "", false
}
