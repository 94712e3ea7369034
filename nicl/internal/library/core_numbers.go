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
			Run:      coreConstant(pi),
		},
		eval.Func{
			Name: "NEG", Params: coreValue, Returns: eval.Single, Summary: "A number or a duration with the other sign.",
			Examples: []eval.Example{{Script: "NEG(4)", Want: "-4"}},
			Run:      func(c eval.Call) (value.Value, error) { return value.Negate(c.Args[0]) },
		},
		eval.Func{
			Name: "ABS", Params: coreValue, Returns: eval.Single, Summary: "A number or a duration without its sign.",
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
				if err := c.Spend(coreBigSteps); err != nil {
					return value.Void, err
				}
				return value.RootOfQuotient(c.Decimal(0), decimal.NewFromInt(1))
			},
		},
	)
	define("Dates",
		coreUnit("MICROSECONDS", "0.000001", "1.5ms", "1500"),
		coreUnit("MILLISECONDS", "0.001", "2s", "2000"),
		coreUnit("SECONDS", "1", "1.5min", "90"),
		coreUnit("MINUTES", "60", "90s", "1.5"),
		coreUnit("HOURS", "3600", "DAYS(2)", "48"),
		coreUnit("DAYS", "86400", "2020-03-01 - 2020-02-01", "29"),
	)
}

// coreBigSteps is the price of a short calculation in big numbers.
const coreBigSteps = 50

func coreUnit(name, seconds, example, want string) eval.Func {
	unit, _ := value.ParseNumber(seconds)
	return eval.Func{
		Name: name, Params: coreValue, Returns: eval.Single,
		Summary:  "A duration as a number of this unit, with its fraction; or a number of this unit as a duration.",
		Examples: []eval.Example{{Script: "[" + example + "][" + name + "]", Want: want}},
		Run: func(c eval.Call) (value.Value, error) {
			switch v := c.Args[0]; {
			case v.IsBlank():
				return value.Void, nil
			case v.Kind() == value.KindDuration:
				return value.Divide(v.SecondsNumber(), unit)
			}
			count, err := value.ToNumber(c.Args[0])
			if err != nil {
				return value.Void, &value.Mismatch{Value: c.Args[0], Wanted: "a duration or a number"}
			}
			return value.DurationOf(count.Decimal().Mul(unit.Decimal()))
		},
	}
}
