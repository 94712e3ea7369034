package nicl

import (
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

// Value is an immutable Nicl value. The zero Value is VOID. Text, dates and
// numbers of up to 18 digits take no allocation.
type Value value.Value

// Kind is the sort of a value.
type Kind uint8

// The kinds of values.
const (
	KindVoid     = Kind(value.KindVoid)
	KindBool     = Kind(value.KindBool)
	KindNumber   = Kind(value.KindNumber)
	KindText     = Kind(value.KindText)
	KindDate     = Kind(value.KindDate)
	KindDuration = Kind(value.KindDuration)
	KindList     = Kind(value.KindList)
	KindSet      = Kind(value.KindSet)
	KindMap      = Kind(value.KindMap)
)

func (k Kind) String() string { return value.Kind(k).String() }

// Text makes a text value.
func Text(s string) Value { return Value(value.Text(s)) }

// Bool makes TRUE or FALSE.
func Bool(b bool) Value { return Value(value.Bool(b)) }

// Int makes a whole number.
func Int(n int64) Value { return Value(value.Int(n)) }

// Number makes a number. It fails beyond 1,000 digits or an exponent of ±10,000.
func Number(d decimal.Decimal) (Value, error) {
	v, err := value.Number(d)
	return Value(v), err
}

// Date makes the instant t, which keeps a named zone. It is VOID outside the years 1 to 9999.
func Date(t time.Time) Value {
	v, _ := value.Date(t)
	return Value(v)
}

// List makes a list.
func List(items ...Value) Value { return Value(value.List(inward(items))) }

func inward(values []Value) []value.Value {
	inner := make([]value.Value, len(values))
	for i, v := range values {
		inner[i] = value.Value(v)
	}
	return inner
}

// Kind reports the sort of v.
func (v Value) Kind() Kind { return Kind(value.Value(v).Kind()) }

// IsBlank reports whether v is VOID, text of only white space, or an empty collection.
func (v Value) IsBlank() bool { return value.Value(v).IsBlank() }

// IsTrue reports whether v is TRUE.
func (v Value) IsTrue() bool { return value.Value(v).IsTrue() }

// IsDay reports whether v is a calendar day, as a field of [TypeDate] holds. Its Time is midnight in UTC.
func (v Value) IsDay() bool { return value.Value(v).IsDay() }

// Equal is Nicl's =.
func (v Value) Equal(other Value) bool { return value.Equal(value.Value(v), value.Value(other)) }

// String returns the text of v, as + would join it. That of VOID is empty.
func (v Value) String() string { return value.Value(v).String() }

// Literal writes v for people, much as a script would: text in quotes, VOID by name.
func (v Value) Literal() string { return value.Value(v).Literal() }

// Decimal returns a number, or the seconds of a duration, and otherwise zero.
func (v Value) Decimal() decimal.Decimal {
	if v.Kind() == KindDuration {
		return value.Value(v).Seconds()
	}
	return value.Value(v).Decimal()
}

// Time returns a date in the zone that it carries, or else in UTC. For any other kind it is the zero time.
func (v Value) Time() time.Time { return value.Value(v).Time() }

// Len counts the elements of a list, set or map. It is 0 for any other kind.
func (v Value) Len() int { return len(value.Value(v).Items()) }

// Index returns element i, from 0, of a list, set or map.
func (v Value) Index(i int) Value { return Value(value.Value(v).Items()[i]) }

// Keys returns the keys of a map, in the order of Index.
func (v Value) Keys() []string { return slices.Clone(value.Value(v).Keys()) }

// AppendJSON appends v as JSON: a number with all its digits, a date as
// RFC 3339 in UTC, a calendar day as 2024-05-01, a list or set as an array, and VOID as null.
func (v Value) AppendJSON(dst []byte) []byte { return value.Value(v).AppendJSON(dst) }

// MarshalJSON returns what AppendJSON appends.
func (v Value) MarshalJSON() ([]byte, error) { return v.AppendJSON(nil), nil }
