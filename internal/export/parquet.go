package export

import (
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"
)

// rowGroupBytes bounds the values of a row group, which the library holds in memory.
const rowGroupBytes = 32 << 20

// writeParquet reads the source twice. A column's type has a fixed number of
// digits, so the first reading finds the type that holds all its values.
func writeParquet(w io.Writer, table *Table, source Source) error {
	columns := make([]parquetColumn, len(table.Columns))
	for i, c := range table.Columns {
		columns[i] = parquetColumn{index: i, kind: c.Kind, list: c.List}
	}
	err := table.eachRow(source, func(row *Row) error {
		for i, value := range row.Cells {
			columns[i].measure(value)
		}
		return nil
	})
	if err != nil {
		return err
	}
	root := orderedGroup{Group: parquet.Group{}}
	for i, c := range table.Columns {
		root.Group[c.Name], root.names = columns[i].settle(), append(root.names, c.Name)
	}
	out := parquet.NewWriter(w, parquet.NewSchema(table.Sheet.Table(), root), parquet.Compression(&parquet.Snappy))
	rows, held := make([]parquet.Row, 1), 0
	err = table.eachRow(source, func(row *Row) error {
		rows[0] = rows[0][:0]
		for i, value := range row.Cells {
			rows[0] = columns[i].appendValues(rows[0], value)
			held += len(value) + columns[i].decimalBytes + 8
		}
		if _, err := out.WriteRows(rows); err != nil || held < rowGroupBytes {
			return err
		}
		held = 0
		return out.Flush()
	})
	if err != nil {
		return err
	}
	return out.Close()
}

// An orderedGroup has its columns in a given order. A parquet.Group sorts them by name.
type orderedGroup struct {
	parquet.Group
	names []string
}

func (g orderedGroup) Fields() []parquet.Field {
	fields := g.Group.Fields()
	slices.SortFunc(fields, func(a, b parquet.Field) int {
		return slices.Index(g.names, a.Name()) - slices.Index(g.names, b.Name())
	})
	return fields
}
