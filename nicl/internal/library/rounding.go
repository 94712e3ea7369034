package library

import (
	"github.com/shopspring/decimal"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Numbers",
		rounding("ROUND", decimal.Decimal.Round,
			"The number rounded to so many places after the point, a half away from zero. `0` gives a whole number, and `-1` tens.",
			examples("ROUND(2.345, 2)", "2.35", "[1250][ROUND(-2)]", "1300")),
		rounding("FLOOR", decimal.Decimal.RoundFloor, "The number rounded down, with places as in `ROUND`.",
			examples("FLOOR(-2.31, 1)", "-2.4")),
		rounding("CEILING", decimal.Decimal.RoundCeil, "The number rounded up, with places as in `ROUND`.",
			examples("CEILING(2.01, 0)", "3")),
		rounding("TRUNCATE", decimal.Decimal.RoundDown, "The number rounded toward zero, with places as in `ROUND`.",
			examples("TRUNCATE(-2.39, 1)", "-2.3")),
		eval.Func{
			Name: "FRACTION", Params: params(aNumber("number")), Returns: eval.Number,
			Summary:  "What `INT` drops: the part after the point, with the number's sign.",
			Examples: examples("FRACTION(-3.25)", "-0.25"),
			Run: func(c eval.Call) (value.Value, error) {
				return value.Number(c.Decimal(0).Sub(c.Decimal(0).RoundDown(0)))
			},
		},
		eval.Func{
			Name: "SIGN", Params: params(aNumber("number")), Returns: eval.Integer,
			Summary:  "-1, 0 or 1, as the number is below, at or above zero.",
			Examples: examples("SIGN(-0.2)", "-1"),
			Run:      func(c eval.Call) (value.Value, error) { return value.Int(c.Args[0].Sign()), nil },
		},
		eval.Func{
			Name: "MOD", Params: params(aNumber("number"), aNumber("divisor")), Returns: eval.Number,
			Summary:  "What is left after dividing, with the divisor's sign, as in a spreadsheet. A divisor of 0 gives VOID.",
			Examples: examples("MOD(-30, 360)", "330", "MOD(7.5, 2)", "1.5"),
			Run:      leftOver(true),
		},
		eval.Func{
			Name: "REMAINDER", Params: params(aNumber("number"), aNumber("divisor")), Returns: eval.Number,
			Summary:  "What is left after dividing, with the number's own sign. A divisor of 0 gives VOID.",
			Examples: examples("REMAINDER(-30, 360)", "-30"),
			Run:      leftOver(false),
		},
	)
}

// farthestPlace lies beyond every digit of every number.
const farthestPlace = value.MaxExponent + value.MaxDigits + 1

func rounding(name string, round func(decimal.Decimal, int32) decimal.Decimal, summary string, shown []eval.Example) eval.Func {
	run := func(c eval.Call) (value.Value, error) {
		number, places := c.Decimal(0), max(c.Int(1), -farthestPlace)
		if places >= -int(number.Exponent()) {
			return c.Args[0], nil
		}
		if err := c.Spend(max(places, -places) / 4); err != nil {
			return value.Void, err
		}
		return value.Number(round(number, int32(places)))
	}
	return eval.Func{
		Name: name, Params: params(aNumber("number"), anInteger("places")), Returns: eval.Number,
		Summary: summary, Examples: shown,
		Prepare: func(s *eval.Site) (eval.Run, error) {
			// Elsewhere the places are optional, so ROUND(mass) is an easy slip.
			if places := s.Args[1]; s.Args[0].Implied && !places.Constant {
				s.Warn("%[1]s(%[2]s) takes %[2]s as the places; write %[1]s(%[2]s, 0) to round it, or %[1]s(@, %[2]s) if that is meant", name, places.Source)
			}
			return run, nil
		},
	}
}

func leftOver(signOfDivisor bool) eval.Run {
	return func(c eval.Call) (value.Value, error) {
		divisor := c.Decimal(1)
		if divisor.IsZero() {
			return value.Void, nil
		}
		if err := c.Spend(c.Args[0].Weight() + c.Args[1].Weight()); err != nil {
			return value.Void, err
		}
		_, rest := c.Decimal(0).QuoRem(divisor, 0)
		if signOfDivisor && rest.Sign() == -divisor.Sign() {
			rest = rest.Add(divisor)
		}
		return value.Number(rest)
	}
}
