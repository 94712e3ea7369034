package tabular

import (
	"slices"
	"strings"
)

// rawRow is a row as its file has it, before it is set against the header.
type rawRow struct {
	line  int
	cells []string
	kinds []Kind // nil if all are text
	json  []byte
}

// source yields the rows of a file in one format. A row is valid until the next.
type source interface {
	next() (*rawRow, error)
	progress() float64
}

// table sets the rows of a source against their header.
type table struct {
	open      func() (source, error)
	source    source
	separator byte
	sheet     string

	header     []string
	headerLine int
	columns    []int      // for each name, its index in a raw row
	rawHeader  []string   // with "" for a column without a name
	nameShapes [64]uint64 // by length, a bit for the first letter of each name
	expect     expectation
	warnings   []*Error
	row        Row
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
	t.headerLine, t.expect = head.line, expect
	seen := map[string]int{}
	for i, cell := range head.cells {
		name := Trim(cell)
		t.rawHeader = append(t.rawHeader, name)
		if name == "" {
			continue
		}
		folded := Fold(name)
		if first, twice := seen[folded]; twice && expect.folded[folded] {
			// Two expected names may differ only in case.
			if other := t.rawHeader[first]; other == name || !expect.exact[other] || !expect.exact[name] {
				return fault(head.line, "columns %s and %s are both headed %q; remove or rename one of them", columnName(first), columnName(i), name)
			}
		}
		seen[folded] = i
		t.nameShapes[len(name)%64] |= initial(name)
		t.header, t.columns = append(t.header, name), append(t.columns, i)
	}
	for _, above := range p.rows[:p.header] {
		if filled := countFilled(above.cells); filled > 2 && filled*2 > len(t.header) {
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

func (t *table) rewind() (err error) {
	t.source, err = t.open()
	return err
}

func (t *table) next() (*Row, error) {
	for {
		raw, err := t.source.next()
		if err != nil {
			return nil, err
		}
		if raw.json == nil && (raw.line <= t.headerLine || t.repeatsHeader(raw.cells)) {
			continue
		}
		if err := t.align(raw); err != nil {
			return nil, err
		}
		if raw.json == nil && t.isOtherHeader(t.row.Cells) {
			return nil, fault(raw.line, "this row is a second header, with other columns than line %d; split the file here, or give both parts the same columns", t.headerLine)
		}
		if raw.json != nil || !isBlank(t.row.Cells) || len(t.row.Unnamed) > 0 {
			return &t.row, nil
		}
	}
}

// repeatsHeader recognises the header again, as in files joined end to end.
func (t *table) repeatsHeader(cells []string) bool {
	for i, column := range t.columns {
		if column >= len(cells) || !equalName(cells[column], t.header[i]) {
			return false
		}
	}
	return len(t.columns) > 1
}

// isOtherHeader recognises the header's names in another order. The rows below
// such a row would be read into the wrong columns.
func (t *table) isOtherHeader(cells []string) bool {
	isName := func(cell string) bool {
		return t.mayBeName(cell) && slices.ContainsFunc(t.header, func(name string) bool { return equalName(cell, name) })
	}
	if len(cells) < 2 || !isName(cells[0]) && !isName(cells[1]) {
		return false
	}
	names := 0
	for _, cell := range cells {
		if isName(cell) {
			names++
		}
	}
	return names*2 > len(cells)
}

// mayBeName rules out most cells at once, by their length and first letter.
func (t *table) mayBeName(cell string) bool {
	return cell != "" && t.nameShapes[len(cell)%64]&initial(cell) != 0
}

func initial(name string) uint64 { return 1 << ((name[0] | 0x20) % 64) }

func equalName(cell, name string) bool {
	if len(cell) != len(name) {
		cell = Trim(cell)
	}
	return len(cell) == len(name) && strings.EqualFold(cell, name)
}

// align makes t.row of a raw row.
func (t *table) align(raw *rawRow) error {
	row := &t.row
	row.Line, row.JSON, row.Unnamed = raw.line, raw.json, row.Unnamed[:0]
	row.Cells = pick(row.Cells[:0], raw.cells, t.columns)
	if len(raw.cells) > len(t.columns) || len(t.rawHeader) > len(t.columns) {
		t.collectUnnamed(raw.cells)
	}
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

// wants reports whether the caller may use the header's column i.
func (t *table) wants(i int) bool {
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
