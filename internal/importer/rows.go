package importer

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/niclstream/niclstream/worksheet/tabular"
)

// A row is a row of an input file, read by column name.
type row struct {
	line    int
	cells   []string
	columns map[string]int
}

// raw returns a cell, or "" if there is no such column.
func (r row) raw(column string) string {
	if i, ok := r.columns[tabular.Fold(column)]; ok {
		return tabular.Trim(r.cells[i])
	}
	return ""
}

// get is raw, with the NA that R writes for an empty cell made empty again.
func (r row) get(column string) string {
	if cell := r.raw(column); cell != "NA" {
		return cell
	}
	return ""
}

func readRows(file inputFile, required ...string) ([]row, error) {
	reader, err := tabular.FromBytes(file.name, file.data, tabular.Options{Expect: required})
	if err != nil {
		return nil, err
	}
	columns := map[string]int{}
	for i, name := range reader.Header() {
		columns[tabular.Fold(name)] = i
	}
	for _, name := range required {
		if _, ok := columns[tabular.Fold(name)]; !ok {
			return nil, fmt.Errorf("%s has no column %s; its columns are %s", file.name, name, some(reader.Header()))
		}
	}
	var rows []row
	for {
		next, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return rows, nil
		}
		if err != nil {
			return nil, err
		}
		if len(next.Unnamed) > 0 {
			return nil, fmt.Errorf("%s:%d: column %s has a value but no header; a comma or quote may be out of place",
				file.name, next.Line, next.Unnamed[0].Column)
		}
		rows = append(rows, row{next.Line, slices.Clone(next.Cells), columns})
	}
}
