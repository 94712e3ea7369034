package worksheet

import (
	"fmt"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet/internal/flat"
	"github.com/niclstream/niclstream/worksheet/internal/jsontext"
)

// quoteBytes is how much of a cell or a column's name a message quotes.
const quoteBytes = 100

// A layout is the slots of a list of columns. The rows of a file share one, so an
// evaluator keeps the last.
type layout struct {
	columns  []string
	slots    []int // of each column, or -1
	columnOf []int // each slot, or -1
	unknown  bool
	err      error
}

func (l *layout) match(s *Worksheet, columns []string) {
	if l.columnOf != nil && slices.Equal(l.columns, columns) {
		return
	}
	l.columns, l.slots, l.columnOf = append(l.columns[:0], columns...), l.slots[:0], l.columnOf[:0]
	l.unknown, l.err = false, nil
	for range s.fields {
		l.columnOf = append(l.columnOf, -1)
	}
	for i, name := range columns {
		slot := s.fieldOfColumn(name)
		l.slots = append(l.slots, slot)
		switch {
		case slot < 0:
			l.unknown = true
		case l.columnOf[slot] >= 0:
			l.err = fmt.Errorf("it gives %s twice, as %s and %s", s.fields[slot].Name, quote(columns[l.columnOf[slot]]), quote(name))
		default:
			l.columnOf[slot] = i
		}
	}
}

// quote returns a user's text for a message.
func quote(text string) string { return nicl.Text(clip(text, quoteBytes)).Literal() }

// read finds the cells of the evaluator's row.
func (e *evaluator) read() error {
	err := e.readInput()
	if err == nil {
		e.findCorrections()
	}
	return err
}

func (e *evaluator) readInput() error {
	in := &e.row.in
	e.cells, e.kinds, e.bySlot = in.Cells, nil, !in.isFlat() || e.row.spans != nil
	switch {
	case !in.isFlat():
		return e.row.unreadable
	case e.row.spans != nil:
		e.object.Recall(e.row.text, e.row.spans)
		e.cells, e.kinds = e.object.Cells, e.object.Kinds
		return nil
	case in.Columns != nil:
		e.layout.match(e.sheet, in.Columns)
		if err := checkCells(in); err != nil {
			return err
		}
	case len(in.Data) > MaxRecordBytes:
		return tooLarge(len(in.Data))
	default:
		if e.row.text == "" {
			e.row.text = string(in.Data)
		}
		if err := e.object.Parse(e.row.text); err != nil {
			return err
		}
		e.layout.match(e.sheet, e.object.Columns)
		e.cells, e.kinds = e.object.Cells, e.object.Kinds
	}
	return e.layout.err
}

// remember notes where the JSON just read has each field, to spare parsing it again.
func (e *evaluator) remember() {
	const slabSpans = 2048
	if e.bySlot || e.row.in.Columns != nil || e.warnsOfColumns() {
		return
	}
	n := len(e.layout.columnOf)
	if len(e.spans) < n {
		e.spans = make([]flat.Span, max(n, slabSpans))
	}
	if e.object.Locate(e.row.text, e.layout.columnOf, e.spans[:n]) {
		e.row.spans, e.spans = e.spans[:n:n], e.spans[n:]
	}
}

func tooLarge(size int) error {
	return fmt.Errorf("it has %d bytes, over the limit of 8 MiB for a record", size)
}

// checkCells refuses what would be refused in the JSON of the same cells.
func checkCells(in *Input) error {
	if len(in.Cells) > len(in.Columns) {
		return fmt.Errorf("it has %d cells for %d columns", len(in.Cells), len(in.Columns))
	}
	size := 0
	for _, cell := range in.Cells {
		size += len(cell)
		if cell == "" || jsontext.PlainPrefix(cell) == len(cell) || storable(cell) {
			continue
		}
		if strings.IndexByte(cell, 0) >= 0 {
			return flat.ErrNUL
		}
		return fmt.Errorf("%s is not valid UTF-8", quote(cell))
	}
	if size > MaxRecordBytes {
		return tooLarge(size)
	}
	return nil
}

// column returns the index of a slot's cell, or -1 if the input lacks its column.
func (e *evaluator) column(slot int) int {
	switch {
	case !e.bySlot:
		return e.layout.columnOf[slot]
	case e.kinds != nil && e.kinds[slot] == flat.Absent:
		return -1
	}
	return slot
}

// lacks reports whether a field has neither a column nor a correction.
func (e *evaluator) lacks(slot int) bool { return e.column(slot) < 0 && e.correction(slot) == nil }

// cell returns what was typed for a field, in the input or as a correction.
func (e *evaluator) cell(slot int) string {
	if c := e.correction(slot); c != nil {
		return c.To
	}
	return e.sentCell(slot)
}

func (e *evaluator) sentCell(slot int) string {
	if i := e.column(slot); i >= 0 && i < len(e.cells) {
		return e.cells[i]
	}
	return ""
}

func (e *evaluator) warnsOfColumns() bool {
	return !e.bySlot && e.row.in.Upload == "" && e.layout.unknown
}

// unknownColumns returns a warning for each value that no field takes. For a file
// there is one warning a column instead, from whoever reads it.
func (e *evaluator) unknownColumns() (warnings []Failure) {
	const most = 20
	if !e.warnsOfColumns() {
		return nil
	}
	for i, cell := range e.cells {
		if e.layout.slots[i] >= 0 || cell == "" {
			continue
		}
		if len(warnings) == most {
			return append(warnings, Failure{Rule: RuleColumn, Message: "more unknown columns were ignored"})
		}
		column := e.layout.columns[i]
		message := fmt.Sprintf("table %s has no field %s, so its value was ignored", e.sheet.table, quote(column))
		if near := e.sheet.nearField(column, func(slot int) bool { return e.layout.columnOf[slot] >= 0 }); near != "" {
			message += "; did you mean " + near + "?"
		}
		warnings = append(warnings, Failure{Field: clip(column, quoteBytes), Rule: RuleColumn, Value: clip(cell, quoteBytes), Message: message})
	}
	return warnings
}
