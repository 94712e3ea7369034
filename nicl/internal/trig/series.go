package trig

import (
	"math/big"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"
)

const (
	resultDigits = 30
	minPrecision = 192
)

// Cost estimates the work of one call on these arguments, in steps of some
// tens of nanoseconds. The series grow with the cube of the precision, and
// writing a result near 10^n in decimal with the square of n.
func Cost(arguments ...decimal.Decimal) int {
	words := int(precisionFor(arguments...)) / 64
	cost := 500*words + words*words*words
	for _, x := range arguments {
		cost += int(x.Exponent()) * int(x.Exponent()) / 50
	}
	return cost
}

// precision is the length in bits of the floats of one computation.
type precision uint

// precisionFor leaves room for cancellation: an argument of n digits can lie
// within about 10^-n of a zero of the function.
func precisionFor(arguments ...decimal.Decimal) precision {
	digits := 0
	for _, x := range arguments {
		digits = max(digits, x.NumDigits()+max(int(x.Exponent()), 0))
	}
	return precision(minPrecision + 7*digits)
}

func (p precision) new() *big.Float { return new(big.Float).SetPrec(uint(p)) }

func (p precision) int(n int64) *big.Float { return p.new().SetInt64(n) }

func (p precision) float(x decimal.Decimal) *big.Float { return p.new().SetRat(x.Rat()) }

func (p precision) add(a, b *big.Float) *big.Float { return p.new().Add(a, b) }
func (p precision) sub(a, b *big.Float) *big.Float { return p.new().Sub(a, b) }
func (p precision) mul(a, b *big.Float) *big.Float { return p.new().Mul(a, b) }
func (p precision) quo(a, b *big.Float) *big.Float { return p.new().Quo(a, b) }

// series sums first, first·x·r(1), first·x²·r(1)·r(2), … until a term no
// longer counts, where r(k) is the fraction that ratio gives.
func (p precision) series(first, x *big.Float, ratio func(k int64) (numerator, denominator int64)) *big.Float {
	sum, term, factor := p.new().Set(first), p.new().Set(first), new(big.Float)
	for k := int64(1); term.Sign() != 0 && sum.MantExp(nil)-term.MantExp(nil) < int(p); k++ {
		numerator, denominator := ratio(k)
		term.Mul(term, x)
		term.Mul(term, factor.SetInt64(numerator))
		term.Quo(term, factor.SetInt64(denominator))
		sum.Add(sum, term)
	}
	return sum
}

func toDecimal(x *big.Float) decimal.Decimal {
	// The decimal package bounds the exponents that it reads more tightly than those that it holds.
	mantissa, exponent, _ := strings.Cut(new(big.Float).SetPrec(minPrecision).Set(x).Text('e', resultDigits-1), "e")
	shift, _ := strconv.Atoi(exponent)
	return decimal.RequireFromString(mantissa).Shift(int32(shift))
}
