package ctl

import (
	"math/bits"
	"slices"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

func containerFunctions() []builtin {
	length := plain(func(c call) datum { return whole(len(c.args[0].ref.items)) })
	isEmpty := length.then(func(_ call, count datum) datum { return boolean(count.Sign() == 0) })
	in := plain(func(c call) datum { return boolean(c.contains(c.at, c.types[1].dataType, c.args[1].ref, c.args[0])) })
	return []builtin{
		{"T[] append(T[]!, T?)", plain(appendTo)},
		{"T[] push(T[]!, T?)", plain(appendTo)},
		{"T[] insert(T[]!, integer, T?...)", plain(insert)},
		{"T[] copy(T[]!, T[])", plain(copyInto)},
		{"map[K,T] copy(map[K,T]!, map[K,T])", plain(copyInto)},
		{"void clear(T[]!)", clearing},
		{"void clear(map[K,T]!)", clearing},
		{"T poll(T[]!)", plain(func(c call) datum { return c.takeEnd(0) })},
		{"T pop(T[]!)", plain(func(c call) datum { return c.takeEnd(len(c.args[0].ref.items) - 1) })},
		{"T remove(T[]!, integer)", plain(remove)},
		{"T[] reverse(T[]!)", plain(reverse)},
		{"T[] sort(T[]!)", plain(sort)},
		{"K[] getKeys(map[K,T])", plain(getKeys)},
		{"integer length(T[])", length},
		{"integer length(map[K,T])", length},
		{"integer length(byte)", plain(func(c call) datum { return whole(len(c.args[0].Items())) })},
		{"boolean isEmpty(T[])", isEmpty},
		{"boolean isEmpty(map[K,T])", isEmpty},
		{"boolean in(T?, T[])", in},
		{"boolean in(K?, map[K,T])", in},
	}
}

// movedPerStep is how many elements one step moves within a list.
const movedPerStep = 16

func appendTo(c call) datum {
	c.push(c.at, c.args[0].ref, c.args[1])
	return c.args[0]
}

func insert(c call) datum {
	list, added := c.args[0].ref, &container{}
	c.push(c.at, added, c.args[2:]...)
	if i := c.args[1].position(); c.within(c.at, c.args[1], len(list.items)+1) && c.Pay(c.at, (len(list.items)-i)/movedPerStep) {
		list.items = slices.Insert(list.items, i, added.items...)
	}
	return c.args[0]
}

func copyInto(c call) datum {
	c.extend(c.at, c.types[0].dataType, c.args[0], c.types[1].dataType, c.args[1])
	return c.args[0]
}

func clearing(s *site) func(call) datum {
	if s.args[0].whole {
		s.noteAssignment(s.at, s.args[0].root)
	}
	return func(c call) datum {
		*c.args[0].ref = container{}
		return null
	}
}

// takeEnd removes the first or the last element, and gives null for an empty list.
func (c call) takeEnd(i int) datum {
	list := c.args[0].ref
	if len(list.items) == 0 {
		return null
	}
	taken := list.items[i]
	if i == 0 {
		list.items = list.items[1:]
	} else {
		list.items = list.items[:i]
	}
	return taken
}

func remove(c call) datum {
	list, i := c.args[0].ref, c.args[1].position()
	if !c.within(c.at, c.args[1], len(list.items)) || !c.Pay(c.at, (len(list.items)-i)/movedPerStep) {
		return null
	}
	taken := list.items[i]
	list.items = slices.Delete(list.items, i, i+1)
	return taken
}

func reverse(c call) datum {
	if items := c.args[0].ref.items; c.Pay(c.at, len(items)/4) {
		slices.Reverse(items)
	}
	return c.args[0]
}

// order compares two single values of one type, with null last.
func order(a, b datum) int {
	if found, ok := value.Compare(a.Value, b.Value); ok {
		return found
	}
	rank := func(d datum) int { return slices.Index([]bool{!d.IsTrue() && !d.isNull(), d.IsTrue(), true}, true) }
	return rank(a) - rank(b)
}

func sort(c call) datum {
	items, weight := c.args[0].ref.items, 0
	if element := c.types[0].element; element.isMutable() || element == byteType {
		return c.failf("values of the type %s have no order", element)
	}
	for _, item := range items {
		weight += 1 + item.Weight()/64
	}
	if c.Pay(c.at, weight*bits.Len(uint(len(items)))) {
		slices.SortStableFunc(items, order)
	}
	return c.args[0]
}

func getKeys(c call) datum {
	keys := &container{}
	for _, key := range c.args[0].ref.keys {
		c.push(c.at, keys, scalar(key))
	}
	return keys.datum()
}
