package misty

import (
	"iter"
	"math/bits"
	"slices"
	"unicode/utf8"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

func arrayFunctions() map[string]func(call) datum {
	return map[string]func(call) datum{
		"apply(function, array)":                    apply,
		"filter(array, function)":                   withFunction(filter),
		"find(array, function, reverse, from)":      find,
		"for(array, function, reverse, exit)":       withFunction(forEach),
		"reduce(array, function, initial, reverse)": withFunction(reduce),
		"length(value)":                             length,
		"reverse(array)":                            reverse,
		"sort(array, select)":                       sort,
		"stone(value)":                              stone,
		"not(logical)": func(c call) datum {
			if !c.args[0].isLogical() {
				return null
			}
			return logical(!c.args[0].IsTrue())
		},
	}
}

func withFunction(run func(call) datum) func(call) datum {
	return func(c call) datum {
		if !c.args[0].isArray() || !c.args[1].isFunction() {
			return null
		}
		return run(c)
	}
}

// elements yields those that the first input had when the call began, with their numbers, until the script stops.
func (c call) elements(reverse bool) iter.Seq2[int, datum] {
	all := slices.All(c.args[0].ref.items)
	if reverse {
		all = slices.Backward(c.args[0].ref.items)
	}
	return func(yield func(int, datum) bool) {
		for i, element := range all {
			if !c.Pay(c.at, 1+element.Weight()/16) || !yield(i, element) {
				return
			}
		}
	}
}

func apply(c call) datum {
	switch f, inputs := c.args[0], c.args[1]; {
	case !f.isFunction():
		return f
	case inputs.isArray():
		c.Owe(len(inputs.ref.items))
		return c.invoke(c.at, f, slices.Clone(inputs.ref.items))
	case inputs.isNull():
		return c.invoke(c.at, f, nil)
	default:
		return c.invoke(c.at, f, []datum{inputs})
	}
}

func filter(c call) datum {
	kept := arrayOf(nil)
	for i, element := range c.elements(false) {
		switch verdict := c.back(c.args[1], element, integer(i)); {
		case !verdict.isLogical():
			return null
		case verdict.IsTrue():
			c.push(c.at, kept.ref, element)
		}
	}
	return kept
}

func find(c call) datum {
	wanted, reverse := c.args[1], c.args[2].IsTrue()
	from, bounded := c.args[3].int()
	if !c.args[0].isArray() || !bounded && !c.args[3].isNull() {
		return null
	}
	for i, element := range c.elements(reverse) {
		switch {
		case bounded && (reverse && i > from || !reverse && i < from):
		case wanted.isFunction() && c.back(wanted, element, integer(i)).IsTrue(), !wanted.isFunction() && equal(wanted, element):
			return integer(i)
		}
	}
	return null
}

func forEach(c call) datum {
	exit := c.args[3]
	for i, element := range c.elements(c.args[2].IsTrue()) {
		if result := c.back(c.args[1], element, integer(i)); !exit.isNull() && equal(result, exit) {
			return exit
		}
	}
	return null
}

func reduce(c call) datum {
	result, started := c.args[2], !c.args[2].isNull()
	for _, element := range c.elements(c.args[3].IsTrue()) {
		if started {
			element = c.back(c.args[1], result, element)
		}
		result, started = element, true
	}
	return result
}

func length(c call) datum {
	switch d := c.args[0]; {
	case d.isText():
		return integer(utf8.RuneCountInString(d.String()))
	case d.isArray():
		return integer(len(d.ref.items))
	case d.isFunction():
		return integer(d.ref.arity)
	}
	switch own := c.member(c.at, c.args[0], text("length")); {
	case own.isFunction():
		return c.back(own)
	case own.isNumber():
		return own
	}
	return null
}

func reverse(c call) datum {
	if !c.args[0].isArray() || !c.Allocate(c.at, 2+len(c.args[0].ref.items), 0) {
		return null
	}
	items := slices.Clone(c.args[0].ref.items)
	slices.Reverse(items)
	return arrayOf(items)
}

func sort(c call) datum {
	by := c.args[1]
	if !c.args[0].isArray() || by.isArray() && len(by.ref.items) != len(c.args[0].ref.items) {
		return null
	}
	type pair struct{ key, element datum }
	var pairs []pair
	weight := 0
	for i, element := range c.elements(false) {
		key := element
		if by.isArray() {
			key = by.ref.items[i]
		} else if !by.isNull() {
			key = c.member(c.at, element, by)
		}
		pairs, weight = append(pairs, pair{key, element}), weight+1+key.Weight()/64
		if !key.isNumber() && !key.isText() || key.Kind() != pairs[0].key.Kind() {
			return null
		}
	}
	if !c.Pay(c.at, weight*bits.Len(uint(len(pairs)))) {
		return null
	}
	slices.SortStableFunc(pairs, func(a, b pair) int {
		order, _ := value.Compare(a.key.Value, b.key.Value)
		return order
	})
	sorted := arrayOf(nil)
	for _, p := range pairs {
		c.push(c.at, sorted.ref, p.element)
	}
	return sorted
}

func stone(c call) datum {
	for pending := []datum{c.args[0]}; len(pending) > 0 && c.Pay(c.at, 1); pending = pending[1:] {
		if o := pending[0].ref; o != nil && !o.stone {
			o.stone, pending = true, append(pending, o.items...)
		}
	}
	return c.args[0]
}
