package library

import (
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Statistics",
		eval.Func{
			Name: "COUNT", Params: []eval.Param{{Name: "values", Variadic: true}}, Returns: eval.Number, Manual: true,
			Summary:  "How many of the arguments, and of the elements of lists, are not VOID. Empty text counts.",
			Examples: []eval.Example{{Script: "COUNT(('oak', 'elm'), VOID, '')", Want: "3"}},
			Run: func(c eval.Call) (value.Value, error) {
				return value.Int(len(slices.DeleteFunc(value.Flatten(nil, c.Args...), value.Value.IsVoid))), nil
			},
		},
		coreAggregate("MIN", eval.Single, coreExtreme(-1), "The least number, date, duration or text.", "3, (1, 2), VOID", "1"),
		coreAggregate("MAX", eval.Single, coreExtreme(1), "The greatest number, date, duration or text.", "3, 9, 4", "9"),
		coreAggregate("SUM", eval.Single, coreSum, "The exact sum of numbers, or of durations.", "0.1, VOID, 0.2", "0.3"),
		coreAggregate("MEAN", eval.Single, coreMean, "The mean of numbers, or of durations.", "1, VOID, 2", "1.5"),
		coreAggregate("VARIANCE", eval.Number, coreSpread(1, value.Quotient), "The variance of a sample of two numbers or more.", "1, 2, 4", "2.33333333333"),
		coreAggregate("STDDEV", eval.Number, coreSpread(1, value.RootOfQuotient), "The standard deviation of a sample of two numbers or more.", "1, 2, 3", "1"),
		coreAggregate("PVARIANCE", eval.Number, coreSpread(0, value.Quotient), "The variance of a whole population.", "2, 6", "4"),
		coreAggregate("PSTDDEV", eval.Number, coreSpread(0, value.RootOfQuotient), "The standard deviation of a whole population.", "2, 6", "2"),
	)
}

// coreReducer works on one or more values, none blank and none a list.
type coreReducer func(c eval.Call, values []value.Value) (value.Value, error)

func coreAggregate(name string, result eval.Type, reduce coreReducer, summary, args, want string) eval.Func {
	return eval.Func{
		Name: name, Params: []eval.Param{{Name: "values", Variadic: true}}, Returns: result,
		Summary:  summary + " Lists are flattened and blanks skipped; too few values give VOID.",
		Examples: []eval.Example{{Script: name + "(" + args + ")", Want: want}},
		Run: func(c eval.Call) (value.Value, error) {
			values := slices.DeleteFunc(value.Flatten(nil, c.Args...), value.Value.IsBlank)
			if len(values) == 0 {
				return value.Void, nil
			}
			return reduce(c, values)
		},
	}
}

// coreNumbers reads values as numbers, and charges for adding them up: one long number slows every sum.
func coreNumbers(c eval.Call, values []value.Value) ([]value.Value, error) {
	numbers, heaviest := make([]value.Value, len(values)), 0
	for i, v := range values {
		var err error
		if numbers[i], err = value.ToNumber(v); err != nil {
			return nil, err
		}
		heaviest = max(heaviest, numbers[i].Weight())
	}
	return numbers, c.Spend(len(values) * heaviest)
}

func coreExtreme(wanted int) coreReducer {
	return func(c eval.Call, values []value.Value) (value.Value, error) {
		// Text that all spells numbers, as SPLIT_BY gives, is ordered as numbers.
		if numbers, err := coreNumbers(c, values); err == nil {
			values = numbers
		} else if !eval.Recoverable(err) {
			return value.Void, err
		}
		best := values[0]
		for _, v := range values {
			order, ok := value.Compare(v, best)
			if !ok {
				return value.Void, fmt.Errorf("cannot compare %s with %s", v.Explain(), best.Explain())
			}
			if order == wanted {
				best = v
			}
		}
		return best, nil
	}
}

func coreSum(c eval.Call, values []value.Value) (sum value.Value, err error) {
	if slices.ContainsFunc(values, func(v value.Value) bool { return v.Kind() != value.KindDuration }) {
		if values, err = coreNumbers(c, values); err != nil {
			return value.Void, err
		}
	}
	sum = values[0]
	for _, v := range values[1:] {
		if sum, err = value.Add(sum, v); err != nil {
			break
		}
	}
	return sum, err
}

func coreMean(c eval.Call, values []value.Value) (value.Value, error) {
	sum, err := coreSum(c, values)
	if err != nil {
		return value.Void, err
	}
	return value.Divide(sum, value.Int(len(values)))
}

// coreSpread works out (n·Σx² − (Σx)²) / (n·(n − lost)) exactly, so that only finish rounds.
func coreSpread(lost int, finish func(a, b decimal.Decimal) (value.Value, error)) coreReducer {
	return func(c eval.Call, values []value.Value) (value.Value, error) {
		numbers, err := coreNumbers(c, values)
		if err == nil {
			err = c.Spend(coreBigSteps + 10*len(numbers))
		}
		if err != nil || len(numbers) <= lost {
			return value.Void, err
		}
		var sum, squares decimal.Decimal
		for _, number := range numbers {
			x := number.Decimal()
			sum, squares = sum.Add(x), squares.Add(x.Mul(x))
		}
		n := int64(len(numbers))
		return finish(squares.Mul(decimal.NewFromInt(n)).Sub(sum.Mul(sum)), decimal.NewFromInt(n*(n-int64(lost))))
	}
}
