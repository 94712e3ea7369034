package nexl

import (
	"cmp"
	"math/bits"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// wordSigns are those of the actions that take one of a few words, and no value.
const wordSigns = ":~#^!"

// An operation is such an action.
type operation func(c *chain, at *dialect.Token, v value.Value) value.Value

var operations = map[string]operation{
	":num":       only(isPrimitive, toNumber),
	":str":       only(isPrimitive, func(v value.Value) value.Value { return value.Text(v.String()) }),
	":bool":      only(isPrimitive, toBoolean),
	":null":      func(*chain, *dialect.Token, value.Value) value.Value { return value.Void },
	":undefined": func(*chain, *dialect.Token, value.Value) value.Value { return undefined },

	"~K": only(isObject, keys),
	"~V": only(isObject, func(v value.Value) value.Value { return value.List(leaves(nil, v)) }),
	"~O": toObject,
	"~X": writing(dialect.Library("TO_XML"), true),
	"~Y": writing(dialect.Library("TO_YAML"), false),
	"~P": writing(dialect.Library("TO_PROPERTIES"), false),

	"#S":   sorting(1),
	"#s":   sorting(-1),
	"#U":   only(isArray, func(v value.Value) value.Value { return occurrences(v, 1) }),
	"#D":   only(isArray, func(v value.Value) value.Value { return occurrences(v, 2) }),
	"#LEN": only(isArray, func(v value.Value) value.Value { return value.Int(len(v.Items())) }),
	"#A":   func(_ *chain, _ *dialect.Token, v value.Value) value.Value { return value.List(elements(v)) },
	"#F":   only(isArray, onlyElement),

	"^U":   ofString(strings.ToUpper),
	"^L":   ofString(strings.ToLower),
	"^T":   ofString(strings.TrimSpace),
	"^U1":  ofString(capitalised),
	"^LEN": only(isString, func(v value.Value) value.Value { return value.Int(utf8.RuneCountInString(v.String())) }),

	"!E": only(isEmpty, func(value.Value) value.Value { return undefined }),
	// The chain does the work of !U, by recovering from an undefined part.
	"!U": func(_ *chain, _ *dialect.Token, v value.Value) value.Value { return v },
}

// only makes an operation that ignores the values that it does not apply to.
func only(applies func(value.Value) bool, convert func(value.Value) value.Value) operation {
	return func(_ *chain, _ *dialect.Token, v value.Value) value.Value {
		if applies(v) {
			return convert(v)
		}
		return v
	}
}

func isString(v value.Value) bool { return v.Kind() == value.KindText }

func isEmpty(v value.Value) bool {
	return isString(v) && v.String() == "" || v.IsCollection() && v.IsBlank()
}

func ofString(convert func(string) string) operation {
	return only(isString, func(v value.Value) value.Value { return value.Text(convert(v.String())) })
}

func capitalised(s string) string {
	if first, size := utf8.DecodeRuneInString(s); size > 0 {
		return string(unicode.ToUpper(first)) + s[size:]
	}
	return s
}

func toNumber(v value.Value) value.Value {
	if v.Kind() == value.KindBool {
		return value.Int(slices.Index([]bool{false, true}, v.IsTrue()))
	}
	if number, err := value.ToNumber(v); err == nil {
		return number
	}
	return undefined
}

func toBoolean(v value.Value) value.Value {
	switch text := v.String(); {
	case v.Kind() == value.KindNumber:
		return value.Bool(v.Sign() != 0)
	case text == "true" || text == "false":
		return value.Bool(text == "true")
	}
	return undefined
}

func keys(v value.Value) value.Value {
	names := make([]value.Value, len(v.Keys()))
	for i, key := range v.Keys() {
		names[i] = value.Text(key)
	}
	return value.List(names)
}

// leaves appends what is inside v, however deep.
func leaves(found []value.Value, v value.Value) []value.Value {
	if !isArray(v) && !isObject(v) {
		return append(found, v)
	}
	for _, item := range v.Items() {
		found = leaves(found, item)
	}
	return found
}

func objectOf(key string, v value.Value) value.Value {
	var object value.MapBuilder
	object.Put(key, v)
	return object.Map()
}

func toObject(c *chain, _ *dialect.Token, v value.Value) value.Value {
	if isObject(v) {
		return v
	}
	return objectOf(cmp.Or(c.path, "obj"), v)
}

func writing(write dialect.Function, needsRoot bool) operation {
	return func(c *chain, at *dialect.Token, v value.Value) value.Value {
		if !isObject(v) {
			return v
		}
		if needsRoot {
			v = objectOf(cmp.Or(c.path, "root"), v)
		}
		return c.Call(at, write, c.exported(at, v))
	}
}

// sorting orders numbers by value, and anything else by its text.
func sorting(direction int) operation {
	return func(c *chain, at *dialect.Token, v value.Value) value.Value {
		if !isArray(v) || !c.Pay(at, v.Weight()/value.ItemWeight*bits.Len(uint(len(v.Items())))) {
			return v
		}
		numeric := !slices.ContainsFunc(v.Items(), func(item value.Value) bool { return item.Kind() != value.KindNumber })
		return value.List(slices.SortedStableFunc(slices.Values(v.Items()), func(a, b value.Value) int {
			if !numeric {
				a, b = value.Text(a.String()), value.Text(b.String())
			}
			order, _ := value.Compare(a, b)
			return direction * order
		}))
	}
}

// occurrences returns, once each, the elements that occur at least so many times.
func occurrences(array value.Value, times int) value.Value {
	counts := map[string]int{}
	for _, item := range array.Items() {
		counts[string(item.AppendKey(nil))]++
	}
	return value.List(slices.DeleteFunc(slices.Clone(value.Set(array.Items()).Items()), func(item value.Value) bool {
		return counts[string(item.AppendKey(nil))] < times
	}))
}

func onlyElement(array value.Value) value.Value {
	if len(array.Items()) == 1 {
		return array.Items()[0]
	}
	return undefined
}

// apply works out an action on a value. Its operand is evaluated only if the action applies.
func (c *chain) apply(e *expression, a *action, v value.Value) value.Value {
	operand := func() value.Value {
		if operand := c.fill(a.operand, c.this); c.weigh(a.at, operand) {
			return operand
		}
		return undefined
	}
	switch sign := a.at.Text; {
	case sign == "[":
		return c.pick(a, v)
	case strings.Contains(wordSigns, sign):
		return operations[sign+a.operand.texts[0]](c, a.at, v)
	case sign == "@" && isUndefined(v):
		return operand()
	case sign == "*" && isUndefined(v):
		message := c.textOf(a.at, operand())
		c.Raise(a.at, cmp.Or(message, "the expression "+value.Printable(e.source, 80)+" cannot be evaluated to undefined, as it is mandatory"))
	case sign == "<" && isObject(v):
		return c.keysHolding(a.at, v, elements(operand()))
	case sign == "&" && isArray(v):
		return c.join(a.at, v, c.textOf(a.at, operand()))
	case sign == "+" && isArray(v):
		return value.List(slices.Concat(v.Items(), elements(operand())))
	case sign == "+" && isObject(v):
		if other := operand(); isObject(other) {
			return merged(v, other)
		}
	case sign == "-" && (isArray(v) || isObject(v)):
		return c.without(a.at, v, elements(operand()))
	}
	return v
}

func (c *chain) among(at *dialect.Token, wanted []value.Value) func(value.Value) bool {
	return func(v value.Value) bool {
		return slices.ContainsFunc(wanted, func(other value.Value) bool {
			return !c.Pay(at, 2) || !c.Reading(at, v, other) || same(v, other)
		})
	}
}

func (c *chain) keysHolding(at *dialect.Token, object value.Value, wanted []value.Value) value.Value {
	var found []value.Value
	for i, key := range object.Keys() {
		if slices.ContainsFunc(leaves(nil, object.Items()[i]), c.among(at, wanted)) {
			found = append(found, value.Text(key))
		}
	}
	return value.List(found)
}

func (c *chain) join(at *dialect.Token, array value.Value, separator string) value.Value {
	parts := make([]string, len(array.Items()))
	for i, item := range array.Items() {
		if !isUndefined(item) && !item.IsVoid() {
			parts[i] = c.textOf(at, item)
		}
		if !c.Allocate(at, 0, len(parts[i])+len(separator)) {
			return undefined
		}
	}
	return value.Text(strings.Join(parts, separator))
}

func merged(a, b value.Value) value.Value {
	if !isObject(a) || !isObject(b) {
		return b
	}
	var members value.MapBuilder
	for i, key := range a.Keys() {
		members.Put(key, a.Items()[i])
	}
	for i, key := range b.Keys() {
		old, _ := members.Get(key)
		members.Put(key, merged(old, b.Items()[i]))
	}
	return members.Map()
}

func (c *chain) without(at *dialect.Token, v value.Value, unwanted []value.Value) value.Value {
	if isArray(v) {
		return value.List(slices.DeleteFunc(slices.Clone(v.Items()), c.among(at, unwanted)))
	}
	names := map[string]bool{}
	for _, name := range unwanted {
		names[name.String()] = names[name.String()] || isPrimitive(name)
	}
	var members value.MapBuilder
	for i, key := range v.Keys() {
		if !names[key] {
			members.Put(key, v.Items()[i])
		}
	}
	return members.Map()
}

// pick takes elements of an array, or parts of a string. One result is given bare, and none as undefined.
func (c *chain) pick(a *action, v value.Value) value.Value {
	if !isArray(v) && !isString(v) {
		return v
	}
	var characters []rune
	if isString(v) {
		characters = []rune(v.String())
	}
	var found []value.Value
	length := len(v.Items()) + len(characters)
	for _, bounds := range a.ranges {
		from := c.position(a.at, bounds[0], length)
		to := from
		if len(bounds) > 1 {
			to = c.position(a.at, bounds[1], length)
		}
		from, to = max(from, 0), min(to, length-1)
		switch {
		case from > to || !c.Allocate(a.at, to-from+1, 0):
		case isArray(v):
			found = append(found, v.Items()[from:to+1]...)
		default:
			found = append(found, value.Text(string(characters[from:to+1])))
		}
	}
	if len(found) > 1 {
		return value.List(found)
	}
	return onlyElement(value.List(found))
}

// position reads an index. A negative one counts back from the last element, so that -1 is the last but one.
func (c *chain) position(at *dialect.Token, index *template, length int) int {
	v := c.fill(index, c.this)
	n, err := value.ToInt64(v)
	switch {
	case isString(v) && v.String() == "^":
		return 0
	case isString(v) && v.String() == "$":
		return length - 1
	case err != nil:
		c.Failf(at, "the index is %s; it must be an integer, ^ or $", cmp.Or(kindOf(v), v.Describe()))
	case n < 0:
		return length - 1 + int(max(n, -1<<30))
	}
	return int(min(n, 1<<30))
}
