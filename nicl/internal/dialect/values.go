package dialect

import (
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/numpattern"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// These languages compute in binary floats, which hold more digits than Nicl's
// inexact results and never grow. Here a result is exact up to exactDigits, and
// a quotient that does not end keeps at least leastPlaces after the point.
const (
	exactDigits = 34
	leastPlaces = 6
	// longSteps is the price of arithmetic in big numbers, besides their length.
	longSteps = 30
)

// Arithmetic holds the operators on two numbers. Division by zero gives VOID.
var Arithmetic = map[string]Function{
	"+": bounded(value.Add), "-": bounded(value.Subtract), "*": bounded(value.Multiply),
	"/": divide, "%": Library("REMAINDER"), "**": power,
}

func bounded(operate func(a, b value.Value) (value.Value, error)) Function {
	return func(r *Run, args ...value.Value) (value.Value, error) {
		v, err := operate(args[0], args[1])
		if err != nil || v.Weight()+args[0].Weight()+args[1].Weight() < exactDigits {
			return v, err
		}
		if err := r.Spend(longSteps + (args[0].Weight()+args[1].Weight())/eval.BytesPerStep); err != nil {
			return value.Void, err
		}
		return value.Number(v.Decimal().RoundBank(placesOf(v.Decimal(), exactDigits)))
	}
}

// placesOf returns the places after the point at which a number has so many digits, or its own if they are fewer.
func placesOf(number decimal.Decimal, digits int) int32 {
	return min(int32(digits-1-numpattern.Magnitude(number)), -number.Exponent())
}

func divide(r *Run, args ...value.Value) (value.Value, error) {
	a, b := args[0], args[1]
	short, err := value.Divide(a, b)
	if err != nil || short.IsVoid() {
		return short, err
	}
	if back, err := value.Multiply(short, b); err == nil && value.Equal(back, a) {
		return short, r.Spend((a.Weight() + b.Weight()) / eval.BytesPerStep)
	}
	if err := r.Spend(longSteps + (a.Weight()+b.Weight())/eval.BytesPerStep); err != nil {
		return value.Void, err
	}
	places := int32(exactDigits - 1 - numpattern.Magnitude(short.Decimal()))
	long := a.Decimal().DivRound(b.Decimal(), places)
	switch {
	case long.Mul(b.Decimal()).Equal(a.Decimal()):
		return value.ParseNumber(long.String()) // without its trailing zeros
	case places-(exactDigits-value.Precision) < leastPlaces:
		return value.Number(long.RoundBank(min(places, leastPlaces)))
	}
	return short, nil
}

func power(r *Run, args ...value.Value) (value.Value, error) {
	base := args[0].Decimal()
	times, whole := args[1].Int64()
	if whole && 0 < times && times <= 4*exactDigits && args[0].Weight() < exactDigits {
		exact, err := base.PowInt32(int32(times))
		if err == nil && exact.NumDigits() <= exactDigits {
			r.Owe(longSteps)
			return value.Number(exact)
		}
	}
	const logarithmSteps = 4000
	if err := r.Spend(logarithmSteps + args[0].Weight() + args[1].Weight()); err != nil {
		return value.Void, err
	}
	return value.Power(args[0], args[1])
}

// Comparisons tells, for each operator, whether it holds given the order of its operands.
var Comparisons = map[string]func(order int) bool{
	"<": func(order int) bool { return order < 0 }, "<=": func(order int) bool { return order <= 0 },
	">": func(order int) bool { return order > 0 }, ">=": func(order int) bool { return order >= 0 },
	"==": func(order int) bool { return order == 0 }, "!=": func(order int) bool { return order != 0 },
}

// Plain makes a date or a duration text, for a language that has neither. A date
// that was typed without a zone stays so, or it would be read back as UTC.
func Plain(v value.Value) value.Value {
	switch {
	case v.Kind() != value.KindDate && v.Kind() != value.KindDuration:
		return v
	case v.IsTimeless():
		return value.Text(v.Time().Format(time.DateOnly))
	case v.IsZoneless():
		return value.Text(strings.TrimSuffix(v.String(), "Z"))
	}
	return value.Text(v.String())
}
