package export

import (
	"slices"
	"strings"
	"unicode"

	"github.com/niclstream/niclstream/worksheet"
)

// A Kind is the type of a column's values, or of the items of its lists.
type Kind string

// The kinds have the names that Table Schema gives them.
const (
	Text    Kind = "string"
	Decimal Kind = "number"
	Integer Kind = "integer"
	Time    Kind = "datetime"
	Date    Kind = "date"
	Boolean Kind = "boolean"
)

// IsNumber reports whether k is Decimal or Integer.
func (k Kind) IsNumber() bool { return k == Decimal || k == Integer }

// A Column is a field of the worksheet, or one of the two that an export adds.
type Column struct {
	worksheet.Field
	Kind Kind
}

// CellKind returns the kind of the column's cells in a CSV file, where a list is text.
func (c Column) CellKind() Kind {
	if c.List {
		return Text
	}
	return c.Kind
}

var kindWords = map[Kind]string{
	Text: "text", Decimal: "number", Integer: "whole number", Time: "date and time (UTC)", Date: "date", Boolean: "true or false",
}

// TypeInWords says what the column holds.
func (c Column) TypeInWords() string {
	if c.List {
		return "list: " + kindWords[c.Kind]
	}
	return kindWords[c.Kind]
}

// A Table is the layout of an export: record_id, the fields, and flags.
type Table struct {
	Sheet   *worksheet.Worksheet
	Columns []Column

	fieldColumns map[string]int // the index in Columns of each field
}

// NewTable returns the layout of a worksheet's export.
func NewTable(sheet *worksheet.Worksheet) *Table {
	fields := sheet.Fields()
	t := &Table{Sheet: sheet, fieldColumns: map[string]int{}}
	t.add(worksheet.Field{Name: unusedName("record_id", fields), Type: "string", Description: "What identifies the row in its table"})
	for _, field := range fields {
		field.Description = describe(field, fields)
		t.fieldColumns[field.Name] = len(t.Columns)
		t.add(field)
	}
	t.add(worksheet.Field{Name: unusedName("flags", fields), Type: "string", List: true, Description: flagsDescription})
	return t
}

func (t *Table) add(field worksheet.Field) {
	t.Columns = append(t.Columns, Column{field, kindOf(&field)})
}

// Fields returns the columns that are fields of the worksheet.
func (t *Table) Fields() []Column { return t.Columns[1 : len(t.Columns)-1] }

// Field returns the column of a field, or nil.
func (t *Table) Field(name string) *Column {
	if at, found := t.fieldColumns[name]; found {
		return &t.Columns[at]
	}
	return nil
}

// WithRole returns the index of the first column that has a role, or -1.
func (t *Table) WithRole(role worksheet.Role) int {
	return slices.IndexFunc(t.Columns, func(c Column) bool { return c.Roles.Has(role) })
}

// describe adds to a field's description what ties it to another. Whoever reads a
// number without its qualifier takes a detection limit for a measurement.
func describe(field worksheet.Field, fields []worksheet.Field) string {
	note := ""
	if field.QualifierOf != "" {
		note = "The sign that stood before " + field.QualifierOf + ", as in <0.01"
	} else if at := slices.IndexFunc(fields, func(f worksheet.Field) bool { return f.QualifierOf == field.Name }); at >= 0 {
		note = "Only a limit where " + fields[at].Name + " has a sign"
	}
	if note == "" || field.Description == "" {
		return field.Description + note
	}
	return strings.TrimSuffix(field.Description, ".") + ". " + note
}

// unusedName adds underscores to a name until no field has it. It ignores case, as many readers do.
func unusedName(name string, fields []worksheet.Field) string {
	for slices.ContainsFunc(fields, func(f worksheet.Field) bool { return strings.EqualFold(f.Name, name) }) {
		name += "_"
	}
	return name
}

func kindOf(field *worksheet.Field) Kind {
	switch {
	case field.IsDay():
		return Date
	case field.IsBoolean():
		return Boolean
	case field.IsDate():
		return Time
	case field.Type == "real":
		return Decimal
	case field.IsNumber():
		return Integer
	}
	return Text
}

// FileNames returns a name for each table's file, without an extension. It is the
// table's name, after the product's if another table has the same. The names
// differ even on a file system that ignores case, and none is a reserved one.
func FileNames(workbook *worksheet.Workbook, reserved ...string) map[*worksheet.Worksheet]string {
	namesakes, taken := map[string]int{}, map[string]bool{}
	for _, name := range reserved {
		taken[name] = true
	}
	for _, sheet := range workbook.Worksheets() {
		namesakes[strings.ToLower(plainName(sheet.Table()))]++
	}
	names := map[*worksheet.Worksheet]string{}
	for _, sheet := range workbook.Worksheets() {
		name := plainName(sheet.Table())
		if namesakes[strings.ToLower(name)] > 1 {
			name = plainName(sheet.String())
		}
		for taken[strings.ToLower(name)] {
			name += "_"
		}
		names[sheet], taken[strings.ToLower(name)] = name, true
	}
	return names
}

func plainName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' {
			return r
		}
		return '_'
	}, name)
}
