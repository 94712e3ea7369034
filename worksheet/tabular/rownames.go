package tabular

import (
	"slices"
	"strconv"
)

// A header that is one cell short of every row has two readings. R's write.table
// starts each row with a name that has no header. Other programs leave the last
// column without one, or end each row with a separator. The wrong choice moves
// every value sideways, so it is made by which reading fits the columns' types.

// countsRows reports whether the rows have one more cell than the header, and
// start with 1, 2, 3 and so on.
func (p preview) countsRows() bool {
	for i, row := range p.body() {
		if row.cells[0] != strconv.Itoa(i+1) {
			return false
		}
	}
	return p.isHeaderShort() && len(p.body()) > 1
}

func (p preview) isHeaderShort() bool {
	width := len(p.rows[p.header].cells)
	return len(p.body()) > 0 && !slices.ContainsFunc(p.body(), func(row rawRow) bool { return len(row.cells) != width+1 })
}

// fillsLastCell reports whether any row has something in its last cell.
func (p preview) fillsLastCell() bool {
	return slices.ContainsFunc(p.body(), func(row rawRow) bool { return row.cells[len(row.cells)-1] != "" })
}

// hasRowNames chooses between the readings, once the columns are described.
func (t *table) hasRowNames(p preview) (bool, error) {
	if !p.isHeaderShort() || !startDifferently(p.body()) {
		return false, nil
	}
	body := p.body()
	// R quotes the header, the row names and all text, but no numbers.
	likeR := p.rows[p.header].isAllQuoted() && !slices.ContainsFunc(body, func(row rawRow) bool { return !row.isQuoted(0) })
	quotesTell := likeR && slices.ContainsFunc(body, hasBareNumber)
	numbered := !slices.ContainsFunc(body, func(row rawRow) bool { return !allDigits(row.cells[0]) })
	asIs, shifted := t.misfits(body, 0, quotesTell), t.misfits(body, 1, quotesTell)
	switch {
	case shifted > asIs:
		return false, nil
	case (asIs-shifted)*2 >= len(body) && shifted*2 < asIs && (likeR || numbered):
		if !likeR {
			t.warn(fault(body[0].line, "each row has one more cell than the header, so its first is taken for a row number, and is not read"))
		}
		return true, nil
	case p.fillsLastCell():
		return likeR && numbered && (quotesTell || !t.hasTypedColumn()), nil
	case numbered && quotesTell:
		return false, fault(body[0].line, "the row has %d cells, but the header has %d; if the first column holds row names, "+
			"give it a header, or else remove the separator that ends each row", len(body[0].cells), len(t.rawHeader))
	case p.countsRows():
		t.warn(fault(body[0].line, "each row ends with one more cell than the header has, which is empty; if the first column holds row numbers, give it a header"))
	}
	return false, nil
}

func startDifferently(rows []rawRow) bool {
	seen := map[string]bool{"": true}
	for _, row := range rows {
		if seen[row.cells[0]] {
			return false
		}
		seen[row.cells[0]] = true
	}
	return true
}

func hasBareNumber(row rawRow) bool {
	for i, cell := range row.cells {
		if !row.isQuoted(i) && isNumber(cell) {
			return true
		}
	}
	return false
}

func (t *table) hasTypedColumn() bool {
	return slices.ContainsFunc(t.described, func(c Column) bool { return c.Holds.isTyped() })
}

// misfits counts the cells that don't suit their columns, if so many cells are
// dropped from the start of each row.
func (t *table) misfits(rows []rawRow, dropped int, quotesTell bool) int {
	n := 0
	for _, row := range rows {
		for i, column := range t.described {
			at := t.columns[i] + dropped
			cell := Trim(row.cells[at])
			quotedNumber := quotesTell && row.isQuoted(at) && (column.Holds == Numbers || column.Holds == WholeNumbers)
			if cell != "" && cell != "NA" && (quotedNumber || !column.Holds.fits(cell)) {
				n++
			}
		}
	}
	return n
}

// quotedColumns tells for each cell of a row whether its column quotes all text,
// as R does. There, NA without quotes is no text but a missing value.
func (p preview) quotedColumns() []bool {
	head := p.rows[p.header]
	if !head.isAllQuoted() {
		return nil
	}
	columns := slices.Repeat([]bool{true}, len(head.cells)+1)
	for _, row := range p.body() {
		for i, cell := range row.cells[:min(len(row.cells), len(columns))] {
			columns[i] = columns[i] && (row.isQuoted(i) || isBareInR(cell))
		}
	}
	return columns
}

// isBareInR reports whether R could have written a cell without quotes.
func isBareInR(cell string) bool {
	return slices.Contains([]string{"", "NA", "NaN", "Inf", "-Inf", "TRUE", "FALSE"}, cell) || isDigit(cell[0]) || isNumber(cell)
}
