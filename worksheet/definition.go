package worksheet

import (
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/spell"
)

// A column is one of a worksheet file's.
type column int

const (
	columnProduct column = iota
	columnTable
	columnField
	columnDescription
	columnUnits
	columnType
	columnCreate
	columnCheck
	columnList
	columnRole
	columnSampleClass
	columnBarcodeOf
	columnCSVHeader
	columnFulcrumPath
	columnFulcrumForm
	columnCount
)

var columnNames = [columnCount]string{
	"productID", "table", "fieldName", "description", "units", "dataType", "parserToCreate", "entryValidationRulesParser",
	"lovName", "role", "sampleClass", "barcodeOf", "csvHeader", "fulcrumPath", "fulcrumForm",
}

// A definition is one row of a worksheet file: the cells that define a field.
type definition struct {
	file  string
	line  int
	cells [columnCount]string
}

func (d *definition) name() string { return d.cells[columnField] }

// whole returns the place of the row.
func (d *definition) whole() place {
	return place{file: d.file, line: d.line, table: d.cells[columnTable], field: d.name()}
}

// at returns the place of a word in one of the row's cells, or of the cell's start.
func (d *definition) at(c column, word string) place {
	return d.atOffset(c, strings.Index(d.cells[c], word))
}

func (d *definition) atOffset(c column, offset int) place {
	p := d.whole()
	p.cell, p.text, p.offset = columnNames[c], d.cells[c], offset
	return p
}

// difference returns the first column that gives two definitions different meanings.
func (d *definition) difference(other *definition) (column, bool) {
	for c := columnType; c < columnFulcrumForm; c++ {
		if d.cells[c] != other.cells[c] {
			return c, true
		}
	}
	return 0, false
}

// readDefinitions reads a worksheet file. Of a file with several sheets, it passes
// over those that hold something else, such as notes.
func (f *findings) readDefinitions(s source) []*definition {
	tables := f.openTables(s, columnNames[:])
	worksheets := slices.DeleteFunc(slices.Clone(tables), func(t table) bool {
		return t.column("fieldName") < 0 && t.column("dataType") < 0
	})
	if len(worksheets) == 0 && len(tables) > 0 {
		f.errorf(tables[0].header(), "this is not a worksheet: it has no columns table, fieldName and dataType; "+
			"keep data files outside the workbook's folder, and look-up tables in reference/")
	}
	var definitions []*definition
	for _, t := range worksheets {
		if t.require("table", "fieldName", "dataType") {
			t.warnOfMisspeltColumns(columnNames[:])
			definitions = append(definitions, t.definitions()...)
		}
	}
	return definitions
}

// warnOfMisspeltColumns matters because an unknown column is ignored, and with it
// every rule that it holds.
func (t table) warnOfMisspeltColumns(names []string) {
	absent := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return t.column(name) >= 0 })
	for i, header := range t.reader.Header() {
		known := slices.ContainsFunc(names, func(name string) bool { return t.column(name) == i })
		if hint := spell.Hint(header, slices.Values(absent)); !known && hint != "" && header != "entryValidationRulesForm" {
			t.warnf(t.header(), "column %s is ignored%s", header, hint)
		}
	}
}

func (t table) definitions() (definitions []*definition) {
	t.each(columnNames[:], func(line int, cells []string) {
		d := &definition{file: t.file, line: line}
		for c, cell := range cells {
			if cell != "NA" {
				d.cells[c] = strings.Clone(cell) // not to keep the prose of ignored columns
			}
		}
		d.cells[columnProduct] = strings.TrimPrefix(d.cells[columnProduct], neonPrefix)
		switch {
		case d.name() == "" && d.cells[columnType]+d.cells[columnCreate]+d.cells[columnCheck] == "":
			// A note between the fields.
		case d.name() == "":
			t.errorf(d.whole(), "the row has no fieldName")
		case d.cells[columnTable] == "":
			t.errorf(d.whole(), "the row has no table")
		default:
			definitions = append(definitions, d)
		}
	})
	return definitions
}

// groupDefinitions returns the definitions of each product and table. A row
// without a product has that of the row before it, if it is of the same table.
func groupDefinitions(definitions []*definition) (groups [][]*definition) {
	index := map[subject]int{}
	for i, d := range definitions {
		if last := definitions[max(i-1, 0)]; d.cells[columnProduct] == "" &&
			last.file == d.file && last.cells[columnTable] == d.cells[columnTable] {
			d.cells[columnProduct] = last.cells[columnProduct]
		}
		name := subject{d.cells[columnProduct], d.cells[columnTable]}
		at, known := index[name]
		if !known {
			at, index[name] = len(groups), len(groups)
			groups = append(groups, nil)
		}
		groups[at] = append(groups[at], d)
	}
	return groups
}
