package library

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/rivo/uniseg"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Positions",
		eval.Func{
			Name: "LENGTH", Params: params(anyValue("value")), Returns: eval.Integer,
			Summary:  "How many characters a text has, elements a list or keys a map. Unlike `COUNT`, it counts blank elements and does not look inside them.",
			Examples: examples("LENGTH('año')", "3", "LENGTH(('a', VOID, ('b', 'c')))", "3"),
			Run:      lengthOf,
		},
		eval.Func{
			Name: "LEFT", Params: params(anyValue("value"), anInteger("count")), Returns: eval.First,
			Summary:  "The first characters of a text or elements of a list; all of them if it has fewer.",
			Examples: examples("LEFT('HARV_033', 4)", `"HARV"`),
			Run:      ofRow(func(c eval.Call, r row) (value.Value, error) { return r.slice(0, c.Int(1)), wantCount(c, 1, 0) }),
		},
		eval.Func{
			Name: "RIGHT", Params: params(anyValue("value"), anInteger("count")), Returns: eval.First,
			Summary:  "The last characters of a text or elements of a list; all of them if it has fewer.",
			Examples: examples("RIGHT((1, 2, 3), 2)", "[2,3]"),
			Run: ofRow(func(c eval.Call, r row) (value.Value, error) {
				return r.slice(r.length-c.Int(1), r.length), wantCount(c, 1, 0)
			}),
		},
		eval.Func{
			Name: "SLICE", Params: params(anyValue("value"), anInteger("from"), anInteger("to")), Returns: eval.First,
			Summary: "The part of a text or list between two positions, both included. -1 is the last position. " +
				"A range that starts just after it ends is empty, and one that starts later still is VOID.",
			Examples: examples("SLICE('HARV_033', 6, -1)", `"033"`, "SLICE((1, 2, 3, 4), 2, -2)", "[2,3]"),
			Run:      ofRow(sliceOf),
		},
		eval.Func{
			Name: "CHUNK", Params: params(anyValue("value"), anInteger("size")), Returns: eval.List,
			Summary:  "A text or list cut into pieces of one size; the last may be shorter.",
			Examples: examples("CHUNK('ACGTTAG', 3)", `["ACG","TTA","G"]`),
			Run:      ofRow(chunks),
		},
		eval.Func{
			Name: "REVERSE", Params: params(anyValue("value")), Returns: eval.First,
			Summary:  "A text or list backwards. Accents stay on their letters.",
			Examples: examples("REVERSE('ACGT')", `"TGCA"`, "[(2, 3, 1)][SORT][REVERSE]", "[3,2,1]"),
			Run:      ofRow(reversed),
		},
		eval.Func{
			Name: "POSITION_OF", Params: params(anyValue("value"), anyValue("target")), Returns: eval.Integer,
			Summary:  "Where the target first starts in a text, or first stands in a list; VOID if it does not.",
			Examples: examples("POSITION_OF('HARV_033', '_')", "5", "POSITION_OF(('a', 'b'), 'c')", "null"),
			Run: ofRow(func(c eval.Call, r row) (first value.Value, err error) {
				err = r.search(c, c.Args[1], func(position value.Value) bool {
					first = position
					return false
				})
				return first, err
			}),
		},
		eval.Func{
			Name: "POSITIONS_OF", Params: params(anyValue("value"), anyValue("target")), Returns: eval.List,
			Summary:  "Every position at which the target starts in a text, or stands in a list.",
			Examples: examples("POSITIONS_OF('a.b.c', '.')", "[2,4]"),
			Run: ofRow(func(c eval.Call, r row) (value.Value, error) {
				positions := newListBuilder(c)
				if err := r.search(c, c.Args[1], positions.add); err != nil {
					return value.Void, err
				}
				return positions.done()
			}),
		},
		eval.Func{
			Name: "REPLACE", Params: params(anyValue("value"), anyValue("target"), anyValue("replacement")), Returns: eval.First,
			Summary:  "A text with every occurrence of the target replaced, or a list with every element that equals it replaced. For patterns see `REPLACE_MATCHES`.",
			Examples: examples("REPLACE('1,5', ',', '.')", `"1.5"`, "REPLACE((3, -9999, 4), -9999, VOID)", "[3,null,4]"),
			Run:      ofRow(replaced),
		},
	)
}

// A row is a text seen as its characters, or a list as its elements.
type row struct {
	isText bool
	text   string
	items  []value.Value
	length int
}

func rowOf(v value.Value) (row, error) {
	switch {
	case v.IsSequence():
		return row{items: v.Items(), length: len(v.Items())}, nil
	case v.IsCollection():
		return row{}, &value.Mismatch{Value: v, Wanted: "text or a list"}
	}
	text := v.String()
	return row{isText: true, text: text, length: utf8.RuneCountInString(text)}, nil
}

// ofRow hands run the first argument as a row.
func ofRow(run func(eval.Call, row) (value.Value, error)) eval.Run {
	return func(c eval.Call) (value.Value, error) {
		r, err := rowOf(c.Args[0])
		if err != nil || c.Args[0].IsVoid() {
			return value.Void, err
		}
		return run(c, r)
	}
}

// index turns a position, from 1 or back from -1, into an index from 0.
func (r row) index(position int) int {
	if position < 0 {
		return r.length + position
	}
	return position - 1
}

// slice returns the part from one index up to another, clipped to the row.
func (r row) slice(from, to int) value.Value {
	from = min(max(from, 0), r.length)
	to = min(max(to, from), r.length)
	if !r.isText {
		return value.List(r.items[from:to])
	}
	rest := r.text[byteOffset(r.text, from):]
	return value.Text(rest[:byteOffset(rest, to-from)])
}

// byteOffset returns where a text's first characters end.
func byteOffset(text string, characters int) int {
	for offset := range text {
		if characters--; characters < 0 {
			return offset
		}
	}
	return len(text)
}

// search calls found with each position of the target, until it returns false.
func (r row) search(c eval.Call, target value.Value, found func(position value.Value) bool) error {
	if r.isText {
		return searchText(c, r.text, target.String(), found)
	}
	for i, item := range r.items {
		if same, err := equalAtCost(c, item, target); err != nil || same && !found(value.Int(i+1)) {
			return err
		}
	}
	return nil
}

func searchText(c eval.Call, text, target string, found func(position value.Value) bool) error {
	for position := 1; target != ""; position++ {
		offset := strings.Index(text, target)
		if offset < 0 {
			break
		}
		position += utf8.RuneCountInString(text[:offset])
		if err := c.Spend(len(target) / eval.BytesPerStep); err != nil || !found(value.Int(position)) {
			return err
		}
		text = text[offset+byteOffset(text[offset:], 1):]
	}
	return nil
}

func equalAtCost(c eval.Call, a, b value.Value) (bool, error) {
	if err := c.Spend(1 + (a.Weight()+b.Weight())/eval.BytesPerStep); err != nil {
		return false, err
	}
	return value.Equal(a, b), nil
}

// wantCount refuses argument i if it is under least.
func wantCount(c eval.Call, i, least int) error {
	if c.Int(i) < least {
		return fmt.Errorf("the %s is %d; it must be at least %d", c.Site.Func.Params[i].Name, c.Int64(i), least)
	}
	return nil
}

func lengthOf(c eval.Call) (value.Value, error) {
	switch v := c.Args[0]; {
	case v.IsVoid():
		return value.Void, nil
	case v.IsCollection():
		return value.Int(len(v.Items())), nil
	default:
		return value.Int(utf8.RuneCountInString(v.String())), nil
	}
}

func sliceOf(c eval.Call, r row) (value.Value, error) {
	from, to := r.index(c.Int(1)), min(r.index(c.Int(2))+1, r.length)
	if from > to {
		return value.Void, nil
	}
	return r.slice(from, to), nil
}

func chunks(c eval.Call, r row) (value.Value, error) {
	if err := wantCount(c, 1, 1); err != nil {
		return value.Void, err
	}
	size, pieces := c.Int(1), newListBuilder(c)
	for from := 0; from < r.length && pieces.err == nil; from += size {
		if r.isText {
			end := byteOffset(r.text, size)
			pieces.add(value.Text(r.text[:end]))
			r.text = r.text[end:]
		} else {
			pieces.add(r.slice(from, from+size))
		}
	}
	return pieces.done()
}

func reversed(c eval.Call, r row) (value.Value, error) {
	if r.isText {
		return textToText(2, uniseg.ReverseString)(c)
	}
	items := slices.Clone(r.items)
	slices.Reverse(items)
	return value.List(items), nil
}

func replaced(c eval.Call, r row) (value.Value, error) {
	if !r.isText {
		items := slices.Clone(r.items)
		err := r.search(c, c.Args[1], func(position value.Value) bool {
			n, _ := position.Int64()
			items[n-1] = c.Args[2]
			return true
		})
		return value.List(items), err
	}
	target, replacement := c.Text(1), c.Text(2)
	if target == "" {
		return value.Text(r.text), nil
	}
	count := strings.Count(r.text, target)
	if err := cmp.Or(c.Spend(count), c.Afford(count, len(replacement))); err != nil {
		return value.Void, err
	}
	return value.Text(strings.ReplaceAll(r.text, target, replacement)), nil
}
