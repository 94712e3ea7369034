package nasis

import (
	"strings"
	"time"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// An array is a value of NASIS. It is never changed.
type array []value.Value

const dateLayout = "01/02/2006"

func one(v value.Value) array { return array{v} }

// at returns the element for position i. A single value stands for all, and none for null.
func (a array) at(i int) value.Value {
	switch {
	case len(a) == 1:
		return a[0]
	case i < len(a):
		return a[i]
	}
	return value.Void
}

// exported gives one value bare, several as a list, and none as VOID.
func (a array) exported() value.Value {
	if len(a) > 1 {
		return value.List(a)
	}
	return a.at(0)
}

func imported(v value.Value, isList bool) array {
	if v.IsVoid() && isList {
		return nil
	}
	elements := value.Flatten(nil, v)
	for i, element := range elements {
		switch element.Kind() {
		case value.KindBool:
			elements[i] = flag(element.IsTrue())
		case value.KindDuration, value.KindMap:
			elements[i] = value.Text(element.String())
		default:
		}
	}
	return elements
}

func flag(b bool) value.Value {
	if b {
		return value.Int(1)
	}
	return value.Int(0)
}

// number gives null for what is no number.
func number(v value.Value) value.Value {
	n, _ := value.ToNumber(v)
	return n
}

func truth(v value.Value) bool {
	if n := number(v); !n.IsVoid() {
		return n.Sign() != 0
	}
	return !v.IsBlank()
}

// text writes a number with six places, and leaves null as it is.
func text(v value.Value) value.Value {
	switch v.Kind() {
	case value.KindNumber:
		return value.Text(v.Decimal().StringFixed(6))
	case value.KindDate:
		return value.Text(v.Time().Format(dateLayout))
	default:
		return v
	}
}

// besideDate reads v as a date if it is text and other is one.
func besideDate(v, other value.Value) value.Value {
	if v.Kind() == value.KindText && other.Kind() == value.KindDate {
		if t, err := time.Parse(dateLayout, v.String()); err == nil {
			v, _ = value.WallDate(t, false)
		}
	}
	return v
}

// compare orders any two values, with null before all others.
func compare(a, b value.Value) int {
	switch {
	case a.IsVoid() && b.IsVoid():
		return 0
	case a.IsVoid():
		return -1
	case b.IsVoid():
		return 1
	}
	if order, ok := value.Compare(besideDate(a, b), besideDate(b, a)); ok {
		return order
	}
	return strings.Compare(text(a).String(), text(b).String())
}

// compute is arithmetic, which gives null where it is not valid. Dates count in days.
func (s *state) compute(at *dialect.Token, op string, a, b value.Value) value.Value {
	a, b = besideDate(a, b), besideDate(b, a)
	switch x, y := number(a), number(b); {
	case !x.IsVoid() && !y.IsVoid():
		return s.Try(at, dialect.Arithmetic[op], x, y)
	case a.Kind() == value.KindDate && b.Kind() == value.KindDate && op == "-":
		return s.Try(at, daysBetween, a, b)
	case a.Kind() == value.KindDate && (op == "+" || op == "-"):
		return s.Try(at, addDays, a, s.compute(at, op, value.Int(0), y))
	}
	return value.Void
}

var (
	daysBetween = dialect.Library("DATE_DIFF", "day")
	addDays     = dialect.Library("DATE_ADD", "day")
)
