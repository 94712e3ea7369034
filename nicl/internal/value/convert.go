package value

import (
	"errors"
	"strings"
)

// Mismatch says that a value is not what was wanted.
type Mismatch struct { //nolint:errname // it is a verdict on the data more than an error of the program
	Value Value
	// Wanted completes "it must be": "a number".
	Wanted string
}

func (m *Mismatch) Error() string { return m.Value.Describe() + " is not " + m.Wanted }

// mismatch words a failed conversion, with the limit if one was the cause.
func mismatch(v Value, wanted string, cause error) error {
	if limit, ok := errors.AsType[LimitError](cause); ok {
		wanted += " within the limits (" + limit.Error() + ")"
	}
	return &Mismatch{Value: v, Wanted: wanted}
}

// ToNumber returns a number, or reads text as one.
func ToNumber(v Value) (Value, error) {
	var err error
	switch v.Kind() {
	case KindNumber:
		return v, nil
	case KindText:
		var number Value
		if number, err = ParseNumber(strings.TrimSpace(v.text())); err == nil {
			return number, nil
		}
	default:
	}
	return Void, mismatch(v, "a number", err)
}

// ToDate returns a date, or reads text as one.
func ToDate(v Value) (Value, error) {
	var err error
	switch v.Kind() {
	case KindDate:
		return v, nil
	case KindText:
		var date Value
		if date, err = ParseDate(strings.TrimSpace(v.text())); err == nil {
			return date, nil
		}
	default:
	}
	return Void, mismatch(v, "a real date, such as 2020-05-31 or 2020-05-31T14:30", err)
}

// ToInt64 returns a whole number, or reads text as one.
func ToInt64(v Value) (int64, error) {
	number, err := ToNumber(v)
	n, ok := number.Int64()
	switch {
	case ok:
		return n, nil
	case err == nil && number.Decimal().IsInteger():
		return 0, &Mismatch{Value: v, Wanted: "a whole number within ±9,223,372,036,854,775,807"}
	}
	return 0, &Mismatch{Value: v, Wanted: "a whole number"}
}

// ToBool returns a boolean, or reads one from true, false, yes, no, their
// initials in either case, 1 or 0.
func ToBool(v Value) (Value, error) {
	if !v.IsCollection() {
		switch strings.ToLower(strings.TrimSpace(v.String())) {
		case "true", "t", "yes", "y", "1":
			return Bool(true), nil
		case "false", "f", "no", "n", "0":
			return Bool(false), nil
		}
	}
	return Void, &Mismatch{Value: v, Wanted: "TRUE or FALSE"}
}

// Each applies f to v, or to every element of a list or set however deep. A blank becomes VOID.
func Each(v Value, f func(Value) (Value, error)) (Value, error) {
	switch {
	case v.IsBlank():
		return Void, nil
	case v.IsSequence():
		return mapItems(v, func(item Value) (Value, error) { return Each(item, f) })
	}
	return f(v)
}

// mapItems makes a collection like v from f of each item. It returns any other kind as it is.
func mapItems(v Value, f func(Value) (Value, error)) (Value, error) {
	if !v.IsCollection() {
		return v, nil
	}
	items := make([]Value, len(v.Items()))
	for i, item := range v.Items() {
		var err error
		if items[i], err = f(item); err != nil {
			return Void, err
		}
	}
	if v.Kind() == KindSet {
		return Set(items), nil
	}
	c := v.collection()
	return (&collection{items: items, keys: c.keys, index: c.index}).value(v.Kind()), nil
}
