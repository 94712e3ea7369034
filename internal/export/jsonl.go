package export

import (
	"io"

	"github.com/niclstream/niclstream/internal/report"
)

// writeJSONLines gives every object all the keys, and a field that may be a list
// always an array, so that a reader can tell the layout from any one line.
func writeJSONLines(w io.Writer, table *Table, source Source) error {
	members := make([]string, len(table.Columns))
	for i := range table.Columns {
		members[i] = "," + string(textValue(table.Columns[i].Name)) + ":"
	}
	members[0] = "{" + members[0][1:]
	var line []byte
	return table.eachRow(source, func(row *Row) error {
		line = line[:0]
		for i, value := range row.Cells {
			if table.Columns[i].List && value != Blank && !value.isList() {
				value = "[" + value + "]"
			}
			line = value.appendJSON(append(line, members[i]...))
		}
		line = report.EscapeJSON(append(line, "}\n"...), 0)
		_, err := w.Write(line)
		return err
	})
}
