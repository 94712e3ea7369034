package library

import (
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Dates",
		durationUnit("MICROSECONDS", "0.000001", "1.5ms", "1500"),
		durationUnit("MILLISECONDS", "0.001", "2s", "2000"),
		durationUnit("SECONDS", "1", "1.5min", "90"),
		durationUnit("MINUTES", "60", "90s", "1.5"),
		durationUnit("HOURS", "3600", "DAYS(2)", "48"),
		durationUnit("DAYS", "86400", "2020-03-01 - 2020-02-01", "29"),
	)
}

func durationUnit(name, seconds, example, want string) eval.Func {
	unit, _ := value.ParseNumber(seconds)
	return eval.Func{
		Name: name, Params: oneValue, Returns: eval.Single,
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
