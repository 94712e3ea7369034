package trig

import (
	"math/big"

	"github.com/shopspring/decimal"
)

// Sin returns the sine of x radians.
func Sin(x decimal.Decimal) decimal.Decimal {
	p := precisionFor(x)
	return toDecimal(p.sin(p.angle(x)))
}

// Cos returns the cosine of x radians.
func Cos(x decimal.Decimal) decimal.Decimal {
	p := precisionFor(x)
	return toDecimal(p.cos(p.angle(x)))
}

// Tan returns the tangent of x radians.
func Tan(x decimal.Decimal) decimal.Decimal {
	p := precisionFor(x)
	angle := p.angle(x)
	return toDecimal(p.quo(p.sin(angle), p.cos(angle)))
}

// Asin returns the arcsine of x, which must be from -1 to 1.
func Asin(x decimal.Decimal) decimal.Decimal {
	p := precisionFor(x)
	sine := p.float(x)
	return toDecimal(p.direction(p.otherLeg(sine), sine))
}

// Acos returns the arccosine of x, which must be from -1 to 1.
func Acos(x decimal.Decimal) decimal.Decimal {
	p := precisionFor(x)
	cosine := p.float(x)
	return toDecimal(p.direction(cosine, p.otherLeg(cosine)))
}

// Atan returns the arctangent of x.
func Atan(x decimal.Decimal) decimal.Decimal {
	p := precisionFor(x)
	return toDecimal(p.atan(p.float(x)))
}

// Direction returns the angle, from -π to π, between the x axis and the point
// (x, y), which must not be the origin.
func Direction(x, y decimal.Decimal) decimal.Decimal {
	p := precisionFor(x, y)
	return toDecimal(p.direction(p.float(x), p.float(y)))
}

// angle returns x less its whole turns.
func (p precision) angle(x decimal.Decimal) *big.Float {
	angle := p.float(x)
	if angle.MantExp(nil) <= 2 {
		return angle
	}
	turn := p.mul(p.int(2), p.pi())
	turns, _ := p.quo(angle, turn).Int(nil)
	return p.sub(angle, p.mul(p.new().SetInt(turns), turn))
}

func (p precision) sin(x *big.Float) *big.Float {
	return p.series(x, p.mul(x, x), func(k int64) (int64, int64) { return -1, 2 * k * (2*k + 1) })
}

func (p precision) cos(x *big.Float) *big.Float {
	return p.series(p.int(1), p.mul(x, x), func(k int64) (int64, int64) { return -1, 2 * k * (2*k - 1) })
}

// pi uses Machin's formula.
func (p precision) pi() *big.Float {
	return p.sub(
		p.mul(p.int(16), p.atanOfSmall(p.quo(p.int(1), p.int(5)))),
		p.mul(p.int(4), p.atanOfSmall(p.quo(p.int(1), p.int(239)))))
}

func (p precision) atanOfSmall(x *big.Float) *big.Float {
	return p.series(x, p.mul(x, x), func(k int64) (int64, int64) { return 1 - 2*k, 2*k + 1 })
}

// atan halves the angle three times, which brings any tangent under 0.2.
func (p precision) atan(x *big.Float) *big.Float {
	for range 3 {
		hypotenuse := p.new().Sqrt(p.add(p.int(1), p.mul(x, x)))
		x = p.quo(x, p.add(p.int(1), hypotenuse))
	}
	return p.mul(p.int(8), p.atanOfSmall(x))
}

func (p precision) direction(x, y *big.Float) *big.Float {
	halfTurn := p.pi()
	if y.Sign() < 0 {
		halfTurn.Neg(halfTurn)
	}
	switch x.Sign() {
	case 0:
		return p.quo(halfTurn, p.int(2))
	case -1:
		return p.add(p.atan(p.quo(y, x)), halfTurn)
	}
	return p.atan(p.quo(y, x))
}

// otherLeg returns √(1 − x²).
func (p precision) otherLeg(x *big.Float) *big.Float {
	return p.new().Sqrt(p.sub(p.int(1), p.mul(x, x)))
}
