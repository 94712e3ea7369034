package worksheet

import (
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// A Role is a set of the parts that a field plays in its worksheet.
type Role uint8

// The roles of a field.
const (
	RoleStart    Role = 1 << iota // when the activity began
	RoleEnd                       // when it ended
	RoleLocation                  // where it took place
	RoleKey                       // part of what identifies a row
	RolePrimary                   // the row's main sample
	RolePooled                    // a sample that many rows may make
)

// Has reports whether r includes role.
func (r Role) Has(role Role) bool { return r&role != 0 }

// A Field is one row of a worksheet.
type Field struct {
	Name string
	// Type is the dataType: string, real, integer, signed integer, unsigned
	// integer, dateTime, date, boolean or uri.
	Type string
	// List tells that the value may be a list of that type.
	List               bool
	Description, Units string
	Roles              Role
	// Headers are the other names of the field's column.
	Headers []string
	// Codes are the values that its list allows in any period, if it has one.
	Codes []string
	// Derived tells that the value is a UID, the time of receipt, the sign before
	// another field's number, or taken from the sample tree, so that nobody types it.
	Derived bool
	// Create and Check are its scripts. Those of a dated field, like its Description, are its newest period's.
	Create, Check string
	// MissingValues are the cells that mean blank.
	MissingValues []string
	// QualifierOf names the number field whose sign, as in <0.01, this one holds.
	QualifierOf string

	convertsLate bool // its create script gets the cell as text
	parses       bool // that script has a PARSE_ function
	qualified    bool // another field takes the sign before its number
}

// IsNumber reports whether the field's type is a real or an integer.
func (f *Field) IsNumber() bool {
	return f.Type != "string" && f.Type != "uri" && !f.IsDate() && !f.IsBoolean()
}

// IsDate reports whether the field's type is dateTime or date.
func (f *Field) IsDate() bool { return f.Type == "dateTime" || f.IsDay() }

// IsDay reports whether the field's type is date: a calendar day, with no time or zone.
func (f *Field) IsDay() bool { return f.Type == "date" }

// IsBoolean reports whether the field's type is boolean.
func (f *Field) IsBoolean() bool { return f.Type == "boolean" }

// Evidence returns the part of a cell that shows how its file writes dates and
// numbers. A missing value shows nothing, nor does a cell that a script reads in its own way.
func (f *Field) Evidence(cell string) string {
	if f.MissingValues != nil && f.isMissing(tabular.Trim(cell)) || f.convertsLate && f.parses {
		return ""
	}
	if f.qualified {
		_, cell = cutQualifier(tabular.Trim(cell))
	}
	return cell
}
