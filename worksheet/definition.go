package worksheet

import (
	"strings"

	"github.com/niclstream/niclstream/internal/period"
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
	columnMissingValues
	columnQualifierOf
	columnCSVHeader
	columnFulcrumPath
	columnFulcrumForm
	columnValidFrom
	columnValidUntil
	columnCount
)

var columnNames = [columnCount]string{
	"productID", "table", "fieldName", "description", "units", "dataType", "parserToCreate", "entryValidationRulesParser",
	"lovName", "role", "sampleClass", "barcodeOf", "missingValues", "qualifierOf", "csvHeader", "fulcrumPath", "fulcrumForm",
	validFrom, validUntil,
}

// plainNames are the headers that stand for NEON's where those are absent.
var plainNames = [columnCount]string{
	columnProduct: "dpID", columnField: "field", columnType: "type", columnCreate: "create", columnCheck: "check",
}

// A definition is one row of a worksheet file: the cells that define a field.
type definition struct {
	file  string
	line  int
	cells [columnCount]string
	// headers are the names under which its file has the columns.
	headers *[columnCount]string

	period period.Period
	// history is set on the newest row of a dated field. It has all the field's rows, the oldest first.
	history []*definition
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
	p.cell, p.text, p.offset = d.headers[c], d.cells[c], offset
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
