package value

import "fmt"

// Add is Nicl's +. It joins when either side is text that is not empty.
func Add(a, b Value) (Value, error) {
	switch {
	case a.Kind() == KindNumber && b.Kind() == KindNumber:
		return addNumbers(a, b)
	case a.Kind() == KindText && a.n > 0, b.Kind() == KindText && b.n > 0:
		return Text(a.String() + b.String()), nil
	case a.IsBlank() || b.IsBlank():
		return Void, nil
	case a.Kind() == KindDuration && b.Kind() == KindDate:
		return b.shifted(a)
	case a.Kind() == KindDate && b.Kind() == KindDuration:
		return a.shifted(b)
	case a.Kind() == KindDuration && b.Kind() == KindDuration:
		return Duration(a.n+b.n, int64(a.small())+int64(b.small()))
	}
	return Void, fmt.Errorf("cannot add %s and %s", a.Explain(), b.Explain())
}

// Subtract is Nicl's binary -.
func Subtract(a, b Value) (Value, error) {
	x, y := a.readBeside(b), b.readBeside(a)
	switch {
	case x.Kind() == KindNumber && y.Kind() == KindNumber:
		return addNumbers(x, negateNumber(y))
	case x.Kind() == KindDate && y.Kind() == KindDuration:
		return x.shifted(negateDuration(y))
	case x.Kind() == y.Kind() && (x.Kind() == KindDate || x.Kind() == KindDuration):
		return Duration(x.n-y.n, int64(x.small())-int64(y.small()))
	case a.IsBlank() || b.IsBlank():
		return Void, nil
	}
	return Void, fmt.Errorf("cannot subtract %s from %s", b.Explain(), a.Explain())
}

// Multiply is Nicl's *.
func Multiply(a, b Value) (Value, error) {
	if a.IsBlank() || b.IsBlank() {
		return Void, nil
	}
	x, y := a.readBeside(b), b.readBeside(a)
	switch {
	case x.Kind() == KindNumber && y.Kind() == KindNumber:
		return multiplyNumbers(x, y)
	case x.Kind() == KindDuration && y.Kind() == KindNumber:
		return DurationOf(x.Seconds().Mul(y.Decimal()))
	case x.Kind() == KindNumber && y.Kind() == KindDuration:
		return DurationOf(y.Seconds().Mul(x.Decimal()))
	}
	return Void, fmt.Errorf("cannot multiply %s by %s", a.Explain(), b.Explain())
}

// Divide is Nicl's /. Division by zero gives VOID.
func Divide(a, b Value) (Value, error) {
	if a.IsBlank() || b.IsBlank() {
		return Void, nil
	}
	x, y := a.readBeside(b), b.readBeside(a)
	switch {
	case x.Kind() == KindNumber && y.Kind() == KindNumber:
		return divideNumbers(x, y)
	case x.Kind() == KindDuration && y.Kind() == KindDuration:
		return Quotient(x.Seconds(), y.Seconds())
	case x.Kind() == KindDuration && y.Kind() == KindNumber:
		if y.Sign() == 0 {
			return Void, nil
		}
		return DurationOf(x.Seconds().DivRound(y.Decimal(), nanoDigits))
	}
	return Void, fmt.Errorf("cannot divide %s by %s", a.Explain(), b.Explain())
}

// Power is Nicl's ^.
func Power(a, b Value) (Value, error) {
	if a.IsBlank() || b.IsBlank() {
		return Void, nil
	}
	if x, y := a.readBeside(b), b.readBeside(a); x.Kind() == KindNumber && y.Kind() == KindNumber {
		return powerNumbers(x, y)
	}
	return Void, fmt.Errorf("cannot raise %s to the power of %s", a.Explain(), b.Explain())
}

// Negate is Nicl's unary -.
func Negate(v Value) (Value, error) {
	switch x := v.readBeside(Void); {
	case v.IsBlank():
		return Void, nil
	case x.Kind() == KindNumber:
		return negateNumber(x), nil
	case x.Kind() == KindDuration:
		return negateDuration(x), nil
	}
	return Void, fmt.Errorf("cannot negate %s", v.Explain())
}

// readBeside reads text that stands in arithmetic with other as the number or
// date that it spells. Anything else it returns as it is.
func (v Value) readBeside(other Value) Value {
	if v.Kind() != KindText {
		return v
	}
	return v.readText(other.Kind())
}

func (v Value) readText(beside Kind) Value {
	if beside != KindDate {
		if number, err := ToNumber(v); err == nil {
			return number
		}
	}
	if date, err := ToDate(v); err == nil {
		return date
	}
	return v
}
