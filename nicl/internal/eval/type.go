package eval

import "github.com/niclstream/niclstream/nicl/internal/value"

// Type is what a parameter takes or a function returns.
type Type uint8

// The types. As a parameter, List also takes a set, and makes a list of any other single value.
const (
	Any Type = iota
	Bool
	Number
	Integer
	Text
	Date
	Duration
	List
	Set
	Map
	// First, as a result, is whatever the first argument is.
	First
	// Single, as a result, is of any kind but a collection.
	Single
)

var typeKinds = [...]value.Kind{
	Any: value.KindAny, Bool: value.KindBool, Number: value.KindNumber, Integer: value.KindNumber,
	Text: value.KindText, Date: value.KindDate, Duration: value.KindDuration,
	List: value.KindList, Set: value.KindSet, Map: value.KindMap, First: value.KindAny, Single: value.KindAny,
}

// Kind is the kind of the values of type t.
func (t Type) Kind() value.Kind { return typeKinds[t] }

// Convert makes v an argument of type t. It gives VOID for one that counts as missing.
func (t Type) Convert(v value.Value) (value.Value, error) {
	switch {
	case t == Any || v.IsVoid() || v.Kind() == t.Kind() && t != Integer:
		return v, nil
	case t == Text && !v.IsCollection():
		return value.Text(v.String()), nil
	case (t == List || t == Set) && v.IsSequence():
		return v, nil
	case v.IsBlank():
		return value.Void, nil
	}
	switch t {
	case Bool:
		return value.ToBool(v)
	case Number:
		return value.ToNumber(v)
	case Integer:
		n, err := value.ToInt64(v)
		return value.Int(n), err
	case Date:
		return value.ToDate(v)
	case List, Set:
		return value.List([]value.Value{v}), nil
	default:
		return value.Void, &value.Mismatch{Value: v, Wanted: t.Kind().Phrase()}
	}
}
