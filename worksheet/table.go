package worksheet

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// A table is one sheet of a workbook's file, being read.
type table struct {
	file   string // with the sheet, if the file has several
	reader *tabular.Reader
	*findings
	peek func(row []string) // if set, sees the whole of each row
}

// openTables opens each sheet of a file. expect helps to find their headers.
func (f *findings) openTables(s source, expect []string) []table {
	sheets, err := tabular.Sheets(s.name, bytes.NewReader(s.data), int64(len(s.data)))
	if err != nil {
		f.unreadable(s.name, err)
		return nil
	}
	if len(sheets) <= 1 {
		sheets = []string{""}
	}
	var tables []table
	for _, sheet := range sheets {
		file := s.name
		if sheet != "" {
			file += "[" + sheet + "]"
		}
		reader, err := tabular.FromBytes(s.name, s.data, tabular.Options{Expect: expect, Sheet: sheet})
		if err != nil {
			f.unreadable(file, err)
			continue
		}
		tables = append(tables, table{file: file, reader: reader, findings: f})
	}
	return tables
}

func (f *findings) unreadable(file string, err error) {
	if fault, ok := errors.AsType[*tabular.Error](err); ok {
		f.errorf(place{file: file, line: fault.Line}, "%s", fault.Message)
		return
	}
	f.errorf(place{file: file}, "%v", err)
}

func (t table) header() place { return place{file: t.file, line: t.reader.HeaderLine()} }

// column returns the index of a column, or -1.
func (t table) column(name string) int {
	name = tabular.Fold(name)
	return slices.IndexFunc(t.reader.Header(), func(header string) bool { return tabular.Fold(header) == name })
}

// require reports whether the table has these columns, and finds fault if not.
func (t table) require(names ...string) bool {
	ok := true
	for _, name := range names {
		if t.column(name) < 0 {
			ok = false
			hint := ""
			if near := spell.Nearest(name, slices.Values(t.reader.Header())); near != "" {
				hint = "; is " + near + " meant to be it?"
			}
			t.errorf(t.header(), "there is no column %s%s", name, hint)
		}
	}
	return ok
}

// each calls do with the trimmed cells of the named columns, "" for a column that
// the table lacks. The slice is reused.
func (t table) each(names []string, do func(line int, cells []string)) {
	columns := make([]int, len(names))
	for i, name := range names {
		columns[i] = t.column(name)
	}
	t.eachOf(columns, do)
}

func (t table) eachOf(columns []int, do func(line int, cells []string)) {
	cells := make([]string, len(columns))
	for {
		row, err := t.reader.Next()
		if err != nil {
			if !errors.Is(err, io.EOF) {
				t.unreadable(t.file, err)
			}
			break
		}
		here := place{file: t.file, line: row.Line}
		if len(row.Unnamed) > 0 {
			t.errorf(here, "column %s has a value but no header; a cell that holds the separator needs double quotes", row.Unnamed[0].Column)
			continue
		}
		if t.peek != nil {
			t.peek(row.Cells)
		}
		for i, column := range columns {
			if cells[i] = ""; column < 0 {
				continue
			}
			cells[i] = tabular.Trim(row.Cells[column])
			if strings.IndexByte(cells[i], 0) >= 0 {
				t.errorf(here, "%s holds a NUL character", t.reader.Header()[column])
			} else if row.Kinds != nil && row.Kinds[column] == tabular.ErrorCell {
				t.errorf(here, "%s is the spreadsheet error %s; start the cell with ' to keep it as text", t.reader.Header()[column], cells[i])
			}
		}
		do(row.Line, cells)
	}
	for _, warning := range t.reader.Warnings() {
		t.warnf(place{file: t.file, line: warning.Line}, "%s", warning.Message)
	}
}

// splitList returns the parts of a cell that are joined by |.
func splitList(cell string) []string {
	var parts []string
	for part := range strings.SplitSeq(cell, "|") {
		if part = tabular.Trim(part); part != "" {
			parts = append(parts, part)
		}
	}
	return parts
}
