package tabular

import (
	"cmp"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"
)

// A sheetCell is a cell of a spreadsheet in any format.
type sheetCell struct {
	column int
	text   string
	kind   Kind
	note   NoteKind // or 0
	shown  string   // the text of the note
	// A formula whose saved result is 0 or empty may never have been worked out.
	formula, zero bool
	below         int // how many more rows it is merged over
}

// A sheetScanner reads one format's sheet.
type sheetScanner interface {
	// scanRow returns the next row's cells from left to right, valid until the next call.
	scanRow() (line int, cells []sheetCell, err error)
	progress() float64
}

// A merge is the first column of cells that are merged over several rows.
type merge struct{ column, first, last int }

// maxMerges bounds what is kept of a sheet's merged cells.
const maxMerges = 1 << 20

func addMerge(merges []merge, m merge) ([]merge, error) {
	switch {
	case m.last <= m.first || m.column < 0 || m.column >= MaxColumns:
		return merges, nil
	case len(merges) == maxMerges:
		return nil, fault(0, "the sheet has more merged cells than the limit of %d; save it as CSV, with a value in each row", maxMerges)
	}
	return append(merges, m), nil
}

func sortMerges(merges []merge) []merge {
	slices.SortFunc(merges, func(a, b merge) int { return cmp.Compare(a.first, b.first) })
	return merges
}

// sheetRows gives the cells of every spreadsheet format the same meaning.
type sheetRows struct {
	sheetScanner
	sheet  sheet
	table  *table // nil while the header is being looked for
	expect expectation
	row    rawRow

	ahead    []merge            // those not yet reached, by their first line
	merged   map[int]mergedCell // by column
	rounded  map[int]bool       // the columns already warned of
	formulas map[int]formulaColumn
}

type mergedCell struct {
	sheetCell
	first int
}

// A formulaColumn is what the formulas of a column have given so far.
type formulaColumn struct {
	firstZero int // a line, or 0
	hasResult bool
}

func (s sheet) rows(t *table, expect expectation) (source, error) {
	scanner, merges, err := s.open()
	if err != nil {
		return nil, damaged(0, err)
	}
	return &sheetRows{
		sheetScanner: scanner, sheet: s, table: t, expect: expect, row: rawRow{kinds: []Kind{}},
		ahead: merges, merged: map[int]mergedCell{}, rounded: map[int]bool{}, formulas: map[int]formulaColumn{},
	}, nil
}

func (s *sheetRows) next() (*rawRow, error) {
	line, cells, err := s.scanRow()
	switch {
	case errors.Is(err, io.EOF):
		return nil, cmp.Or(s.checkFormulas(), err)
	case err != nil:
		return nil, damaged(line, err)
	}
	row := &s.row
	row.line, row.cells, row.kinds, row.notes = line, row.cells[:0], row.kinds[:0], row.notes[:0]
	size := 0
	for _, c := range cells {
		if size += len(c.text); size > MaxRowBytes {
			return nil, errRowTooLong(line)
		}
		s.put(c)
		s.observe(c)
	}
	if size+s.fillMerged() > MaxRowBytes {
		return nil, errRowTooLong(line)
	}
	s.startMerges(cells)
	return row, nil
}

func errRowTooLong(line int) error {
	return fault(line, "the row is longer than the limit of %d MiB", MaxRowBytes>>20)
}

func (s *sheetRows) put(c sheetCell) {
	row := &s.row
	for len(row.cells) <= c.column {
		row.cells, row.kinds = append(row.cells, ""), append(row.kinds, TextCell)
	}
	if strings.Contains(c.text, raisedMark) {
		if c.text, c.shown = splitRaised(c.text); c.shown != c.text {
			c.note = NoteRaised
		}
	}
	row.cells[c.column], row.kinds[c.column] = c.text, c.kind
	if c.note != 0 {
		row.notes = append(row.notes, Note{c.column, c.note, c.shown})
	}
}

func (s *sheetRows) observe(c sheetCell) {
	if c.kind == NumberCell && countDigits(c.text) > keptDigits {
		s.warnOfRounding(c)
	}
	if c.formula && s.sheet.mayBeUncalculated {
		column := s.formulas[c.column]
		if !c.zero {
			column.hasResult = true
		} else if column.firstZero == 0 && s.isWanted(c.column, s.row.line) {
			column.firstZero = s.row.line
		}
		s.formulas[c.column] = column
	}
}

// startMerges remembers the row's cells that are merged with those below.
func (s *sheetRows) startMerges(cells []sheetCell) {
	line := s.row.line
	for ; len(s.ahead) > 0 && s.ahead[0].first <= line; s.ahead = s.ahead[1:] {
		m := s.ahead[0]
		i, found := slices.BinarySearchFunc(cells, m.column, func(c sheetCell, column int) int { return cmp.Compare(c.column, column) })
		if found && m.first == line {
			cells[i].below = m.last - line
		}
	}
	for _, c := range cells {
		// While the header is looked for, a name may come down into its row.
		if c.below > 0 && (s.isWanted(c.column, line) || s.table == nil && s.expect.folded[Fold(c.text)]) {
			s.merged[c.column] = mergedCell{c, line}
		}
	}
}

// fillMerged gives a merged cell's value to each of its rows. A row with nothing
// of its own is only part of a tall row, and stays empty. It returns the size of what it adds.
func (s *sheetRows) fillMerged() (size int) {
	if len(s.merged) == 0 || isBlank(s.row.cells) {
		return 0
	}
	for column, c := range s.merged {
		if s.row.line > c.first+c.below {
			delete(s.merged, column)
			continue
		}
		s.row.notes = slices.DeleteFunc(s.row.notes, func(n Note) bool { return n.Index == column })
		s.put(c.sheetCell)
		size += len(c.text)
	}
	return size
}

// warnOfRounding points at what may be a barcode that lost its last digits when
// the spreadsheet took it for a number.
func (s *sheetRows) warnOfRounding(c sheetCell) {
	if s.rounded[c.column] || !s.isWanted(c.column, s.row.line) {
		return
	}
	s.rounded[c.column] = true
	s.table.warn(fault(s.row.line, "cell %s%d is the number %.40s, of which a spreadsheet keeps only %d digits; "+
		"if the column holds IDs or barcodes, format it as text, and enter them again", columnName(c.column), s.row.line, c.text, keptDigits))
}

// checkFormulas finds zeros that only stand in for results. If no formula of the
// sheet has another result, none was worked out. If some have, they may be true.
func (s *sheetRows) checkFormulas() error {
	anyResult := slices.ContainsFunc(slices.Collect(maps.Values(s.formulas)), func(c formulaColumn) bool { return c.hasResult })
	for _, index := range slices.Sorted(maps.Keys(s.formulas)) {
		column := s.formulas[index]
		if column.firstZero == 0 || column.hasResult {
			continue
		}
		doubt := fault(column.firstZero, "every formula in column %s has 0 or nothing for its result, and the file seems never to have been calculated; "+
			"open it in a spreadsheet program, recalculate all formulas, and save it again", columnName(index))
		if !anyResult && s.table.described != nil {
			return doubt
		}
		s.table.warn(doubt)
	}
	return nil
}

// isWanted reports whether a cell is data that the caller may use.
func (s *sheetRows) isWanted(column, line int) bool {
	if s.table == nil || line <= s.table.headerLine {
		return false
	}
	i, named := slices.BinarySearch(s.table.columns, column)
	return named && s.table.wants(i)
}
