package library

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Lists",
		eval.Func{
			Name: "SORT", Params: params(aList("list")), Returns: eval.List,
			Summary:  "The list from least to greatest, as `<` has it, with blanks last. Texts sort as text, so give numbers `NUM` first.",
			Examples: examples("SORT((10, VOID, 9))", "[9,10,null]", "['10|9'][SPLIT_BY('|')][NUM][SORT]", "[9,10]"),
			Run:      func(c eval.Call) (value.Value, error) { return sortedBy(c, c.Args[0].Items(), c.Args[0].Items()) },
		},
	)
	define("Blocks",
		eval.Func{
			Name: "SORT_BY", Params: params(aList("list"), aBlock("block", "POSITION")), Returns: eval.List,
			Summary:  "The list in the order of what the block makes of each element, as in `SORT`. Ties keep their order.",
			Examples: examples("SORT_BY(('oak', 'Pine', 'ash'), LOWER)", `["ash","oak","Pine"]`),
			Run: func(c eval.Call) (value.Value, error) {
				keys, err := mapElements(c)
				if err != nil {
					return value.Void, err
				}
				return sortedBy(c, c.Args[0].Items(), keys.Items())
			},
		},
	)
	define("Logic",
		eval.Func{
			Name: "COMPARE", Params: params(anyValue("a"), anyValue("b")), Returns: eval.Integer,
			Summary:  "-1, 0 or 1, as the first value is less than, equal to or greater than the second. VOID if either is blank.",
			Examples: examples("COMPARE(2, 10)", "-1"),
			Run: func(c eval.Call) (value.Value, error) {
				if c.Args[0].IsBlank() || c.Args[1].IsBlank() {
					return value.Void, nil
				}
				keys, err := ofOneKind(c.Args)
				if err != nil {
					return value.Void, err
				}
				return value.Int(compareKeys(keys[0], keys[1])), nil
			},
		},
	)
}

// ofOneKind reads text among numbers or dates as one of them, and makes blanks
// VOID. Sorting needs that done first: '9' < 10 and 10 < '11', but '11' < '9'.
func ofOneKind(values []value.Value) ([]value.Value, error) {
	var model value.Value
	for _, v := range values {
		if !v.IsBlank() && (model.IsVoid() || model.Kind() == value.KindText && v.Kind() != value.KindText) {
			model = v
		}
	}
	keys := make([]value.Value, len(values))
	for i, v := range values {
		if v.IsBlank() {
			continue
		}
		if _, ok := value.Compare(v, model); !ok {
			return nil, fmt.Errorf("cannot put %s and %s in order", v.Explain(), model.Explain())
		}
		// Compare has shown that a conversion succeeds.
		switch keys[i] = v; model.Kind() {
		case value.KindNumber:
			keys[i], _ = value.ToNumber(v)
		case value.KindDate:
			keys[i], _ = value.ToDate(v)
		default:
		}
	}
	return keys, nil
}

// compareKeys orders the results of ofOneKind, with VOID last.
func compareKeys(a, b value.Value) int {
	if order, ok := value.Compare(a, b); ok {
		return order
	}
	return cmp.Compare(b.Kind(), a.Kind())
}

// sortedBy puts items in the order of their keys.
func sortedBy(c eval.Call, items, keys []value.Value) (value.Value, error) {
	heaviest := 0
	for _, key := range keys {
		if key.Kind() != value.KindText {
			heaviest = max(heaviest, key.Weight()) // a number makes every comparison with it as slow as itself
		}
	}
	rounds := bits.Len(uint(len(keys)))
	if err := c.Spend(len(keys) * (rounds + heaviest/eval.BytesPerStep)); err != nil {
		return value.Void, err
	}
	keys, err := ofOneKind(keys)
	if err != nil {
		return value.Void, err
	}
	order := make([]int, len(keys))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int {
		if err == nil {
			err = c.Spend((keys[i].Weight() + keys[j].Weight()) / eval.BytesPerStep)
		}
		if err != nil {
			return 0
		}
		return cmp.Or(compareKeys(keys[i], keys[j]), i-j)
	})
	sorted := make([]value.Value, len(items))
	for i, from := range order {
		sorted[i] = items[from]
	}
	return value.List(sorted), err
}
