package nicl

import (
	"fmt"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// Register declares one field of a frame. Its index among the registers given to Compile is its slot.
type Register struct {
	Name string
	Type Type
	// Description is there for scripts that ask for it.
	Description string
	// Create and Check are its scripts. Either may be empty, or NA.
	Create, Check string
	// List names the entry of Options.Lists that LOV checks. "*" leaves it unchecked, with a warning.
	List string
	// Role tells DERIVE_FROM_SAMPLE_TREE what to take, and namedLocation which register to read.
	Role Role
	// FindsSample marks a register that the host reads to find the needed
	// samples, such as a barcode. It is created before anything is derived from
	// them, as the registers with EXISTS are.
	FindsSample bool
	// History, if set, takes the place of Create, Check and List.
	History *History
}

// Role is a set of the things that a register tells about the activity.
type Role uint8

// The roles.
const (
	RoleStart    = Role(eval.RoleStart)
	RoleEnd      = Role(eval.RoleEnd)
	RoleLocation = Role(eval.RoleLocation)
)

// Type is a register's dataType.
type Type uint8

// The types. An Untyped register holds any value as it is. Integers fit an
// int64, and dates lie in the years 1 to 9999.
const (
	Untyped             = Type(value.Untyped)
	TypeString          = Type(value.TypeString)
	TypeReal            = Type(value.TypeReal)
	TypeInteger         = Type(value.TypeInteger)
	TypeSignedInteger   = Type(value.TypeSignedInteger)
	TypeUnsignedInteger = Type(value.TypeUnsignedInteger)
	TypeDateTime        = Type(value.TypeDateTime)
	TypeURI             = Type(value.TypeURI)
	TypeDate            = Type(value.TypeDate) // a calendar day, with no time or zone
	TypeBoolean         = Type(value.TypeBoolean)
)

var plainTypeNames = map[string]Type{"text": TypeString, "number": TypeReal}

// ParseType finds a type by its name in a worksheet, ignoring case. Text stands
// for string, and number for real.
func ParseType(name string) (Type, error) {
	name = strings.Join(strings.Fields(name), " ")
	if t, ok := plainTypeNames[strings.ToLower(name)]; ok {
		return t, nil
	}
	for t := TypeString; int(t) < len(value.TypeNames); t++ {
		if strings.EqualFold(name, t.String()) {
			return t, nil
		}
	}
	known := append(slices.Clone(value.TypeNames[TypeString:]), "text", "number")
	hint := spell.Hint(name, slices.Values(known))
	if meant := foreignTypes[strings.ToLower(name)]; meant != "" {
		hint = "; did you mean " + meant + "?"
	}
	if hint == "" {
		hint = "; it must be one of " + strings.Join(known, ", ")
	}
	return Untyped, fmt.Errorf("unknown dataType '%s'%s", value.Printable(name, 80), hint)
}

// foreignTypes has the dataType for each name that other tools give to one.
var foreignTypes = map[string]string{
	"int": "integer", "bigint": "integer", "float": "number", "double": "number", "decimal": "number", "numeric": "number",
	"str": "text", "char": "text", "character": "text", "varchar": "text", "factor": "text",
	"bool": "boolean", "logical": "boolean", "timestamp": "dateTime", "url": "uri",
}

// String returns the type's name in a worksheet.
func (t Type) String() string {
	if int(t) >= len(value.TypeNames) {
		return fmt.Sprintf("Type(%d)", t)
	}
	return value.TypeNames[t]
}

// IsNumber reports whether t is real or one of the integers.
func (t Type) IsNumber() bool { return value.Type(t).Kind() == value.KindNumber }

// Parse reads a cell as an engine does: trimmed, and VOID if that leaves nothing.
func (t Type) Parse(cell string) (Value, error) {
	v, err := value.Type(t).Convert(cellValue(cell))
	return Value(v), err
}

func cellValue(cell string) value.Value {
	if cell = strings.TrimSpace(cell); cell == "" {
		return value.Void
	}
	return value.Text(cell)
}
