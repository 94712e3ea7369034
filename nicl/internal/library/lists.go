package library

import (
	"cmp"
	"slices"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Lists",
		eval.Func{
			Name: "RANGE", Params: params(anInteger("from"), anInteger("to")), Returns: eval.List,
			Summary:  "The whole numbers from one to another, both included; none if the second is the smaller.",
			Examples: examples("RANGE(1, 4)", "[1,2,3,4]", "MAP(RANGE(0, 2), [* 10])", "[0,10,20]"),
			Run:      wholeNumbers,
		},
		eval.Func{
			Name: "REPEAT", Params: params(anyValue("value"), anInteger("count")), Returns: eval.List,
			Summary:  "A list that holds the value so many times.",
			Examples: examples("REPEAT(0, 3)", "[0,0,0]", "['ab'][REPEAT(2)][JOIN('')]", `"abab"`),
			Run: func(c eval.Call) (value.Value, error) {
				if err := cmp.Or(wantCount(c, 1, 0), c.Afford(c.Int(1), value.ItemWeight+c.Args[0].Weight())); err != nil {
					return value.Void, err
				}
				return value.List(slices.Repeat(c.Args[:1], c.Int(1))), nil
			},
		},
		eval.Func{
			Name: "APPEND", Params: params(anyValue("list"), anyValue("more")), Returns: eval.List,
			Summary:  "The list followed by a value, or by the elements of another list. VOID on either side adds nothing.",
			Examples: examples("APPEND(('a', 'b'), 'c')", `["a","b","c"]`, "APPEND(1, (2, 3))", "[1,2,3]"),
			Run: func(c eval.Call) (value.Value, error) {
				if c.Args[0].IsVoid() && c.Args[1].IsVoid() {
					return value.Void, nil
				}
				return value.List(slices.Concat(elementsOf(c.Args[0]), elementsOf(c.Args[1]))), nil
			},
		},
		eval.Func{
			Name: "WITHOUT", Params: params(anyValue("collection"), anyValue("unwanted")), Returns: eval.First,
			Summary:  "A list without the elements that equal a value, or any of a list of values; a map without those keys. `WITHOUT(VOID)` drops the blanks of a list.",
			Examples: examples("WITHOUT((1, 2, 3, 2), (2, 3))", "[1]", "['a||b'][SPLIT_BY('|')][WITHOUT(VOID)]", `["a","b"]`),
			Run:      without,
		},
		eval.Func{
			Name: "JOIN", Params: params(aList("list"), orBlank(aText("separator"))), Returns: eval.Text,
			Summary:  "The elements as one text, with the separator between them. VOID elements are left out.",
			Examples: examples("JOIN(('HARV', VOID, 33), '_')", `"HARV_33"`),
			Run:      joined,
		},
		eval.Func{
			Name: "FLATTEN", Params: params(aList("collection")), Returns: eval.List,
			Summary:  "All the single values inside nested lists and maps, as one list.",
			Examples: examples("FLATTEN((1, (2, MAP_OF('a', 3))))", "[1,2,3]"),
			Run:      func(c eval.Call) (value.Value, error) { return value.List(appendLeaves(nil, c.Args[0])), nil },
		},
		picking("FIRST", func(int) int { return 0 }, "The first element of a list.", examples("FIRST((4, 5, 6))", "4")),
		picking("LAST", func(length int) int { return length - 1 }, "The last element of a list.", examples("LAST((4, 5, 6))", "6")),
		picking("ONLY", func(length int) int { return 1 - length }, "The element of a list that has just one, and VOID for any other list.",
			examples("[('a', 'a')][UNIQUE][ONLY]", `"a"`, "ONLY(('a', 'b'))", "null")),
		eval.Func{
			Name: "UNIQUE", Params: params(aList("list")), Returns: eval.List,
			Summary:  "The list without repeats, in its own order. As in a set, `1` and `'1'` differ.",
			Examples: examples("UNIQUE((3, 1, 3))", "[3,1]"),
			Run:      nthAppearances(1),
		},
		eval.Func{
			Name: "DUPLICATES", Params: params(aList("list")), Returns: eval.List,
			Summary:  "The elements that stand in the list more than once, each once.",
			Examples: examples("DUPLICATES((3, 1, 3, 3))", "[3]"),
			Run:      nthAppearances(2),
		},
		eval.Func{
			Name: "SHIFT", Params: params(aList("list"), anInteger("places")), Returns: eval.List,
			Summary:  "The elements moved toward the end, or the start for negative places. Those that fall off are lost, and VOID fills the gap.",
			Examples: examples("SHIFT((1, 2, 3), 1)", "[null,1,2]"),
			Run: func(c eval.Call) (value.Value, error) {
				items, places := c.Args[0].Items(), c.Int(1)
				shifted := make([]value.Value, len(items))
				copy(shifted[min(max(places, 0), len(items)):], items[min(max(-places, 0), len(items)):])
				return value.List(shifted), nil
			},
		},
		eval.Func{
			Name: "ROTATE", Params: params(aList("list"), anInteger("places")), Returns: eval.List,
			Summary:  "As `SHIFT`, but what falls off one end comes back at the other.",
			Examples: examples("ROTATE((1, 2, 3), 1)", "[3,1,2]"),
			Run: func(c eval.Call) (value.Value, error) {
				items := c.Args[0].Items()
				length := int64(max(len(items), 1))
				cut := (length - c.Int64(1)%length) % length
				return value.List(slices.Concat(items[cut:], items[:cut])), nil
			},
		},
	)
}

// elementsOf takes a single value as the list of itself, and VOID as the empty list.
func elementsOf(v value.Value) []value.Value {
	if v.IsSequence() || v.IsVoid() {
		return v.Items()
	}
	return []value.Value{v}
}

// soughtValues is elementsOf for what is searched for, where VOID stands for the blanks.
func soughtValues(v value.Value) []value.Value {
	if v.IsSequence() {
		return v.Items()
	}
	return []value.Value{v}
}

func equalsAny(c eval.Call, v value.Value, others []value.Value) (bool, error) {
	for _, other := range others {
		if same, err := equalAtCost(c, v, other); same || err != nil {
			return same, err
		}
	}
	return false, nil
}

func wholeNumbers(c eval.Call) (value.Value, error) {
	from, to := c.Int64(0), c.Int64(1)
	if to < from {
		return value.List(nil), nil
	}
	// The difference can overflow an int64, but not a uint64.
	count := int(min(uint64(to-from), eval.MaxBytes)) + 1
	if err := c.Afford(count, value.ItemWeight); err != nil {
		return value.Void, err
	}
	items := make([]value.Value, count)
	for i := range items {
		items[i] = value.Int(from + int64(i))
	}
	return value.List(items), nil
}

func without(c eval.Call) (value.Value, error) {
	collection, unwanted := c.Args[0], soughtValues(c.Args[1])
	switch {
	case collection.IsVoid():
		return value.Void, nil
	case collection.Kind() == value.KindMap:
		return withoutKeys(collection, unwanted), nil
	case !collection.IsSequence():
		return value.Void, &value.Mismatch{Value: collection, Wanted: "a list or a map"}
	}
	var kept []value.Value
	for _, item := range collection.Items() {
		if drop, err := equalsAny(c, item, unwanted); err != nil {
			return value.Void, err
		} else if !drop {
			kept = append(kept, item)
		}
	}
	return value.List(kept), nil
}

func joined(c eval.Call) (value.Value, error) {
	out, separator := newTextBuilder(c), ""
	for _, item := range value.Flatten(nil, c.Args[0]) {
		if !item.IsVoid() {
			out.add(separator)
			if err := out.addValue(item); err != nil {
				return value.Void, err
			}
			separator = c.Text(1)
		}
	}
	return out.done()
}

func appendLeaves(leaves []value.Value, v value.Value) []value.Value {
	if !v.IsCollection() {
		return append(leaves, v)
	}
	for _, item := range v.Items() {
		leaves = appendLeaves(leaves, item)
	}
	return leaves
}

// picking gives the element whose index follows from the list's length, or VOID if the list lacks it.
func picking(name string, index func(length int) int, summary string, shown []eval.Example) eval.Func {
	return eval.Func{
		Name: name, Params: params(aList("list")), Returns: eval.Single, Summary: summary, Examples: shown,
		Run: func(c eval.Call) (value.Value, error) {
			items := c.Args[0].Items()
			if i := index(len(items)); i >= 0 && i < len(items) {
				return items[i], nil
			}
			return value.Void, nil
		},
	}
}

// hashingSteps is the price of putting one element into a hash table.
const hashingSteps = 8

func nthAppearances(n int) eval.Run {
	return func(c eval.Call) (value.Value, error) {
		if err := c.Spend(hashingSteps * len(c.Args[0].Items())); err != nil {
			return value.Void, err
		}
		var kept []value.Value
		seen := map[string]int{}
		for _, item := range c.Args[0].Items() {
			key := string(item.AppendKey(nil))
			if seen[key]++; seen[key] == n {
				kept = append(kept, item)
			}
		}
		return value.List(kept), nil
	}
}
