package library

import (
	"cmp"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Statistics",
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
