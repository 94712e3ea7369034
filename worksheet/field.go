package worksheet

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
	// integer, dateTime or uri.
	Type string
	// List tells that the value may be a list of that type.
	List               bool
	Description, Units string
	Roles              Role
	// Headers are the other names of the field's column.
	Headers []string
	// Codes are the values that its list allows, if it has one.
	Codes []string
	// Derived tells that the value is a UID, the time of receipt, or taken from
	// the sample tree, so that nobody types it.
	Derived bool
	// Create and Check are its scripts.
	Create, Check string
}

// IsNumber reports whether the field's type is a real or an integer.
func (f *Field) IsNumber() bool {
	return f.Type != "string" && f.Type != "uri" && !f.IsDate()
}

// IsDate reports whether the field's type is dateTime.
func (f *Field) IsDate() bool { return f.Type == "dateTime" }
