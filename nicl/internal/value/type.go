package value

// Type is the dataType of a register.
type Type uint8

// The types. An Untyped register holds any value as it is.
const (
	Untyped Type = iota
	TypeString
	TypeReal
	TypeInteger
	TypeSignedInteger
	TypeUnsignedInteger
	TypeDateTime
	TypeURI
	TypeDate
	TypeBoolean
)

// TypeNames holds the name of each type in a worksheet.
var TypeNames = []string{"untyped", "string", "real", "integer", "signed integer", "unsigned integer", "dateTime", "uri", "date", "boolean"}

// Kind is the kind of a single value of type t.
func (t Type) Kind() Kind {
	switch t {
	case Untyped:
		return KindAny
	case TypeString, TypeURI:
		return KindText
	case TypeDateTime, TypeDate:
		return KindDate
	case TypeBoolean:
		return KindBool
	default:
		return KindNumber
	}
}

// Convert makes v a value of type t, a list element by element. A blank
// becomes VOID. Its error is a *Mismatch.
func (t Type) Convert(v Value) (Value, error) {
	switch {
	case t == Untyped:
		return v, nil
	case v.IsBlank():
		return Void, nil
	case v.IsSequence():
		return mapItems(v, t.Convert)
	}
	switch t {
	case TypeString, TypeURI:
		return Text(v.String()), nil
	case TypeReal:
		return ToNumber(v)
	case TypeDateTime:
		date, err := ToDate(v)
		return date.asDateTime(), err
	case TypeDate:
		return toDay(v)
	case TypeBoolean:
		return ToBool(v)
	default:
		n, err := ToInt64(v)
		if t == TypeUnsignedInteger && n < 0 {
			return Void, &Mismatch{Value: v, Wanted: "a whole number, 0 or more"}
		}
		return Int(n), err
	}
}
