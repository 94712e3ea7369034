package library

import (
	"github.com/shopspring/decimal"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/trig"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Mathematics",
		logarithmic("LN", value.Ln, "The natural logarithm. A number that is not above 0 fails.",
			examples("LN(10)", "2.30258509299")),
		logarithmic("LOG10", func(x decimal.Decimal) (value.Value, error) { return value.Log(x, decimal.NewFromInt(10)) },
			"The logarithm to base 10. A number that is not above 0 fails.", examples("-LOG10(0.001)", "3")),
		logarithmic("EXP", value.Exp, "Euler's number raised to this power.", examples("EXP(1)", "2.71828182846")),
		trigonometric("SIN", "radians", trig.Sin, "The sine of an angle.", examples("SIN(30 * PI / 180)", "0.5")),
		trigonometric("COS", "radians", trig.Cos, "The cosine of an angle.", examples("COS(1)", "0.540302305868")),
		trigonometric("TAN", "radians", trig.Tan, "The tangent of an angle.", examples("TAN(1)", "1.55740772465")),
		trigonometric("ATAN", "tangent", trig.Atan, "The angle with this tangent, in radians.", examples("ATAN(1)", "0.785398163397")),
		withinOne(trigonometric("ASIN", "sine", trig.Asin, "The angle with this sine, in radians. A number outside -1 to 1 fails.",
			examples("ASIN(0.5)", "0.523598775598"))),
		withinOne(trigonometric("ACOS", "cosine", trig.Acos, "The angle with this cosine, in radians. A number outside -1 to 1 fails.",
			examples("ACOS(-1)", "3.14159265359"))),
		eval.Func{
			Name: "ATAN2", Params: params(aNumber("x"), aNumber("y")), Returns: eval.Number,
			Summary:  "The angle from the x axis to the point, from -π to π, with `x` first as in a spreadsheet. The origin gives VOID.",
			Examples: examples("ATAN2(0, 2)", "1.57079632679", "ATAN2(-1, -1)", "-2.35619449019"),
			Run:      direction,
		},
	)
}

// logarithmSteps is the price of one logarithm or exponential.
const logarithmSteps = 2000

func logarithmic(name string, compute func(decimal.Decimal) (value.Value, error), summary string, shown []eval.Example) eval.Func {
	return eval.Func{
		Name: name, Params: params(aNumber("number")), Returns: eval.Number, Summary: summary, Examples: shown,
		Run: func(c eval.Call) (value.Value, error) {
			// Writing a result as small as 10^-n takes the square of n.
			weight := c.Args[0].Weight()
			if err := c.Spend(logarithmSteps + weight*weight/1000); err != nil {
				return value.Void, err
			}
			return compute(c.Decimal(0))
		},
	}
}

func trigonometric(name, param string, compute func(decimal.Decimal) decimal.Decimal, summary string, shown []eval.Example) eval.Func {
	return eval.Func{
		Name: name, Params: params(aNumber(param)), Returns: eval.Number, Summary: summary, Examples: shown,
		Run: func(c eval.Call) (value.Value, error) {
			if err := c.Spend(trig.Cost(c.Decimal(0))); err != nil {
				return value.Void, err
			}
			return value.Rounded(compute(c.Decimal(0)))
		},
	}
}

func withinOne(f eval.Func) eval.Func {
	run := f.Run
	f.Run = func(c eval.Call) (value.Value, error) {
		if c.Decimal(0).Abs().GreaterThan(decimal.NewFromInt(1)) {
			return value.Void, &value.Mismatch{Value: c.Args[0], Wanted: "a number from -1 to 1"}
		}
		return run(c)
	}
	return f
}

func direction(c eval.Call) (value.Value, error) {
	x, y := c.Decimal(0), c.Decimal(1)
	if x.IsZero() && y.IsZero() {
		return value.Void, nil
	}
	if err := c.Spend(trig.Cost(x, y)); err != nil {
		return value.Void, err
	}
	return value.Rounded(trig.Direction(x, y))
}
