package export

import (
	"cmp"
	"encoding/csv"
	"io"

	"github.com/niclstream/niclstream/internal/report"
)

func writeCSV(w io.Writer, table *Table, source Source) error {
	return table.WriteCSV(w, source, func(*Row, []string) error { return nil })
}

// WriteCSV writes the rows of a source, and shows each to observe with its cells as the file has them.
func (t *Table) WriteCSV(w io.Writer, source Source, observe func(row *Row, cells []string) error) error {
	// Given a bufio.Writer itself, the library would flush that one, even after a failure.
	out := csv.NewWriter(struct{ io.Writer }{w})
	cells := make([]string, len(t.Columns))
	for i := range t.Columns {
		cells[i] = GuardCell(t.Columns[i].Name)
	}
	if err := out.Write(cells); err != nil {
		return err
	}
	err := t.eachRow(source, func(row *Row) error {
		for i, value := range row.Cells {
			if cells[i] = value.String(); !value.IsNumber() {
				cells[i] = GuardCell(cells[i])
			}
		}
		return cmp.Or(out.Write(cells), observe(row, cells))
	})
	// Even after a failure, so that the file ends with a whole row.
	out.Flush()
	return cmp.Or(err, out.Error())
}

// GuardCell puts a space before text that a spreadsheet would run, and escapes what a terminal would.
func GuardCell(text string) string {
	text = report.PrintableCell(text)
	startsPlainly := text == "" || 'A' <= text[0] && text[0] <= 'z' || '0' <= text[0] && text[0] <= '9'
	if startsPlainly || report.SafeCell(text) == text {
		return text
	}
	return " " + text
}
