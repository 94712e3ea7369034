package value

import (
	"errors"
	"math"
	"math/big"
	"sync"

	"github.com/shopspring/decimal"
)

// Powers and logarithms work in big.Float, which gives the same digits on
// every machine, and pass through guardDigits on their way to Precision, so
// that an exact result such as 9^0.5 comes out exact.
const (
	floatBits   = 256
	guardDigits = 50
	// exactPowerBits bounds the size of a whole power that is worked out in full before rounding.
	exactPowerBits = 4096
)

func powerNumbers(base, exponent Value) (Value, error) {
	switch {
	case exponent.Sign() == 0:
		return Int(1), nil
	case base.Sign() == 0 && exponent.Sign() < 0:
		return Void, nil
	case base.Sign() == 0:
		return Int(0), nil
	}
	b, e := base.Decimal(), exponent.Decimal()
	if n, whole := exponent.Int64(); whole && magnitude(n) <= exactPowerBits/uint64(b.Coefficient().BitLen()) {
		return wholePower(b, n)
	}
	if b.IsNegative() && !e.IsInteger() {
		return Void, errors.New("a negative number has no fractional power")
	}
	logarithm := ln(b.Abs())
	result, err := exp(logarithm.Mul(logarithm, toFloat(e)))
	if err == nil && b.IsNegative() && e.BigInt().Bit(0) == 1 {
		result = negateNumber(result)
	}
	return result, err
}

func wholePower(base decimal.Decimal, n int64) (Value, error) {
	times := max(n, -n)
	power := new(big.Int).Exp(base.Coefficient(), big.NewInt(times), nil)
	exact := decimal.NewFromBigInt(power, base.Exponent()*int32(times))
	if n < 0 {
		return Quotient(decimal.NewFromInt(1), exact)
	}
	return Rounded(exact)
}

// Exp raises e to the power x.
func Exp(x decimal.Decimal) (Value, error) { return exp(toFloat(x)) }

// Ln is the natural logarithm of x.
func Ln(x decimal.Decimal) (Value, error) {
	if !x.IsPositive() {
		return Void, errLogarithm
	}
	return fromFloat(ln(x), 0)
}

// Log is the logarithm of x to a base.
func Log(x, base decimal.Decimal) (Value, error) {
	if !x.IsPositive() || !base.IsPositive() {
		return Void, errLogarithm
	}
	divisor := ln(base)
	if divisor.Sign() == 0 {
		return Void, nil
	}
	return fromFloat(divisor.Quo(ln(x), divisor), 0)
}

var errLogarithm = errors.New("only a number above 0 has a logarithm")

func newFloat(n int64) *big.Float { return new(big.Float).SetPrec(floatBits).SetInt64(n) }

func toFloat(d decimal.Decimal) *big.Float {
	f := newFloat(0).SetInt(d.Coefficient())
	unit := newFloat(0).SetInt(bigPow10(int(max(d.Exponent(), -d.Exponent()))))
	if d.Exponent() < 0 {
		return f.Quo(f, unit)
	}
	return f.Mul(f, unit)
}

// fromFloat rounds f times ten to the power shift.
func fromFloat(f *big.Float, shift int32) (Value, error) {
	d, err := decimal.NewFromString(f.Text('e', guardDigits))
	if err != nil {
		return Void, err
	}
	return Rounded(d.Shift(shift))
}

var (
	ln2  = sync.OnceValue(func() *big.Float { return lnOnePlus(newFloat(1)) })
	ln10 = sync.OnceValue(func() *big.Float { return ln(decimal.NewFromInt(10)) })
)

func ln(x decimal.Decimal) *big.Float {
	// Near 1 the distance from 1 carries all the digits, so take it exactly.
	if offset := x.Sub(decimal.NewFromInt(1)); offset.Abs().LessThan(decimal.New(5, -1)) {
		return lnOnePlus(toFloat(offset))
	}
	mantissa := newFloat(0)
	twos := newFloat(int64(toFloat(x).MantExp(mantissa)))
	return twos.Add(twos.Mul(twos, ln2()), lnOnePlus(mantissa.Sub(mantissa, newFloat(1))))
}

// lnOnePlus sums the series of 2·atanh(u/(u+2)).
func lnOnePlus(u *big.Float) *big.Float {
	power := newFloat(2)
	power.Quo(u, power.Add(power, u))
	square := newFloat(0).Mul(power, power)
	sum, term := newFloat(0).Set(power), newFloat(0)
	for k := int64(3); ; k += 2 {
		if term.Quo(power.Mul(power, square), newFloat(k)); negligible(term, sum) {
			return sum.Add(sum, sum)
		}
		sum.Add(sum, term)
	}
}

func exp(x *big.Float) (Value, error) {
	estimate, _ := newFloat(0).Quo(x, ln10()).Float64()
	if math.Abs(estimate) > MaxExponent+2 {
		return Void, ErrExponent
	}
	tens := int64(estimate)
	rest := newFloat(tens)
	rest.Sub(x, rest.Mul(rest, ln10()))
	sum, term := newFloat(1), newFloat(1)
	for k := int64(1); ; k++ {
		if term.Quo(term.Mul(term, rest), newFloat(k)); negligible(term, sum) {
			return fromFloat(sum, int32(tens))
		}
		sum.Add(sum, term)
	}
}

func negligible(term, sum *big.Float) bool {
	return term.Sign() == 0 || term.MantExp(nil) < sum.MantExp(nil)-floatBits
}

// Scientific is a mantissa that is not negative times ten to any power, rounded once.
func Scientific(mantissa, exponent decimal.Decimal) (Value, error) {
	if mantissa.IsZero() {
		return Int(0), nil
	}
	x := toFloat(exponent)
	return exp(x.Add(x.Mul(x, ln10()), ln(mantissa)))
}
