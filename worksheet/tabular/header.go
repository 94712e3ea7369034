package tabular

import (
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
)

// previewRows is how many rows that are not empty are searched for the header.
const previewRows = 100

// expectation holds the names that a header is likely to have.
type expectation struct{ exact, folded map[string]bool }

func newExpectation(names []string) expectation {
	e := expectation{map[string]bool{}, map[string]bool{}}
	for _, name := range names {
		e.exact[name], e.folded[Fold(name)] = true, true
	}
	return e
}

// matches counts the different expected names among cells.
func (e expectation) matches(cells []string) int {
	if len(e.folded) == 0 {
		return 0
	}
	found := map[string]bool{}
	for _, cell := range cells {
		if name := Fold(cell); name != "" && e.folded[name] {
			found[name] = true
		}
	}
	return len(found)
}

// preview is the top of a table, with the row that is taken for its header.
type preview struct {
	rows    []rawRow
	header  int   // index in rows
	matches int   // expected names in the header
	err     error // what cut the preview short
}

func readPreview(src source, expect expectation) preview {
	var p preview
	for size := 0; len(p.rows) < previewRows && size < MaxRowBytes; {
		row, err := src.next()
		if err != nil {
			if !errors.Is(err, io.EOF) {
				p.err = err
			}
			break
		}
		if isBlank(row.cells) {
			continue
		}
		p.rows = append(p.rows, rawRow{line: row.line, cells: slices.Clone(row.cells)})
		for _, cell := range row.cells {
			size += len(cell)
		}
		if n := expect.matches(row.cells); n > p.matches {
			p.header, p.matches = len(p.rows)-1, n
		}
	}
	// One name alone may be a value, or a label in a title row.
	if byShape := headerByShape(p.rows); p.matches == 0 || p.matches == 1 && p.header > byShape && countFilled(p.rows[byShape].cells) > 1 {
		p.header, p.matches = byShape, 0
	}
	return p
}

// headerByShape returns the first row that is about as wide as the table, and
// does not look like a title.
func headerByShape(rows []rawRow) int {
	widest := 0
	for _, row := range rows {
		widest = max(widest, countFilled(row.cells))
	}
	for i, row := range rows {
		filled, first := countFilled(row.cells), Trim(row.cells[0])
		if filled == widest && !strings.HasPrefix(first, "# ") {
			return i
		}
		setApart := i+1 < len(rows) && rows[i+1].line > row.line+1
		if filled*2 > widest && !setApart && !strings.HasSuffix(first, ":") && !strings.HasPrefix(first, "#") {
			return i
		}
	}
	return 0
}

// agreement counts the rows below the header that have as many cells as it.
func (p preview) agreement() int {
	n := 0
	for _, row := range p.rows[p.header:] {
		if width := len(p.rows[p.header].cells); width > 1 && len(row.cells) == width {
			n++
		}
	}
	return n
}

// hasRowNames recognises R's write.table, which numbers the rows in a first
// column, and leaves that column out of the header.
func (p preview) hasRowNames() bool {
	width, reachesEnd := len(p.rows[p.header].cells), false
	for i, row := range p.rows[p.header+1:] {
		if len(row.cells) != width+1 || row.cells[0] != strconv.Itoa(i+1) {
			return false
		}
		reachesEnd = reachesEnd || row.cells[width] != ""
	}
	return reachesEnd && len(p.rows) > p.header+2
}

func isBlank(cells []string) bool {
	for _, cell := range cells {
		if Trim(cell) != "" {
			return false
		}
	}
	return true
}

func countFilled(cells []string) int {
	n := 0
	for _, cell := range cells {
		if Trim(cell) != "" {
			n++
		}
	}
	return n
}
