package tabular

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"
)

// A dialect is how a text file marks its cells.
type dialect struct {
	separator byte // a space stands for a run of spaces and tabs
	wideGaps  bool // one space alone is part of a cell, and so is a quote
	quoting   quoting
	declared  bool // the file starts with Excel's sep= line
}

// quoting is how a file writes a quote within a cell.
type quoting uint8

const (
	doubled     quoting = iota // "a ""b"""
	escaped                    // "a \"b\" \\", as MySQL writes
	backslashed                // "a \"b\" \", as R's write.table does
	unquoted                   // a "b"
)

// findDialect returns the separator that fits best, and the top of the file as read with it.
func findDialect(text textFile, expect expectation) (dialect, preview) {
	marked := []dialect{{separator: ','}, {separator: ';'}, {separator: '\t'}, {separator: '|'}}
	spaced := []dialect{{separator: ' '}, {separator: ' ', wideGaps: true}}
	if separator := declaredSeparator(text); separator != 0 {
		marked, spaced = []dialect{{separator: separator, declared: true}}, nil
	}
	best, top := bestDialect(text, marked, expect, previewRows)
	if top.matches > 1 || len(expect.folded) == 0 {
		return best, top
	}
	// Names and titles hold spaces too, so spaces part the cells only if nothing else does.
	if d, p := bestDialect(text, spaced, expect, previewRows); p.matches > 1 && top.matches == 0 {
		return d, p
	}
	if top.matches == 0 {
		if d, p := bestDialect(text, slices.Concat(marked, spaced), expect, maxRowsAbove); p.matches > 1 {
			return d, p
		}
	}
	return best, top
}

func bestDialect(text textFile, dialects []dialect, expect expectation, depth int) (best dialect, top preview) {
	for i, d := range dialects {
		if p := d.preview(text, expect, depth); i == 0 || fitsBetter(p, top) {
			best, top = d, p
		}
	}
	return best, top
}

func (d dialect) preview(text textFile, expect expectation, depth int) preview {
	return readPreview(afterLine{newCSVScanner(text, d), 0}, expect, depth)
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

// findQuoting keeps to doubled quotes unless some row of the whole file breaks
// that rule, and every row keeps another.
func (d dialect) findQuoting(text textFile, head rawRow) quoting {
	var others []quoting
	if text.holds('\\') {
		others = append(others, escaped, backslashed)
	}
	if (d.separator == '\t' || d.separator == '|') && !slices.Contains(head.quoted, true) && text.holds('"') {
		others = append(others, unquoted)
	}
	if len(others) == 0 || d.readsCleanly(text, head) {
		return doubled
	}
	for _, d.quoting = range others {
		if d.readsCleanly(text, head) {
			return d.quoting
		}
	}
	return doubled
}

func (d dialect) readsCleanly(text textFile, head rawRow) bool {
	s := newCSVScanner(text, d)
	for {
		row, err := s.next()
		switch {
		case err != nil:
			return errors.Is(err, io.EOF)
		case row.line <= head.line || isBlank(row.cells):
		case s.careless >= 0, s.multiline && s.checkSwallowedRows(row, len(head.cells)) != nil:
			return false
		case d.quoting == unquoted && (len(row.cells) != len(head.cells) || slices.ContainsFunc(row.cells, hasDoubledQuotes)):
			return false
		}
	}
}

// hasDoubledQuotes recognises the work of a program that does quote its cells.
func hasDoubledQuotes(cell string) bool {
	return len(cell) > 3 && cell[0] == '"' && cell[len(cell)-1] == '"' && strings.Contains(cell[1:len(cell)-1], `""`)
}

// holds reports whether the text has a byte. Whoever reads it next will meet any error.
func (t textFile) holds(c byte) bool {
	offset, err := t.find(func(block []byte) int { return bytes.IndexByte(block, c) })
	return err == nil && offset >= 0
}
