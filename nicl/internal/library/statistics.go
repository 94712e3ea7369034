package library

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Statistics",
		eval.Func{
			Name: "COUNT", Params: []eval.Param{{Name: "values", Variadic: true, Forgiving: true}}, Returns: eval.Number, Manual: true,
			Summary: "How many of the arguments, and of the elements of lists, are not VOID. Empty text counts. An argument that fails counts as 0, " +
				"unless it has reached a limit or reads other rows or samples.",
			Examples: []eval.Example{{Script: "COUNT(('oak', 'elm'), VOID, '')", Want: "3"}, {Script: "COUNT((NUM(x), 1))", Set: `{"x":"abc"}`, Want: "1"}},
			Run: func(c eval.Call) (value.Value, error) {
				return value.Int(len(slices.DeleteFunc(value.Flatten(nil, c.Args...), value.Value.IsVoid))), nil
			},
		},
		aggregate("MIN", eval.Single, extreme(-1), "The least number, date, duration or text.", "3, (1, 2), VOID", "1"),
		aggregate("MAX", eval.Single, extreme(1), "The greatest number, date, duration or text.", "3, 9, 4", "9"),
		aggregate("SUM", eval.Single, sumOf, "The exact sum of numbers, or of durations.", "0.1, VOID, 0.2", "0.3"),
		aggregate("MEAN", eval.Single, meanOf, "The mean of numbers, or of durations.", "1, VOID, 2", "1.5"),
		aggregate("VARIANCE", eval.Number, spread(1, value.Quotient), "The variance of a sample of two numbers or more.", "1, 2, 4", "2.33333333333"),
		aggregate("STDDEV", eval.Number, spread(1, value.RootOfQuotient), "The standard deviation of a sample of two numbers or more.", "1, 2, 3", "1"),
		aggregate("PVARIANCE", eval.Number, spread(0, value.Quotient), "The variance of a whole population.", "2, 6", "4"),
		aggregate("PSTDDEV", eval.Number, spread(0, value.RootOfQuotient), "The standard deviation of a whole population.", "2, 6", "2"),
		eval.Func{
			Name: "MEDIAN", Params: params(anyNumberOf(anyValue("values"))), Returns: eval.Single,
			Summary: "The middle value, with lists flattened and blanks skipped. Of an even count it is halfway between the middle two, " +
				"or for texts the later of them. Texts that all spell numbers count as numbers.",
			Examples: examples("MEDIAN(7, 1, 4, 2)", "3", "['10|9|8'][SPLIT_BY('|')][MEDIAN]", "9"),
			Run:      ofSortedValues(median),
		},
		eval.Func{
			Name: "MODE", Params: params(anyNumberOf(anyValue("values"))), Returns: eval.Single,
			Summary:  "The most frequent of the values, taken as in `MEDIAN`; in a tie the least.",
			Examples: examples("MODE('oak', 'ash', 'oak')", `"oak"`),
			Run:      ofSortedValues(mostFrequent),
		},
		eval.Func{
			Name: "WTAVG", Params: params(aList("values"), aList("weights")), Returns: eval.Number,
			Summary:  "The weighted mean. A pair with a blank is skipped, and weights that sum to 0 give VOID.",
			Examples: examples("WTAVG((10, 20), (3, 1))", "12.5"),
			Run:      weightedMean,
		},
	)
}

// reducer works on one or more values, none blank and none a list.
type reducer func(c eval.Call, values []value.Value) (value.Value, error)

func aggregate(name string, result eval.Type, reduce reducer, summary, args, want string) eval.Func {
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

// numbersToAdd reads values as numbers, and charges for adding them up. Each addition
// is priced by the longest number, since the running sum grows as long as that.
func numbersToAdd(c eval.Call, values []value.Value) ([]value.Value, error) {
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

func extreme(wanted int) reducer {
	return func(c eval.Call, values []value.Value) (value.Value, error) {
		// Text that all spells numbers, as SPLIT_BY gives, is ordered as numbers.
		if numbers, err := numbersToAdd(c, values); err == nil {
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

func sumOf(c eval.Call, values []value.Value) (sum value.Value, err error) {
	if slices.ContainsFunc(values, func(v value.Value) bool { return v.Kind() != value.KindDuration }) {
		if values, err = numbersToAdd(c, values); err != nil {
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

func meanOf(c eval.Call, values []value.Value) (value.Value, error) {
	sum, err := sumOf(c, values)
	if err != nil {
		return value.Void, err
	}
	return value.Divide(sum, value.Int(len(values)))
}

// spread works out a variance as (n·Σx² − (Σx)²) / (n·(n − lost)), where lost is 1 for a
// sample and 0 for a population. Both sides are exact, so only finish, which divides them, rounds.
func spread(lost int, finish func(a, b decimal.Decimal) (value.Value, error)) reducer {
	return func(c eval.Call, values []value.Value) (value.Value, error) {
		numbers, err := numbersToAdd(c, values)
		if err == nil {
			err = c.Spend(bigNumberSteps + 10*len(numbers))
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

// ofSortedValues hands run the values in order, each with the key that it was ordered by.
func ofSortedValues(run func(values, keys []value.Value) (value.Value, error)) eval.Run {
	return func(c eval.Call) (value.Value, error) {
		values := slices.DeleteFunc(value.Flatten(nil, c.Args...), value.Value.IsBlank)
		if len(values) == 0 {
			return value.Void, nil
		}
		sorted, err := sortedBy(c, values, asNumbersIfAll(values))
		if err != nil {
			return value.Void, err
		}
		keys, err := ofOneKind(asNumbersIfAll(sorted.Items()))
		if err != nil {
			return value.Void, err
		}
		return run(sorted.Items(), keys)
	}
}

func asNumbersIfAll(values []value.Value) []value.Value {
	numbers := make([]value.Value, len(values))
	for i, v := range values {
		var err error
		if numbers[i], err = value.ToNumber(v); err != nil {
			return values
		}
	}
	return numbers
}

func median(_, keys []value.Value) (value.Value, error) {
	low, high := keys[(len(keys)-1)/2], keys[len(keys)/2]
	switch {
	case high.Kind() == value.KindText || compareKeys(low, high) == 0:
		return high, nil
	case high.Kind() == value.KindNumber:
		return value.Quotient(low.Decimal().Add(high.Decimal()), decimal.NewFromInt(2))
	}
	gap, err := value.Subtract(high, low)
	if err != nil {
		return value.Void, err
	}
	if gap, err = value.Divide(gap, value.Int(2)); err != nil {
		return value.Void, err
	}
	return value.Add(low, gap)
}

// mostFrequent gives a value as it was written, so that the code '007' does not become 7.
func mostFrequent(values, keys []value.Value) (value.Value, error) {
	best, most, start := 0, 0, 0
	for i := range keys {
		if compareKeys(keys[i], keys[start]) != 0 {
			start = i
		}
		if count := i - start + 1; count > most {
			best, most = start, count
		}
	}
	return values[best], nil
}

func weightedMean(c eval.Call) (value.Value, error) {
	if err := wantParallel(c, 0, 1); err != nil {
		return value.Void, err
	}
	sum, weights := value.Int(0), value.Int(0)
	for i, v := range c.Args[0].Items() {
		weight := c.Args[1].Items()[i]
		if v.IsBlank() || weight.IsBlank() {
			continue
		}
		v, badValue := value.ToNumber(v)
		weight, badWeight := value.ToNumber(weight)
		product, badProduct := value.Multiply(v, weight)
		var badSum, badWeights error
		sum, badSum = value.Add(sum, product)
		weights, badWeights = value.Add(weights, weight)
		spent := c.Spend(1 + (product.Weight()+sum.Weight()+weights.Weight())/eval.BytesPerStep)
		if err := cmp.Or(badValue, badWeight, badProduct, badSum, badWeights, spent); err != nil {
			return value.Void, err
		}
	}
	return value.Divide(sum, weights)
}
