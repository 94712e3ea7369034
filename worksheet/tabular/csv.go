package tabular

import (
	"cmp"
	"slices"
	"strings"
)

func openCSV(text textFile, expect expectation) (*table, error) {
	d, top := findDialect(text, expect)
	if len(top.rows) > 0 {
		if d.quoting = d.findQuoting(text, top.rows[top.header]); d.quoting != doubled {
			top = d.preview(text, expect, top.header+previewRows)
		}
	}
	if top.err != nil && top.matches == 0 {
		return nil, top.err // the header may lie beyond the fault
	}
	t := &table{separator: d.separator}
	if err := t.setHeader(top, expect); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(t.header, func(name string) bool { return strings.ContainsRune(name, 0) }) {
		return nil, fault(0, "this is not a text file; save the table as .xlsx or CSV")
	}
	rowNames, quotedColumns := top.countsRows() && top.fillsLastCell(), top.quotedColumns()
	t.reconsider = func() (err error) {
		if rowNames, err = t.hasRowNames(top); err != nil {
			return err
		}
		return t.checkMacRoman(text)
	}
	t.open = func() (source, error) {
		return &csvRows{csvScanner: newCSVScanner(text, d), table: t, rowNames: rowNames, quotedColumns: quotedColumns}, nil
	}
	return t, t.rewind()
}

// afterLine leaves out the rows of a source up to a line.
type afterLine struct {
	source
	line int
}

func (a afterLine) next() (*rawRow, error) {
	for {
		if row, err := a.source.next(); err != nil || row.line > a.line {
			return row, err
		}
	}
}

// csvRows refuses the rows whose cells may have slipped into other columns.
type csvRows struct {
	*csvScanner
	table         *table
	rowNames      bool
	quotedColumns []bool
	out           rawRow

	// The first line with fewer cells than the header, as many, and more.
	shortLine, fullLine, longLine int
	longWidth                     int
}

func (c *csvRows) next() (*rawRow, error) {
	row, err := c.csvScanner.next()
	if err != nil || row.line <= c.table.headerLine || isBlank(row.cells) || c.table.startsTOA5(row.cells) {
		return row, err
	}
	if c.rowNames || c.quotedColumns != nil {
		row = c.readAsR(row)
	}
	if c.separator == ' ' && len(row.cells) < len(c.table.rawHeader) {
		return c.shortSpaced(row)
	}
	// Only a row that comes out as wide as the header confirms where such a cell ends.
	if c.careless >= 0 && len(row.cells) != len(c.table.rawHeader) {
		return nil, strayQuote(row.line, c.careless)
	}
	if c.multiline {
		if err := c.checkSwallowedRows(row, len(c.table.rawHeader)); err != nil {
			return nil, err
		}
	}
	return row, c.checkWidth(row)
}

// readAsR drops a row's name, and notes its missing values.
func (c *csvRows) readAsR(row *rawRow) *rawRow {
	dropped := 0
	if c.rowNames && !c.table.repeatsHeader(row.cells) {
		dropped = 1
	}
	c.out = rawRow{line: row.line, cells: row.cells[dropped:], notes: c.out.notes[:0]}
	for i, cell := range row.cells[:min(len(row.cells), len(c.quotedColumns))] {
		if cell == "NA" && c.quotedColumns[i] && !row.isQuoted(i) {
			c.out.notes = append(c.out.notes, Note{Index: i - dropped, Kind: NoteMissing})
		}
	}
	return &c.out
}

// shortSpaced refuses a short row where spaces part the cells, since nothing
// shows which are missing. A row of units may be short, and becomes empty.
func (c *csvRows) shortSpaced(row *rawRow) (*rawRow, error) {
	if c.table.legendsLeft > 0 && !slices.ContainsFunc(row.cells, func(cell string) bool { return !isUnit(cell) }) {
		c.table.warnOfUnits(row.line)
		return &rawRow{line: row.line}, nil
	}
	return nil, fault(row.line, "the row has %d cells, but the header has %d, and spaces don't show which are missing; write NA for each, or remove the row",
		len(row.cells), len(c.table.rawHeader))
}

// checkWidth allows empty cells past the header only if every row has them: in
// one row alone, they are what a separator within a value leaves behind.
func (c *csvRows) checkWidth(row *rawRow) error {
	width, cells := len(c.table.rawHeader), len(row.cells)
	switch {
	case cells == width:
		c.fullLine = cmp.Or(c.fullLine, row.line)
	case cells < width:
		return c.checkShort(row)
	case !isBlank(row.cells[width:]) || c.longLine != 0 && cells > c.longWidth:
		return c.tooWide(row.line, cells)
	case c.longLine == 0:
		c.longLine, c.longWidth = row.line, cells
	case cells < c.longWidth:
		return c.tooWide(c.longLine, c.longWidth)
	}
	if c.fullLine != 0 && c.longLine != 0 && !c.table.repeatsHeader(row.cells) {
		return c.tooWide(c.longLine, c.longWidth)
	}
	return nil
}

func (c *csvRows) tooWide(line, cells int) error {
	if c.fullLine == 0 && cells == len(c.table.rawHeader)+1 {
		return fault(line, "the row has %d cells, but the header has %d; give every column a header, or put quotes (\") around a value that holds %q",
			cells, len(c.table.rawHeader), c.separator)
	}
	return fault(line, "the row has %d cells, but the header has %d; put quotes (\") around a value that holds %q, or remove the extra cells",
		cells, len(c.table.rawHeader), c.separator)
}

func (c *csvRows) checkShort(row *rawRow) error {
	lastNamed := c.table.columns[len(c.table.columns)-1]
	if len(row.cells) > lastNamed || c.shortLine != 0 {
		return nil
	}
	if c.unfinished && c.fullLine != 0 && len(row.cells) > 1 {
		return fault(row.line, "the file ends within this row, after %d of %d cells; it may have been cut off, so copy it again or complete the row", len(row.cells), lastNamed+1)
	}
	c.shortLine = row.line
	c.table.warn(fault(row.line, "the row ends after %d of %d cells; here and below, those missing are taken as empty", len(row.cells), lastNamed+1))
	return nil
}

// checkSwallowedRows finds two stray quotes, such as ditto marks, that make one
// cell of the rows between them. Its lines then fit the header exactly.
func (s *csvScanner) checkSwallowedRows(row *rawRow, width int) error {
	for column, cell := range row.cells {
		lines := strings.Split(cell, "\n")
		if len(lines) == 1 || width < 3 {
			continue
		}
		count := func(line string) int { return strings.Count(line, string(rune(s.separator))) }
		last := len(lines) - 1
		fits := count(lines[0]) == width-1-column && count(lines[last]) == width-len(row.cells)+column
		for _, line := range lines[1:last] {
			fits = fits && (line == "" || count(line) == width-1)
		}
		if fits {
			return fault(row.line, "the quote (\") in column %s is closed only in a later row, which would make one cell of %d rows; remove both quotes", columnName(column), len(lines))
		}
	}
	return nil
}
