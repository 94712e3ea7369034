package rulediff

import (
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
)

// A Change is what became of a table, a field or a file.
type Change string

// The changes.
const (
	Added   Change = "added"
	Removed Change = "removed"
	Changed Change = "changed"
)

// A Diff is how a workbook differs from an older one.
type Diff struct {
	Tables []Table
	// Files are those that hold no worksheet: reference tables, functions, scripts and forms.
	Files []File
	// Outdated names the tables of both workbooks whose rules differ, by their own rows or by anything that they use.
	Outdated []string
	// RowRules are the rules across rows that are new, or may read something else now.
	RowRules []RowRule
}

// A Table is a worksheet that differs.
type Table struct {
	// Name is PRODUCT/TABLE.
	Name   string
	Change Change
	// Fields is empty for a table that is removed.
	Fields    []Field
	Reordered bool
}

// A Field is a row of a worksheet that differs.
type Field struct {
	// Name also tells the period of a field that has several rows.
	Name   string
	Change Change
	Cells  []Cell
}

// A Cell is a cell that differs. Header is that of its column.
type Cell struct{ Header, Old, New string }

// Empty reports whether the workbooks say the same.
func (d *Diff) Empty() bool { return len(d.Tables)+len(d.Files) == 0 }

// Outdates reports whether any stored record can be outdated by the change. Even a new
// table can have records: those that were sent before it, and rejected.
func (d *Diff) Outdates() bool {
	return len(d.Outdated) > 0 || slices.ContainsFunc(d.Tables, func(t Table) bool { return t.Change != Changed })
}

// Compare returns how next differs from old, which is nil before the first workbook.
func Compare(old, next *worksheet.Workbook) (*Diff, error) {
	before, after := contentsOf(old), contentsOf(next)
	d := &Diff{}
	for _, name := range after.tables {
		table := Table{Name: name, Change: Changed}
		if before.rows[name] == nil {
			table.Change = Added
		}
		if table.compare(before.rows[name], after.rows[name]); len(table.Fields) > 0 || table.Reordered {
			d.Tables = append(d.Tables, table)
		}
	}
	for _, name := range before.tables {
		if after.rows[name] == nil {
			d.Tables = append(d.Tables, Table{Name: name, Change: Removed})
		}
	}
	var err error
	if d.Files, err = compareFiles(before, after); err != nil {
		return nil, err
	}
	d.Outdated = outdatedTables(old, next)
	d.RowRules = changedRowRules(before, after, d.Outdated)
	return d, nil
}

func outdatedTables(old, next *worksheet.Workbook) (names []string) {
	if old == nil {
		return nil
	}
	digests := record.TableDigests(old)
	for _, sheet := range next.Worksheets() {
		if was, had := digests[record.TableName{Product: sheet.Product(), Table: sheet.Table()}]; had && was != sheet.Digest() {
			names = append(names, sheet.String())
		}
	}
	slices.Sort(names)
	return names
}

// contents are a workbook's definitions, by table.
type contents struct {
	workbook *worksheet.Workbook // nil for none
	tables   []string
	rows     map[string][]row
	// worksheetFiles are the files that hold them.
	worksheetFiles map[string]bool
}

// A row is a definition, and the name by which it is found in the other workbook.
type row struct {
	worksheet.Definition
	name string
}

func contentsOf(workbook *worksheet.Workbook) contents {
	c := contents{workbook: workbook, rows: map[string][]row{}, worksheetFiles: map[string]bool{}}
	if workbook == nil {
		return c
	}
	for _, definition := range workbook.Definitions() {
		table := strings.TrimPrefix(definition.Product+"/"+definition.Table, "/")
		if c.rows[table] == nil {
			c.tables = append(c.tables, table)
		}
		r := row{definition, definition.Field}
		if from := r.text("validFrom"); from != "" {
			r.name += " from " + from
		}
		// NEON's files repeat some rows.
		if find(c.rows[table], r.name) == nil {
			c.rows[table] = append(c.rows[table], r)
		}
		c.worksheetFiles[definition.File] = true
	}
	return c
}

func (r *row) text(column string) string {
	if at := slices.IndexFunc(r.Cells, func(c worksheet.Cell) bool { return c.Column == column }); at >= 0 {
		return r.Cells[at].Text
	}
	return ""
}

func find(rows []row, name string) *row {
	if at := slices.IndexFunc(rows, func(r row) bool { return r.name == name }); at >= 0 {
		return &rows[at]
	}
	return nil
}

func (t *Table) compare(before, after []row) {
	var keptBefore, keptAfter []string
	for _, r := range after {
		old := find(before, r.name)
		if old == nil {
			t.Fields = append(t.Fields, Field{r.name, Added, compareCells(nil, &r)})
			continue
		}
		keptAfter = append(keptAfter, r.name)
		if cells := compareCells(old, &r); len(cells) > 0 {
			t.Fields = append(t.Fields, Field{r.name, Changed, cells})
		}
	}
	for _, r := range before {
		if find(after, r.name) == nil {
			t.Fields = append(t.Fields, Field{Name: r.name, Change: Removed})
		} else {
			keptBefore = append(keptBefore, r.name)
		}
	}
	t.Reordered = !slices.Equal(keptBefore, keptAfter)
}

// namingColumns say which row it is, and so never differ.
var namingColumns = []string{"productID", "table", "fieldName", "validFrom"}

// compareCells takes nil for the old row of a new field.
func compareCells(old, next *row) (cells []Cell) {
	for i, cell := range next.Cells {
		was := ""
		if old != nil {
			was = old.Cells[i].Text
		}
		if was != cell.Text && !slices.Contains(namingColumns, cell.Column) {
			cells = append(cells, Cell{cell.Header, was, cell.Text})
		}
	}
	return cells
}
