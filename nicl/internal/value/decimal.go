package value

import (
	"cmp"
	"math"
	"math/big"
	"math/bits"

	"github.com/shopspring/decimal"
)

// This file is arithmetic on two numbers. Each operation tries machine words
// first and falls back on big decimals.

func bothSmall(a, b Value) bool { return a.ptr == nil && b.ptr == nil }

// align brings two small numbers to one exponent, if both then still fit.
func align(a, b Value) (x, y int64, exponent int32, ok bool) {
	exponent = min(a.small(), b.small())
	x, xFits := scale(a.n, a.small()-exponent)
	y, yFits := scale(b.n, b.small()-exponent)
	return x, y, exponent, xFits && yFits
}

func compareNumbers(a, b Value) int {
	if bothSmall(a, b) {
		if x, y, _, ok := align(a, b); ok {
			return cmp.Compare(x, y)
		}
	}
	// Cmp would first scale one to the other's exponent, which is slow when they are far apart.
	x, y := a.Decimal(), b.Decimal()
	if x.Sign() != y.Sign() || x.IsZero() {
		return cmp.Compare(x.Sign(), y.Sign())
	}
	if gap := int(x.Exponent()-y.Exponent()) + aboutDigits(x.Coefficient()) - aboutDigits(y.Coefficient()); gap > 2 || gap < -2 {
		return x.Sign() * cmp.Compare(gap, 0)
	}
	return x.Cmp(y)
}

func addNumbers(a, b Value) (Value, error) {
	if bothSmall(a, b) {
		x, y, exponent, ok := align(a, b)
		if sum := x + y; ok && (sum > x) == (y > 0) && sum != math.MinInt64 {
			return smallNumber(sum, exponent), nil
		}
	}
	return Number(a.Decimal().Add(b.Decimal()))
}

func negateNumber(v Value) Value {
	if v.ptr != nil {
		return bigNumber(v.Decimal().Neg())
	}
	return smallNumber(-v.n, v.small())
}

func multiplyNumbers(a, b Value) (Value, error) {
	if bothSmall(a, b) {
		exponent := a.small() + b.small()
		if product, ok := multiply(a.n, b.n); ok && fitsSmall(int64(exponent)) {
			return smallNumber(product, exponent), nil
		}
	}
	return Number(a.Decimal().Mul(b.Decimal()))
}

func divideNumbers(a, b Value) (Value, error) {
	if b.Sign() == 0 {
		return Void, nil
	}
	if bothSmall(a, b) {
		if quotient, ok := divideSmall(a, b); ok {
			return quotient, nil
		}
	}
	return Quotient(a.Decimal(), b.Decimal())
}

func divideSmall(a, b Value) (Value, bool) {
	x, y := magnitude(a.n), magnitude(b.n)
	// Shift so that the quotient has at least one digit more than is kept.
	shift := max(0, Precision+1+countDigits(y)-countDigits(x))
	if shift >= len(pow10) {
		return Void, false
	}
	hi, lo := bits.Mul64(x, pow10[shift])
	q, remainder := bits.Div64(hi, lo, y)
	if q == 0 {
		return Int(0), true
	}
	excess := countDigits(q) - Precision
	kept, dropped, half := q/pow10[excess], q%pow10[excess], pow10[excess]/2
	if dropped > half || dropped == half && (remainder != 0 || kept%2 == 1) {
		kept++
	}
	exponent := int64(a.small()) - int64(b.small()) - int64(shift) + int64(excess)
	for kept%10 == 0 {
		kept, exponent = kept/10, exponent+1
	}
	n := int64(kept)
	if (a.n < 0) != (b.n < 0) {
		n = -n
	}
	return smallNumber(n, int32(exponent)), fitsSmall(exponent)
}

// Quotient divides a by b, rounding once, half-even, to Precision digits. Division by zero gives VOID.
func Quotient(a, b decimal.Decimal) (Value, error) {
	if b.IsZero() {
		return Void, nil
	}
	x, y := a.Coefficient(), b.Coefficient()
	shift := max(0, Precision+3+aboutDigits(y)-aboutDigits(x))
	q, remainder := x.QuoRem(x.Mul(x, bigPow10(shift)), y, new(big.Int))
	exponent := int64(a.Exponent()) - int64(b.Exponent()) - int64(shift)
	return fromBig(roundBig(q, exponent, Precision, remainder.Sign() != 0))
}

// RootOfQuotient is the square root of a/b, rounded once. Both must be positive, or a zero.
func RootOfQuotient(a, b decimal.Decimal) (Value, error) {
	x, y := a.Coefficient(), b.Coefficient()
	shift := max(0, 2*(Precision+3)+aboutDigits(y)-aboutDigits(x))
	exponent := int64(a.Exponent()) - int64(b.Exponent()) - int64(shift)
	if exponent%2 != 0 {
		shift, exponent = shift+1, exponent-1
	}
	square, remainder := x.QuoRem(x.Mul(x, bigPow10(shift)), y, new(big.Int))
	root := new(big.Int).Sqrt(square)
	inexact := remainder.Sign() != 0 || new(big.Int).Mul(root, root).Cmp(square) != 0
	return fromBig(roundBig(root, exponent/2, Precision, inexact))
}

// aboutDigits counts the digits of n, to within one.
func aboutDigits(n *big.Int) int { return int(float64(n.BitLen())*math.Log10(2)) + 1 }

func bigPow10(n int) *big.Int {
	return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil)
}

// roundBig rounds half-even to a count of significant digits. With more set,
// the true value is a little further from zero than coefficient says.
func roundBig(coefficient *big.Int, exponent int64, digits int, more bool) (*big.Int, int64) {
	kept := new(big.Int).Abs(coefficient)
	excess := len(kept.String()) - digits
	if excess <= 0 {
		return coefficient, exponent
	}
	unit := bigPow10(excess)
	_, dropped := kept.QuoRem(kept, unit, new(big.Int))
	if half := dropped.Lsh(dropped, 1).Cmp(unit); half > 0 || half == 0 && (more || kept.Bit(0) == 1) {
		kept.Add(kept, big.NewInt(1))
	}
	if coefficient.Sign() < 0 {
		kept.Neg(kept)
	}
	return kept, exponent + int64(excess)
}
