package misty

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
)

func creators() map[string]func(call) datum {
	return map[string]func(call) datum{
		"array(value, function, reverse, exit)": makeArray,
		"logical(value)":                        makeLogical,
		"number(value, format)":                 makeNumber,
		"record(value, more)":                   makeRecord,
		"text(value, format, to)":               makeText,
	}
}

var (
	graphemes = dialect.Library("GRAPHEMES")
	dice      = dialect.Library("CHUNK")
)

func makeArray(c call) datum {
	switch first, second := c.args[0], c.args[1]; {
	case first.isNumber():
		return c.filled(first, second)
	case first.isRecord():
		return c.texts(first.ref.keys)
	case first.isText() && second.isNull():
		return c.try(graphemes, first.Value)
	case first.isText() && second.isText() && c.Allocate(c.at, strings.Count(first.String(), second.String()), 0):
		return c.texts(strings.Split(first.String(), second.String()))
	case first.isText() && second.isNumber():
		return c.try(dice, first.Value, second.Value)
	case !first.isArray():
	case second.isFunction():
		return c.mapped()
	case second.isArray():
		return c.concatenated(first.ref, second.ref)
	default:
		if from, to, ok := span(len(first.ref.items), second, c.args[2]); ok && c.Allocate(c.at, 2+to-from, 0) {
			return arrayOf(slices.Clone(first.ref.items[from:to]))
		}
	}
	return null
}

func (c call) texts(parts []string) datum {
	made := arrayOf(nil)
	for _, part := range parts {
		c.push(c.at, made.ref, text(part))
	}
	return made
}

func (c call) filled(count, initial datum) datum {
	length, ok := count.int()
	if !ok || length < 0 || !c.Allocate(c.at, length, 0) {
		return null
	}
	items := slices.Repeat([]datum{initial}, length)
	for i := 0; initial.isFunction() && i < length && !c.Stopped(); i++ {
		items[i] = c.back(initial, integer(i))
		c.Allocate(c.at, 0, items[i].Weight())
	}
	return arrayOf(items)
}

func (c call) mapped() datum {
	length, reverse, exit := len(c.args[0].ref.items), c.args[2].IsTrue(), c.args[3]
	if !c.Allocate(c.at, length, 0) {
		return null
	}
	results := make([]datum, length)
	for i, element := range c.elements(reverse) {
		result := c.back(c.args[1], element, integer(i))
		if !exit.isNull() && equal(result, exit) {
			if !reverse {
				results = results[:i]
			}
			break
		}
		results[i] = result
		c.Allocate(c.at, 0, result.Weight())
	}
	return arrayOf(results)
}

// concatenated hands the first array's spare room to the result, so that growing an array in a loop takes linear time.
func (c call) concatenated(first, second *object) datum {
	count := 2 + len(second.items)
	if len(first.items)+len(second.items) > cap(first.items) {
		count += len(first.items)
	}
	if !c.Allocate(c.at, count, 0) {
		return null
	}
	made := &object{items: append(first.items, second.items...), shared: true}
	first.items, first.shared = slices.Clip(first.items), true
	return datum{ref: made}
}

// span reads the bounds of a slice, where a negative one counts from the end.
func span(length int, first, last datum) (from, to int, ok bool) {
	bounds := [2]int{0, length}
	for i, d := range []datum{first, last} {
		switch n, whole := d.int(); {
		case d.isNull():
		case !whole:
			return 0, 0, false
		case n < 0:
			bounds[i] = n + length
		default:
			bounds[i] = n
		}
	}
	return bounds[0], bounds[1], 0 <= bounds[0] && bounds[0] <= bounds[1] && bounds[1] <= length
}

func makeLogical(c call) datum {
	is := func(other datum) bool { return equal(c.args[0], other) }
	switch {
	case slices.ContainsFunc([]datum{integer(0), logical(false), text("false"), null}, is):
		return logical(false)
	case slices.ContainsFunc([]datum{integer(1), logical(true), text("true")}, is):
		return logical(true)
	}
	return null
}

func makeNumber(c call) datum {
	switch d := c.args[0]; {
	case d.isNumber():
		return d
	case d.IsTrue():
		return integer(1)
	case d.isLogical():
		return integer(0)
	case d.isText() && c.Pay(c.at, 20+8*d.Weight()):
		return scalar(readNumber(d.String(), c.args[1]))
	}
	return null
}

func makeRecord(c call) datum {
	first, second, made := c.args[0], c.args[1], newRecord()
	switch {
	case first.isArray():
		return c.keyed(first, func(key datum) datum {
			switch {
			case second.isFunction():
				return c.back(second, key)
			case second.isNull():
				return logical(true)
			}
			return second
		})
	case !first.isRecord():
		return null
	case second.isArray():
		return c.keyed(second, func(key datum) datum { return c.member(c.at, first, key) })
	case !second.isNull() && !second.isRecord():
		return null
	}
	for _, source := range []datum{first, second} {
		for i := 0; source.isRecord() && i < len(source.ref.keys); i++ {
			c.put(c.at, made.ref, source.ref.keys[i], source.ref.items[i])
		}
	}
	return made
}

func (c call) keyed(keys datum, valueOf func(key datum) datum) datum {
	made := newRecord()
	for _, key := range keys.ref.items {
		if !key.isText() || !c.Pay(c.at, 1) {
			return null
		}
		c.put(c.at, made.ref, key.String(), valueOf(key))
	}
	return made
}

func makeText(c call) datum {
	switch first, second := c.args[0], c.args[1]; {
	case first.isNumber():
		return c.writeNumber(first, second)
	case first.isText():
		characters := []rune(first.String())
		if from, to, ok := span(len(characters), second, c.args[2]); ok {
			return c.made(string(characters[from:to]))
		}
	case first.isArray() && (second.isNull() || second.isText()):
		return c.joined(first.ref.items, second.String())
	}
	return null
}

func (c call) joined(items []datum, separator string) datum {
	parts := make([]string, len(items))
	for i, item := range items {
		switch code, ok := item.int(); {
		case item.isText():
			parts[i] = item.String()
		case ok && utf8.ValidRune(rune(code)):
			parts[i] = string(rune(code))
		default:
			return null
		}
		if !c.Pay(c.at, 1) || !c.Allocate(c.at, 0, len(parts[i])+len(separator)) {
			return null
		}
	}
	return text(strings.Join(parts, separator))
}
