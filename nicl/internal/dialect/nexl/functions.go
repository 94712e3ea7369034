package nexl

import (
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// A function is one of nexl's system functions. It gets as many arguments as it has parameters.
type function struct {
	params []string
	run    func(c *chain, at *dialect.Token, args []value.Value) value.Value
}

var functions = systemFunctions()

func systemFunctions() map[string]*function {
	all := map[string]*function{
		"replaceAll": {[]string{"entity", "searchItem", "replaceItem"}, replaceAll},
		"not": {[]string{"param"}, func(_ *chain, _ *dialect.Token, args []value.Value) value.Value {
			if args[0].Kind() == value.KindBool {
				return value.Bool(!args[0].IsTrue())
			}
			return args[0]
		}},
		"makeObj": {[]string{"key", "value"}, func(_ *chain, _ *dialect.Token, args []value.Value) value.Value {
			if !isPrimitive(args[0]) {
				return new(value.MapBuilder).Map()
			}
			return objectOf(args[0].String(), args[1])
		}},
	}
	// Each test comes as isName, and as ifName, which chooses between two more arguments.
	addTest := func(name string, holds func(args []value.Value) bool, params ...string) {
		all["is"+name] = &function{params, func(_ *chain, _ *dialect.Token, args []value.Value) value.Value { return value.Bool(holds(args)) }}
		all["if"+name] = &function{append(slices.Clip(params), "thenIf", "elseIf"), func(_ *chain, _ *dialect.Token, args []value.Value) value.Value {
			if holds(args) {
				return args[len(params)]
			}
			return args[len(params)+1]
		}}
	}
	addTest("Contains", contains, "entity", "item")
	addTest("Equals", func(args []value.Value) bool { return same(args[0], args[1]) }, "entity1", "entity2")
	for name, holds := range map[string]func(value.Value) bool{
		"Str": isString, "Null": isNull, "Undefined": isUndefined, "Primitive": isPrimitive, "Array": isArray, "Object": isObject,
		"Bool": func(v value.Value) bool { return v.Kind() == value.KindBool },
		"Num":  func(v value.Value) bool { return v.Kind() == value.KindNumber },
	} {
		addTest(name, func(args []value.Value) bool { return holds(args[0]) }, "item")
	}
	return all
}

func signatures() map[string][]string {
	all := map[string][]string{}
	for name, f := range functions {
		all[name] = []string{name + "(" + strings.Join(f.params, ", ") + ")"}
	}
	return all
}

// call empties the stack into the arguments, ahead of those that are written.
func (c *chain) call(a *action) value.Value {
	args := c.stack
	c.stack = nil
	for _, arg := range a.args {
		args = append(args, c.evaluate(arg, c.this))
	}
	for len(args) < len(a.function.params) {
		args = append(args, undefined)
	}
	// Comparing each element with the second argument reads that many times.
	if !c.weigh(a.at, value.List(args)) || len(args) > 1 && !c.Pay(a.at, len(args[0].Items())*(args[1].Weight()/value.ItemWeight)) {
		return undefined
	}
	return a.function.run(c, a.at, args)
}

func contains(args []value.Value) bool {
	if isString(args[0]) {
		return isPrimitive(args[1]) && strings.Contains(args[0].String(), args[1].String())
	}
	return isArray(args[0]) && slices.ContainsFunc(args[0].Items(), func(item value.Value) bool { return same(item, args[1]) })
}

func replaceAll(c *chain, at *dialect.Token, args []value.Value) value.Value {
	entity, old, replacement := args[0], args[1], args[2]
	switch {
	case isArray(entity):
		items := slices.Clone(entity.Items())
		for i := range items {
			if same(items[i], old) {
				items[i] = replacement
			}
		}
		return value.List(items)
	case isString(entity):
		text, from, to := entity.String(), c.textOf(at, old), c.textOf(at, replacement)
		if c.Allocate(at, 0, len(text)+strings.Count(text, from)*len(to)) {
			return value.Text(strings.ReplaceAll(text, from, to))
		}
	}
	return entity
}
