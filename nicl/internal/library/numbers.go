package library

import (
	"github.com/shopspring/decimal"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	pi, _ := value.ParseNumber("3.14159265359")
	number := []eval.Param{{Name: "number", Type: eval.Number}}
	define("Numbers",
		eval.Func{
			Name: "PI", Returns: eval.Number, Summary: "π, to 12 digits.",
			Examples: []eval.Example{{Script: "2 * PI", Want: "6.28318530718"}},
			Run:      giving(pi),
		},
		eval.Func{
			Name: "NEG", Params: oneValue, Returns: eval.Single, Summary: "A number or a duration with the other sign.",
			Examples: []eval.Example{{Script: "NEG(4)", Want: "-4"}},
			Run:      func(c eval.Call) (value.Value, error) { return value.Negate(c.Args[0]) },
		},
		eval.Func{
			Name: "ABS", Params: oneValue, Returns: eval.Single, Summary: "A number or a duration without its sign.",
			Examples: []eval.Example{{Script: "ABS(-4)", Want: "4"}, {Script: "ABS(2020-01-01 - 2020-01-02)", Want: `{"seconds":86400}`}},
			Run: func(c eval.Call) (value.Value, error) {
				negated, err := value.Negate(c.Args[0])
				if err != nil || negated.Sign() >= 0 {
					return negated, err
				}
				return value.Negate(negated)
			},
		},
		eval.Func{
			Name: "INCR", Params: number, Returns: eval.Number, Summary: "The number plus 1.",
			Examples: []eval.Example{{Script: "[4][INCR]", Want: "5"}},
			Run:      func(c eval.Call) (value.Value, error) { return value.Add(c.Args[0], value.Int(1)) },
		},
		eval.Func{
			Name: "DECR", Params: number, Returns: eval.Number, Summary: "The number minus 1.",
			Examples: []eval.Example{{Script: "[4][DECR]", Want: "3"}},
			Run:      func(c eval.Call) (value.Value, error) { return value.Subtract(c.Args[0], value.Int(1)) },
		},
		eval.Func{
			Name: "SQRT", Params: number, Returns: eval.Number, Summary: "The square root, to 12 digits. A negative number fails.",
			Examples: []eval.Example{{Script: "SQRT(2)", Want: "1.41421356237"}, {Script: "SQRT(-1)", Fail: "SQRT"}},
			Run: func(c eval.Call) (value.Value, error) {
				if c.Args[0].Sign() < 0 {
					return value.Void, &value.Mismatch{Value: c.Args[0], Wanted: "0 or more"}
				}
				if err := c.Spend(bigNumberSteps); err != nil {
					return value.Void, err
				}
				return value.RootOfQuotient(c.Decimal(0), decimal.NewFromInt(1))
			},
		},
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

// bigNumberSteps is the price of a short calculation in big numbers.
const bigNumberSteps = 50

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
			// In other languages the places are optional, so ROUND(mass) is an easy slip.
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
