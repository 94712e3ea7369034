package tabular

import (
	"slices"
)

// rawRow is a row as its file has it, before it is set against the header.
type rawRow struct {
	line  int
	cells []string
	kinds []Kind // nil if all are text
	// quoted tells which cells had quotes. It may be shorter than cells.
	quoted []bool
	notes  []Note // by index in cells
	json   []byte
}

func (r *rawRow) isQuoted(i int) bool { return i < len(r.quoted) && r.quoted[i] }

func (r *rawRow) isAllQuoted() bool {
	return len(r.quoted) == len(r.cells) && !slices.Contains(r.quoted, false)
}

// source yields the rows of a file in one format. A row is valid until the next.
type source interface {
	next() (*rawRow, error)
	progress() float64
}

// table sets the rows of a source against their header.
type table struct {
	open func() (source, error)
	// reconsider, if not nil, is called once the columns are described.
	reconsider func() error
	source     source
	separator  byte
	sheet      string

	header     []string
	headerLine int
	columns    []int      // for each name, its index in a raw row
	rawHeader  []string   // with "" for a column without a name
	nameShapes [64]uint64 // by length, a bit for the first letter of each name
	expect     expectation
	described  []Column // for each name; nil until the caller says
	toa5       bool

	legendsLeft int  // how many of the next rows may be legends
	headerDue   bool // the next row must repeat the header
	warnings    []*Error
	row         Row
}

// setHeader takes the header that the preview found.
func (t *table) setHeader(p preview, expect expectation) error {
	if len(p.rows) == 0 {
		if p.err != nil {
			return p.err
		}
		return fault(0, "the file is empty; it needs a header row that names its columns")
	}
	head := p.rows[p.header]
	t.headerLine, t.expect, t.toa5 = head.line, expect, p.toa5
	seen := map[string]int{}
	for i, cell := range head.cells {
		name := Trim(cell)
		t.rawHeader = append(t.rawHeader, name)
		if name == "" {
			continue
		}
		folded := Fold(name)
		if first, twice := seen[folded]; twice && expect.folded[folded] {
			if !expect.tellsApart(t.rawHeader[first], name) {
				return fault(head.line, "columns %s and %s are both headed %q; remove or rename one of them", columnName(first), columnName(i), name)
			}
		}
		seen[folded] = i
		t.nameShapes[len(name)%64] |= initial(name)
		t.header, t.columns = append(t.header, name), append(t.columns, i)
	}
	for _, above := range p.rows[:p.header] {
		if filled := countFilled(above.cells); filled > 2 && filled*2 > len(t.header) && !p.toa5 && !isComment(above.cells) {
			t.warn(fault(above.line, "this row is not read, since it is above the header on line %d; if it holds data, move the header to the top", head.line))
			break
		}
	}
	return nil
}

func (t *table) warn(warning *Error) {
	if !slices.ContainsFunc(t.warnings, func(w *Error) bool { return w.Line == warning.Line && w.Message == warning.Message }) {
		t.warnings = append(t.warnings, warning)
	}
}

// warnOnce leaves out a warning that an earlier line has had.
func (t *table) warnOnce(warning *Error) {
	if !slices.ContainsFunc(t.warnings, func(w *Error) bool { return w.Message == warning.Message }) {
		t.warnings = append(t.warnings, warning)
	}
}

func (t *table) rewind() (err error) {
	t.source, err = t.open()
	t.legendsLeft, t.headerDue = maxLegends, false
	return err
}

func (t *table) next() (*Row, error) {
	for {
		raw, err := t.source.next()
		if err != nil {
			return nil, err
		}
		if raw.json != nil {
			return &t.row, t.align(raw)
		}
		isRecord, err := t.take(raw)
		if err != nil {
			return nil, err
		}
		if isRecord {
			return &t.row, nil
		}
	}
}

// take makes t.row of a raw row, and reports whether it is a record.
func (t *table) take(raw *rawRow) (bool, error) {
	switch {
	case raw.line <= t.headerLine:
		return false, nil
	case t.repeatsHeader(raw.cells):
		t.legendsLeft, t.headerDue = maxLegends, false
		return false, nil
	case t.startsTOA5(raw.cells):
		t.headerDue = true
		return false, nil
	case t.headerDue:
		return false, t.secondHeader(raw.line)
	}
	if err := t.align(raw); err != nil {
		return false, err
	}
	if isBlank(t.row.Cells) && len(t.row.Unnamed) == 0 {
		return false, nil
	}
	if t.legendsLeft > 0 && t.isLegend(&t.row) {
		t.legendsLeft--
		return false, nil
	}
	t.legendsLeft = 0
	return true, t.otherHeader(&t.row)
}

// startsTOA5 recognises the next of several logger files that were joined.
func (t *table) startsTOA5(cells []string) bool {
	return t.toa5 && len(cells) > 0 && cells[0] == toa5
}

// align makes t.row of a raw row.
func (t *table) align(raw *rawRow) error {
	row := &t.row
	row.Line, row.JSON, row.Unnamed = raw.line, raw.json, row.Unnamed[:0]
	row.Cells = pick(row.Cells[:0], raw.cells, t.columns)
	if len(raw.cells) > len(t.columns) || len(t.rawHeader) > len(t.columns) {
		t.collectUnnamed(raw.cells)
	}
	t.alignNotes(raw.notes)
	if raw.kinds == nil {
		row.Kinds = nil
		return nil
	}
	row.Kinds = pick(row.Kinds[:0], raw.kinds, t.columns)
	for i, kind := range row.Kinds {
		if kind != uncalculatedCell {
			continue
		}
		if t.wants(i) {
			return fault(raw.line, "cell %s%d holds a formula without its result; open the file in a spreadsheet program, and save it again", columnName(t.columns[i]), raw.line)
		}
		row.Kinds[i] = TextCell
	}
	return nil
}

func (t *table) alignNotes(notes []Note) {
	row := &t.row
	row.Notes = row.Notes[:0]
	for _, note := range notes {
		if i, named := slices.BinarySearch(t.columns, note.Index); named {
			row.Notes = append(row.Notes, Note{i, note.Kind, note.Text})
		}
	}
	if !t.toa5 {
		return
	}
	for i, cell := range row.Cells {
		if cell == "NAN" {
			row.Notes = append(row.Notes, Note{Index: i, Kind: NoteMissing})
		}
	}
}

// wants reports whether the caller may use the header's column i.
func (t *table) wants(i int) bool {
	if t.described != nil {
		return t.described[i].Holds != Unused
	}
	return len(t.expect.folded) == 0 || t.expect.folded[Fold(t.header[i])]
}

func (t *table) collectUnnamed(cells []string) {
	for i, cell := range cells {
		if i < len(t.rawHeader) && t.rawHeader[i] != "" || Trim(cell) == "" {
			continue
		}
		if rowNumber := i == 0 && allDigits(Trim(cell)); !rowNumber {
			t.row.Unnamed = append(t.row.Unnamed, UnnamedCell{columnName(i), cell})
		}
	}
}

// pick appends the values at the rising indexes, and zeros for those past the end.
func pick[T string | Kind](out, values []T, indexes []int) []T {
	if n := len(indexes); n > 0 && n <= len(values) && indexes[n-1] == n-1 {
		return append(out, values[:n]...)
	}
	for _, i := range indexes {
		var value T
		if i < len(values) {
			value = values[i]
		}
		out = append(out, value)
	}
	return out
}
