package library

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Positions",
		eval.Func{
			Name: "GET", Params: params(anyValue("value"), anyValue("key")), Returns: eval.Single,
			Summary:  "The element of a list or character of a text at a position (-1 is the last), or a map's value for a key; VOID if there is none.",
			Examples: examples("['a|b|c'][SPLIT_BY('|')][GET(2)]", `"b"`, "GET(MAP_OF('depth', 5), 'depth')", "5"),
			Run:      func(c eval.Call) (value.Value, error) { return memberOf(c.Args[0], c.Args[1]) },
		},
		eval.Func{
			Name: "GET_PATH", Params: params(anyValue("value"), aText("path")), Returns: eval.Single,
			Summary:  "What lies inside nested maps and lists, along keys and positions joined by dots; VOID if the path leads nowhere.",
			Examples: examples(`['{"cores": [{"depth": 5}]}'][PARSE_JSON][GET_PATH('cores.1.depth')]`, "5"),
			Run:      followPath,
		},
		eval.Func{
			Name: "PUT", Params: params(anyValue("collection"), anyValue("key"), anyValue("value")), Returns: eval.First,
			Summary:  "A list with the value at a position, or a map with the value under a key. A list that is too short grows with blanks.",
			Examples: examples("PUT(('a', 'b'), 4, 'd')", `["a","b",null,"d"]`, "PUT(MAP_OF('a', 1), 'b', 2)", `{"map":{"a":1,"b":2}}`),
			Run:      putMember,
		},
		eval.Func{
			Name: "INSERT", Params: params(aList("list"), anInteger("position"), anyValue("value")), Returns: eval.List,
			Summary:  "The list with the value put in so that it has this position. A position that would leave a gap fails.",
			Examples: examples("INSERT(('a', 'c'), 2, 'b')", `["a","b","c"]`),
			Run: func(c eval.Call) (value.Value, error) {
				items := c.Args[0].Items()
				i, err := indexWithin(c.Args[1], len(items)+1)
				if err != nil {
					return value.Void, err
				}
				return value.List(slices.Concat(items[:i], c.Args[2:3], items[i:])), nil
			},
		},
		eval.Func{
			Name: "REMOVE_AT", Params: params(aList("list"), anInteger("position")), Returns: eval.List,
			Summary:  "The list without the element at a position. A position that the list does not have fails.",
			Examples: examples("REMOVE_AT(('a', 'b', 'c'), -1)", `["a","b"]`),
			Run: func(c eval.Call) (value.Value, error) {
				items := c.Args[0].Items()
				i, err := indexWithin(c.Args[1], len(items))
				if err != nil {
					return value.Void, err
				}
				return value.List(slices.Concat(items[:i], items[i+1:])), nil
			},
		},
	)
}

// indexAt turns a position in a row of some length into an index, which may lie outside the row.
func indexAt(position value.Value, length int) (int, error) {
	n, err := value.ToInt64(position)
	if err != nil || n == 0 {
		return 0, &value.Mismatch{Value: position, Wanted: "a position; the first is 1 and the last is -1"}
	}
	return row{length: length}.index(int(min(max(n, -1<<30), 1<<30))), nil
}

func indexWithin(position value.Value, length int) (int, error) {
	i, err := indexAt(position, length)
	if err == nil && (i < 0 || i >= length) {
		err = fmt.Errorf("there is no position %s among %d", position.Describe(), length)
	}
	return i, err
}

func memberOf(v, key value.Value) (value.Value, error) {
	if v.Kind() == value.KindMap {
		name, err := eval.Text.Convert(key)
		if err != nil || name.IsVoid() {
			return value.Void, err
		}
		member, _ := v.Get(name.String())
		return member, nil
	}
	r, err := rowOf(v)
	if err != nil || v.IsVoid() || key.IsBlank() {
		return value.Void, err
	}
	switch i, err := indexAt(key, r.length); {
	case err != nil || i < 0 || i >= r.length:
		return value.Void, err
	case r.isText:
		return r.slice(i, i+1), nil
	default:
		return r.items[i], nil
	}
}

func followPath(c eval.Call) (v value.Value, err error) {
	v = c.Args[0]
	if !v.IsCollection() && !v.IsBlank() {
		return value.Void, &value.Mismatch{Value: v, Wanted: "a map or a list; PARSE_JSON makes one from text"}
	}
	for step := range strings.SplitSeq(c.Text(1), ".") {
		if !v.IsCollection() {
			return value.Void, nil
		}
		if v, err = memberOf(v, value.Text(step)); err != nil {
			break
		}
	}
	return v, err
}

func putMember(c eval.Call) (value.Value, error) {
	collection, key := c.Args[0], c.Args[1]
	switch {
	case collection.IsVoid():
		return value.Void, nil
	case collection.Kind() == value.KindMap:
		name, err := keyText(key)
		members := copyOfMap(collection)
		members.Put(name, c.Args[2])
		return members.Map(), err
	case !collection.IsSequence():
		return value.Void, &value.Mismatch{Value: collection, Wanted: "a list or a map"}
	}
	length := len(collection.Items())
	i, err := indexAt(key, length)
	if i < 0 {
		_, err = indexWithin(key, length)
	}
	if err = cmp.Or(err, c.Afford(i, value.ItemWeight)); err != nil {
		return value.Void, err
	}
	items := make([]value.Value, max(length, i+1))
	copy(items, collection.Items())
	items[i] = c.Args[2]
	return value.List(items), nil
}
