package export

import (
	"encoding/csv"
	"io"

	"github.com/niclstream/niclstream/internal/report"
)

func writeCSV(w io.Writer, table *Table, source Source) error {
	// Given a bufio.Writer itself, the library would flush that one, even after a failure.
	out := csv.NewWriter(struct{ io.Writer }{w})
	defer out.Flush()
	cells := table.CSVHeader()
	if err := out.Write(cells); err != nil {
		return err
	}
	return table.EachRow(source, func(row *Row) error { return out.Write(row.AppendCSV(cells[:0])) })
}

// CSVHeader returns the names of the columns as a CSV file has them.
func (t *Table) CSVHeader() []string {
	header := make([]string, len(t.Columns))
	for i := range t.Columns {
		header[i] = GuardCell(t.Columns[i].Name)
	}
	return header
}

// AppendCSV appends the row's cells as a CSV file has them.
func (r *Row) AppendCSV(cells []string) []string {
	for _, value := range r.Cells {
		if value.IsNumber() {
			cells = append(cells, string(value))
		} else {
			cells = append(cells, GuardCell(value.String()))
		}
	}
	return cells
}

// GuardCell puts a space before text that a spreadsheet would run.
func GuardCell(text string) string {
	startsPlainly := text == "" || 'A' <= text[0] && text[0] <= 'z' || '0' <= text[0] && text[0] <= '9'
	if startsPlainly || report.SafeCell(text) == text {
		return text
	}
	return " " + text
}
