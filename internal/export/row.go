package export

import (
	"bytes"
	"fmt"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/niclstream/niclstream/worksheet"
)

// A Row is an accepted row, laid out as its table's columns.
type Row struct {
	Outcome *worksheet.Outcome
	// Cells has a value for each column, record_id and flags included.
	Cells []Value
	Flags []Flag
}

// Fields returns the cells that are fields of the worksheet.
func (r *Row) Fields() []Value { return r.Cells[1 : len(r.Cells)-1] }

// A Decoder turns a table's outcomes into rows.
type Decoder struct {
	table *Table
	json  jsontext.Decoder
	input bytes.Buffer
	row   Row
}

// NewDecoder returns a decoder of the table's outcomes.
func (t *Table) NewDecoder() *Decoder {
	return &Decoder{table: t, row: Row{Cells: make([]Value, len(t.Columns))}}
}

// Decode returns the row of an accepted outcome. The next call overwrites it. A
// value whose field the worksheet no longer has is left out.
func (d *Decoder) Decode(o *worksheet.Outcome) (*Row, error) {
	row := &d.row
	clear(row.Cells)
	if err := d.readValues(o.Values); err != nil {
		return nil, fmt.Errorf("read the values of record %s: %w", o.RecordID, err)
	}
	row.Outcome, row.Flags = o, d.table.appendFlags(row.Flags[:0], o)
	row.Cells[0], row.Cells[len(row.Cells)-1] = textValue(o.RecordID), flagsValue(row.Flags)
	return row, nil
}

func (d *Decoder) readValues(object []byte) error {
	// The cells are parts of this one copy, which spares an allocation for each.
	text := Value(object)
	next := func() (Value, error) {
		value, err := d.json.ReadValue()
		if err != nil {
			return Blank, err
		}
		end := int(d.json.InputOffset())
		return text[end-len(value) : end], nil
	}
	d.input = *bytes.NewBuffer(object)
	d.json.Reset(&d.input, jsontext.AllowDuplicateNames(true))
	if _, err := d.json.ReadToken(); err != nil {
		return err
	}
	for d.json.PeekKind() != '}' {
		name, err := next()
		if err != nil {
			return err
		}
		value, err := next()
		if err != nil {
			return err
		}
		if at, found := d.table.fieldColumns[name.String()]; found && value != "null" {
			d.row.Cells[at] = value
		}
	}
	return nil
}
