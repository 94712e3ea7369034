package release

import (
	"io"
	"slices"
	"time"

	"github.com/niclstream/niclstream/internal/export"
	"github.com/niclstream/niclstream/worksheet"
)

// A dataTable is a table of the package, with what was found while its rows were written.
type dataTable struct {
	Table
	Layout *export.Table
	// Name is that of its file, without the folder and the extension.
	Name    string
	File    file
	Columns []dataColumn
	// First and Last are the earliest and latest start or end. They are zero if there is none.
	First, Last time.Time
	notes       rowNotes
}

// A dataColumn is a column as its CSV file has it.
type dataColumn struct {
	export.Column
	Header string
	// Cells are the codes of its list, as the file spells them.
	Cells []string
	// allowed has the Cells, until a row has a value that is none of them. A script
	// may allow that, and the metadata must not then say that the list is closed.
	allowed map[string]bool
}

// IsClosed reports whether the column has a list, and only values from it.
func (c dataColumn) IsClosed() bool { return c.allowed != nil }

func newDataTable(sheet *worksheet.Worksheet, name string) *dataTable {
	t := &dataTable{Table: Table{Product: sheet.Product(), Table: sheet.Table(), Path: "data/" + name + ".csv"}, Layout: export.NewTable(sheet), Name: name}
	for _, column := range t.Layout.Columns {
		c := dataColumn{Column: column, Header: export.GuardCell(column.Name)}
		if len(column.Codes) > 0 && column.Kind == export.Text && !column.List {
			c.allowed = map[string]bool{}
		}
		for _, code := range column.Codes {
			if c.Cells = append(c.Cells, export.GuardCell(code)); c.allowed != nil {
				c.allowed[export.GuardCell(code)] = true
			}
		}
		t.Columns = append(t.Columns, c)
	}
	return t
}

func (b *builder) writeTables() error {
	names := export.FileNames(b.contents.Workbook)
	for _, sheet := range b.contents.Workbook.Worksheets() {
		if b.Covers(sheet.Product()) {
			if err := b.writeTable(newDataTable(sheet, names[sheet])); err != nil {
				return err
			}
		}
	}
	if b.contents.Previous == nil {
		return nil
	}
	b.Previous = b.contents.Previous.Name
	for _, old := range b.contents.Previous.Tables {
		if old.Path != "" && b.Covers(old.Product) && !slices.ContainsFunc(b.Tables, old.isSame) {
			b.add(Table{Product: old.Product, Table: old.Table, Changes: Changes{Removed: old.Rows}})
		}
	}
	return nil
}

func (t Table) isSame(other Table) bool { return t.Product == other.Product && t.Table == other.Table }

func (b *builder) writeTable(t *dataTable) error {
	comparison, err := compareWith(b.contents.Previous, t)
	if err != nil {
		return err
	}
	defer comparison.close()
	t.File, err = b.writeFile(t.Path, func(w io.Writer) error {
		return t.Layout.WriteCSV(w, b.contents.Rows(t.Layout.Sheet), func(row *export.Row, cells []string) error {
			t.observe(row, cells)
			return comparison.add(cells)
		})
	})
	t.Changes = comparison.Changes
	b.tables = append(b.tables, t)
	b.add(t.Table)
	return err
}

func (t *dataTable) observe(row *export.Row, cells []string) {
	t.notes.add(row)
	for i := range t.Columns {
		c := &t.Columns[i]
		if c.allowed != nil && cells[i] != "" && !c.allowed[cells[i]] {
			c.allowed = nil
		}
		if !c.Roles.Has(worksheet.RoleStart | worksheet.RoleEnd) {
			continue
		}
		if at, ok := row.Cells[i].Time(c.Kind); ok {
			if t.First.IsZero() || at.Before(t.First) {
				t.First = at
			}
			if at.After(t.Last) {
				t.Last = at
			}
		}
	}
}
