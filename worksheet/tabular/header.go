package tabular

import (
	"errors"
	"io"
	"slices"
	"strings"
)

const (
	// previewRows is how many rows that are not empty are searched for the header
	// at first, not counting the comments that a file starts with.
	previewRows = 100
	// maxRowsAbove is how far the search goes if those hold no expected name.
	maxRowsAbove = 10_000
)

// leastCellBytes is what an empty cell takes in memory.
const leastCellBytes = 16

// expectation holds the names that a header is likely to have.
type expectation struct {
	exact, folded map[string]bool
	keepTwins     bool
}

func newExpectation(opts Options) expectation {
	e := expectation{map[string]bool{}, map[string]bool{}, opts.KeepTwins}
	for _, name := range opts.Expect {
		e.exact[name], e.folded[Fold(name)] = true, true
	}
	return e
}

// tellsApart reports whether two headers that fold alike may both stand.
func (e expectation) tellsApart(a, b string) bool {
	return a != b && (e.keepTwins || e.exact[a] && e.exact[b])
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
	header  int // index in rows
	matches int // expected names in the header
	toa5    bool
	err     error // what cut the preview short
}

// readPreview reads depth rows, or fewer once it is well past a likely header.
func readPreview(src source, expect expectation, depth int) preview {
	var p preview
	comments := 0
	for size := 0; len(p.rows) < comments+depth && size < MaxRowBytes; {
		if p.matches > 1 && len(p.body()) >= previewRows {
			break
		}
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
		if comments == len(p.rows) && comments < maxRowsAbove && isComment(row.cells) {
			comments++
		}
		p.rows = append(p.rows, rawRow{line: row.line, cells: slices.Clone(row.cells), quoted: slices.Clone(row.quoted)})
		for _, cell := range row.cells {
			size += len(cell) + leastCellBytes
		}
		if n := expect.matches(row.cells); n > p.matches {
			p.header, p.matches = len(p.rows)-1, n
		}
	}
	if len(p.rows) > 1 && p.rows[0].cells[0] == toa5 {
		p.header, p.matches, p.toa5 = 1, expect.matches(p.rows[1].cells), true
		return p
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

// body returns the rows below the header.
func (p preview) body() []rawRow { return p.rows[p.header+1:] }

func isComment(cells []string) bool { return strings.HasPrefix(cells[0], "#") }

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
