package tabular

import (
	"cmp"
	"io"
	"slices"
	"strings"
)

func openCSV(text textFile, expect expectation) (*table, error) {
	separators := []byte{',', ';', '\t', '|'}
	declared := declaredSeparator(text)
	if declared != 0 {
		separators = []byte{declared}
	}
	scan := func(separator byte) *csvScanner {
		s := newCSVScanner(text, separator)
		if declared != 0 {
			s.row.line = -1 // a spreadsheet does not show the sep= line
		}
		return s
	}

	t := &table{}
	var best preview
	for _, separator := range separators {
		if p := readPreview(afterLine{scan(separator), 0}, expect); t.separator == 0 || fitsBetter(p, best) {
			t.separator, best = separator, p
		}
	}
	if best.err != nil && best.matches == 0 {
		return nil, best.err // the header may lie beyond the fault
	}
	if err := t.setHeader(best, expect); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(t.header, func(name string) bool { return strings.ContainsRune(name, 0) }) {
		return nil, fault(0, "this is not a text file; save the table as .xlsx or CSV")
	}
	rowNames := best.hasRowNames()
	t.open = func() (source, error) {
		return &csvRows{csvScanner: scan(t.separator), table: t, rowNames: rowNames}, nil
	}
	return t, t.rewind()
}

// declaredSeparator reads Excel's "sep=;" line, and returns 0 if there is none.
func declaredSeparator(text textFile) byte {
	head, _ := io.ReadAll(io.LimitReader(text.open(), 8)) // the scanner will meet any error
	rest, ok := strings.CutPrefix(strings.ToLower(strings.TrimPrefix(string(head), `"`)), "sep=")
	if !ok || rest == "" || !strings.ContainsAny(rest[:1], ",;\t|:^~") {
		return 0
	}
	return rest[0]
}

// fitsBetter compares the readings of a file under two separators.
func fitsBetter(p, than preview) bool {
	if len(p.rows) == 0 || len(than.rows) == 0 {
		return len(p.rows) > 0 && than.err != nil
	}
	width := func(p preview) int { return len(p.rows[p.header].cells) }
	return cmp.Or(
		cmp.Compare(p.matches, than.matches),
		// Decimal commas can make the rows agree, but not the header.
		cmp.Compare(p.agreement()*(width(p)-1), than.agreement()*(width(than)-1)),
	) > 0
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
	table    *table
	rowNames bool
	trimmed  rawRow

	// The first line with fewer cells than the header, as many, and more.
	shortLine, fullLine, longLine int
	longWidth                     int
}

func (c *csvRows) next() (*rawRow, error) {
	row, err := c.csvScanner.next()
	if err != nil || row.line <= c.table.headerLine || isBlank(row.cells) {
		return row, err
	}
	if c.rowNames {
		c.trimmed = rawRow{line: row.line, cells: row.cells[1:]}
		row = &c.trimmed
	}
	// Only a row that comes out as wide as the header confirms where such a cell ends.
	if c.careless >= 0 && len(row.cells) != len(c.table.rawHeader) {
		return nil, strayQuote(row.line, c.careless)
	}
	if c.multiline {
		if err := c.checkSwallowedRows(row); err != nil {
			return nil, err
		}
	}
	return row, c.checkWidth(row)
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
func (c *csvRows) checkSwallowedRows(row *rawRow) error {
	width := len(c.table.rawHeader)
	for column, cell := range row.cells {
		lines := strings.Split(cell, "\n")
		if len(lines) == 1 || width < 3 {
			continue
		}
		count := func(line string) int { return strings.Count(line, string(rune(c.separator))) }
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
