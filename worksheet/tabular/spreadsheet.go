package tabular

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/niclstream/niclstream/internal/option"
)

// A sheet is a sheet of a spreadsheet in any format.
type sheet struct {
	name   string
	hidden bool
	// mayBeUncalculated tells that the file's writer may have left its formulas
	// for a spreadsheet program to work out.
	mayBeUncalculated bool
	// open starts to read the sheet. It returns the merges that its cells won't tell of.
	open func() (sheetScanner, []merge, error)
}

const maxSheets = 10_000

func errTooManySheets() error {
	return fault(0, "the file has over the limit of 10,000 sheets; copy the table into a new file")
}

// Sheets returns the names of a spreadsheet's visible sheets that are not empty,
// for [Options.Sheet]. For a file of another format it returns none.
func Sheets(name string, src io.ReaderAt, size int64) (names []string, err error) {
	content, err := Unpack(name, src, size)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, content.Close()) }()
	_, sheets, err := openSheets(content.SectionReader)
	if err != nil {
		return nil, named(name, err)
	}
	filled, _, err := previewSheets(sheets, "", expectation{})
	return sheetNames(filled), named(name, err)
}

// openSheet opens the named sheet, or else the only one that can be the table.
func openSheet(sheets []sheet, name string, expect expectation) (*table, error) {
	filled, top, err := previewSheets(sheets, name, expect)
	if err != nil {
		return nil, err
	}
	chosen, err := chooseSheet(filled)
	if err != nil {
		return nil, err
	}
	t := &table{sheet: chosen.name}
	if err := t.setHeader(top, expect); err != nil {
		return nil, err
	}
	if others := slices.DeleteFunc(sheetNames(filled), func(name string) bool { return name == chosen.name }); len(others) > 0 {
		t.warn(advise(0, "only the sheet %q is read, not %s; %v chooses another", chosen.name, quoteAll(others), option.Sheet))
	}
	t.open = func() (source, error) { return chosen.rows(t, expect) }
	return t, t.rewind()
}

// A filledSheet has content, and so many expected names in its header.
type filledSheet struct {
	sheet
	matches int
}

// previewSheets returns the named sheet, or every visible one with content, and
// the top of the first that matches best.
func previewSheets(sheets []sheet, name string, expect expectation) (filled []filledSheet, best preview, err error) {
	var all []string
	for _, s := range sheets {
		all = append(all, s.name)
		if name == "" && s.hidden || name != "" && !strings.EqualFold(Trim(name), Trim(s.name)) {
			continue
		}
		rows, err := s.rows(nil, expect)
		if err != nil {
			return nil, best, err
		}
		p := readPreview(rows, expect, previewRows)
		if p.err != nil {
			return nil, best, p.err
		}
		if len(p.rows) == 0 {
			continue
		}
		if filled == nil || p.matches > best.matches {
			best = p
		}
		filled = append(filled, filledSheet{s, p.matches})
	}
	if name != "" && len(filled) == 0 {
		return nil, best, fault(0, "there is no sheet %q with content; the sheets are %s", name, quoteAll(all))
	}
	return filled, best, nil
}

// chooseSheet returns the only sheet that can be the table.
func chooseSheet(filled []filledSheet) (filledSheet, error) {
	if len(filled) == 0 {
		return filledSheet{}, nil
	}
	best := slices.MaxFunc(filled, func(a, b filledSheet) int { return cmp.Compare(a.matches, b.matches) })
	rivals := slices.DeleteFunc(slices.Clone(filled), func(s filledSheet) bool { return s.matches*2 < best.matches })
	if len(rivals) > 1 {
		return best, advise(0, "the sheets %s could each be the table; choose one with %v", quoteAll(sheetNames(rivals)), option.Sheet)
	}
	return best, nil
}

func sheetNames(sheets []filledSheet) []string {
	var names []string
	for _, s := range sheets {
		names = append(names, s.name)
	}
	return names
}

func quoteAll(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = strconv.Quote(name)
	}
	return strings.Join(quoted, ", ")
}

func damaged(line int, cause error) error {
	if e, ok := errors.AsType[*Error](cause); ok {
		return e
	}
	if _, ok := errors.AsType[diskError](cause); ok {
		return cause
	}
	return fault(line, "the file is damaged (%v); copy it again, or save it anew", cause)
}
