package library

import (
	"cmp"
	"fmt"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Blocks",
		eval.Func{
			Name: "MAP", Params: params(aList("list"), aBlock("block", "POSITION")), Returns: eval.List,
			Summary:  "What the block makes of each element. In a block `@` is the element and `POSITION` its position.",
			Examples: examples("MAP((1, 2, 3), [* 2.54])", "[2.54,5.08,7.62]", "MAP(('a', 'b'), [UPPER + POSITION])", `["A1","B2"]`),
			Run:      mapElements,
		},
		eval.Func{
			Name: "FILTER", Params: params(aList("list"), aCondition("condition", "POSITION")), Returns: eval.List,
			Summary:  "The elements for which the condition holds. A validator serves as a condition too.",
			Examples: examples("FILTER((3, -1, 0, 8), [> 0])", "[3,8]", "FILTER(('a', 'é'), ASCII)", `["a"]`),
			Run: func(c eval.Call) (value.Value, error) {
				var kept []value.Value
				err := applyToEach(c, func(element, holds value.Value) bool {
					if holds.IsTrue() {
						kept = append(kept, element)
					}
					return true
				})
				return value.List(kept), err
			},
		},
		eval.Func{
			Name: "FIND", Params: params(aList("list"), aCondition("condition", "POSITION")), Returns: eval.Single,
			Summary:  "The first element for which the condition holds, or VOID.",
			Examples: examples("FIND((3, 12, 40), [> 10])", "12"),
			Run: func(c eval.Call) (value.Value, error) {
				element, _, err := firstWhere(c, true)
				return element, err
			},
		},
		eval.Func{
			Name: "ANY", Params: params(orBlank(aList("list")), aCondition("condition", "POSITION")), Returns: eval.Bool,
			Summary:  "Whether the condition holds for some element. FALSE for a blank.",
			Examples: examples("ANY((3, -1), [< 0])", "true"),
			Run: func(c eval.Call) (value.Value, error) {
				_, found, err := firstWhere(c, true)
				return value.Bool(found), err
			},
		},
		eval.Func{
			Name: "EVERY", Params: params(orBlank(aList("list")), aCondition("condition", "POSITION")), Returns: eval.Bool,
			Summary:  "Whether the condition holds for every element. TRUE for a blank.",
			Examples: examples("EVERY((3, -1), [> 0])", "false"),
			Run: func(c eval.Call) (value.Value, error) {
				_, found, err := firstWhere(c, false)
				return value.Bool(!found), err
			},
		},
		eval.Func{
			Name: "REDUCE", Params: params(aList("list"), anyValue("start"), aBlock("block", "TOTAL", "POSITION")), Returns: eval.Single,
			Summary:  "One value from a list: the block gives the next `TOTAL` from the last one and an element. With VOID as the start, the first element is the first total.",
			Examples: examples("REDUCE((2, 3, 4), 1, [TOTAL * @])", "24"),
			Run:      reduceElements,
		},
		eval.Func{
			Name: "REGROUP", Params: params(aList("values"), aList("keys"), aBlock("block", "KEY")), Returns: eval.List,
			Summary: "What the block makes of each group of values that share a key, in the order in which the keys first appear. " +
				"In the block `@` is the group and `KEY` its key. The blank keys form one group.",
			Examples: examples("REGROUP((1, 2, 4), ('a', 'b', 'a'), SUM)", "[5,2]", "REGROUP((1, 2, 4), ('a', 'b', 'a'), [KEY + COUNT])", `["a2","b1"]`),
			Run:      regroup,
		},
	)
}

// applyToEach applies the second argument to each element of the first, until visit returns false.
func applyToEach(c eval.Call, visit func(element, result value.Value) bool) error {
	for i, element := range c.Args[0].Items() {
		result, err := c.Apply(1, element, value.Int(i+1))
		if err != nil || !visit(element, result) {
			return err
		}
	}
	return nil
}

func mapElements(c eval.Call) (value.Value, error) {
	results := newListBuilder(c)
	if err := applyToEach(c, func(_, result value.Value) bool { return results.add(result) }); err != nil {
		return value.Void, err
	}
	return results.done()
}

func firstWhere(c eval.Call, wanted bool) (first value.Value, found bool, err error) {
	err = applyToEach(c, func(element, holds value.Value) bool {
		if found = holds.IsTrue() == wanted; found {
			first = element
		}
		return !found
	})
	return first, found, err
}

func reduceElements(c eval.Call) (total value.Value, err error) {
	total = c.Args[1]
	for i, element := range c.Args[0].Items() {
		if i == 0 && total.IsVoid() {
			total = element
		} else if total, err = c.Apply(2, element, total, value.Int(i+1)); err != nil {
			return value.Void, err
		}
		if total.Depth() > value.MaxDepth {
			return value.Void, value.ErrDepth
		}
	}
	return total, nil
}

// wantParallel refuses two list arguments of different lengths.
func wantParallel(c eval.Call, i, j int) error {
	a, b, names := len(c.Args[i].Items()), len(c.Args[j].Items()), c.Site.Func.Params
	if a != b {
		return fmt.Errorf("the lists must be equally long, but %s has %d and %s has %d", names[i].Name, a, names[j].Name, b)
	}
	return nil
}

func regroup(c eval.Call) (value.Value, error) {
	if err := cmp.Or(wantParallel(c, 0, 1), c.Spend(hashingSteps*len(c.Args[1].Items()))); err != nil {
		return value.Void, err
	}
	var keys []value.Value
	groups := map[string][]value.Value{}
	for i, key := range c.Args[1].Items() {
		if key.IsBlank() {
			key = value.Void
		}
		name := string(key.AppendKey(nil))
		if groups[name] == nil {
			keys = append(keys, key)
		}
		groups[name] = append(groups[name], c.Args[0].Items()[i])
	}
	results := newListBuilder(c)
	for _, key := range keys {
		result, err := c.Apply(2, value.List(groups[string(key.AppendKey(nil))]), key)
		if err != nil {
			return value.Void, err
		}
		if !results.add(result) {
			break
		}
	}
	return results.done()
}
