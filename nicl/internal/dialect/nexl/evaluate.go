package nexl

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// nexl's values are Nicl's, with VOID as null. It has no sets, so two of those stand for what Nicl lacks.
var (
	undefined = value.Set(nil)
	// blank is a record's missing value. It is undefined, and also equals null.
	blank = value.Set([]value.Value{value.Void})
)

func isUndefined(v value.Value) bool { return v.Kind() == value.KindSet }
func isNull(v value.Value) bool      { return v.IsVoid() || value.Unchanged(v, blank) }
func isArray(v value.Value) bool     { return v.Kind() == value.KindList }
func isObject(v value.Value) bool    { return v.Kind() == value.KindMap }
func isPrimitive(v value.Value) bool { return !v.IsCollection() && !v.IsVoid() }

// same is JavaScript's ===, but for comparing arrays and objects by their content.
func same(a, b value.Value) bool {
	if isUndefined(a) || isUndefined(b) {
		return isUndefined(a) && isUndefined(b) || isNull(a) && isNull(b)
	}
	return a.Kind() == b.Kind() && string(a.AppendKey(nil)) == string(b.AppendKey(nil))
}

// elements returns those of an array, or anything else as the only one.
func elements(v value.Value) []value.Value {
	if isArray(v) {
		return v.Items()
	}
	return []value.Value{v}
}

// mapped converts each member of an array or an object, however deep, or else v itself.
func mapped(v value.Value, convert func(value.Value) value.Value) value.Value {
	if isUndefined(v) || !v.IsCollection() {
		return convert(v)
	}
	var members value.MapBuilder
	items := make([]value.Value, len(v.Items()))
	for i, item := range v.Items() {
		if items[i] = mapped(item, convert); isObject(v) {
			members.Put(v.Keys()[i], items[i])
		}
	}
	if isObject(v) {
		return members.Map()
	}
	return value.List(items)
}

// A state is that of one run.
type state struct {
	*dialect.Run
	unit      *dialect.Unit
	variables map[string]*literal
	expanded  map[*literal]value.Value
	// expanding lists the literals that are being expanded.
	expanding []*literal
}

// weigh pays for going through a value, and reports whether the script goes on.
func (s *state) weigh(at *dialect.Token, v value.Value) bool {
	if v.Depth() > value.MaxDepth {
		return s.Check(at, value.ErrDepth)
	}
	return s.Pay(at, 1+v.Weight()/(eval.BytesPerStep/2))
}

func (s *state) imported(at *dialect.Token, v value.Value) value.Value {
	if v.Kind() == value.KindSet {
		v = value.List(v.Items())
	}
	if !s.weigh(at, v) {
		return undefined
	}
	return mapped(v, func(member value.Value) value.Value {
		if member.IsVoid() {
			return blank
		}
		return dialect.Plain(member)
	})
}

func (s *state) exported(at *dialect.Token, v value.Value) value.Value {
	if !s.weigh(at, v) {
		return value.Void
	}
	return mapped(v, func(member value.Value) value.Value {
		if isUndefined(member) {
			return value.Void
		}
		return member
	})
}

// expand works out a literal of the source, once.
func (s *state) expand(l *literal) value.Value {
	if v, done := s.expanded[l]; done {
		return v
	}
	if slices.Contains(s.expanding, l) {
		s.Failf(l.at.As("${"), "this value needs itself")
	}
	if !s.Enter(l.at.As("${")) {
		return undefined
	}
	s.expanding = append(s.expanding, l)
	v := s.build(l)
	s.expanding = s.expanding[:len(s.expanding)-1]
	if s.Leave(); !s.weigh(l.at.As("${"), v) {
		return undefined
	}
	s.expanded[l] = v
	return v
}

func (s *state) build(l *literal) value.Value {
	switch {
	case l.template != nil:
		return s.fill(l.template, l.parent)
	case l.isArray:
		var items []value.Value
		for _, member := range l.members {
			// A string that gives several values puts them all in its place.
			if v := s.expand(member); member.template != nil && s.Allocate(member.template.at.As("${"), len(v.Items()), 0) {
				items = append(items, elements(v)...)
			} else {
				items = append(items, v)
			}
		}
		return value.List(items)
	case l.isObject:
		var members value.MapBuilder
		for i, key := range l.keys {
			members.Put(s.textOf(key.at.As("${"), s.fill(key, l.parent)), s.expand(l.members[i]))
		}
		return members.Map()
	}
	return l.constant
}

var errUndefinedPart = errors.New("give it a default with @, or let the whole be undefined with !U")

// textOf returns a value as it is written into a string.
func (s *state) textOf(at *dialect.Token, v value.Value) string {
	if !isPrimitive(v) {
		s.Failf(at, "%s cannot be part of a string", kindOf(v))
		return ""
	}
	return v.String()
}

func kindOf(v value.Value) string {
	return map[value.Kind]string{value.KindVoid: "null", value.KindSet: "undefined", value.KindList: "an array", value.KindMap: "an object"}[v.Kind()]
}

// fill works out a template, which stands in the object this. A lone expression keeps its
// value. Otherwise the result is a string, or one for each element where an expression gives an array.
func (s *state) fill(t *template, this *literal) value.Value {
	if len(t.expressions) == 1 && t.texts[0] == "" && t.texts[1] == "" {
		return s.evaluate(t.expressions[0], this)
	}
	results, several := []value.Value{value.Text(t.texts[0])}, false
	for i, e := range t.expressions {
		v := s.evaluate(e, this)
		parts := elements(v)
		if slices.ContainsFunc(parts, isUndefined) {
			s.Check(e.at, fmt.Errorf("%s is undefined inside a string; %w", value.Printable(e.source, 80), errUndefinedPart))
		}
		if !s.Allocate(e.at, len(results)*len(parts), 0) {
			return undefined
		}
		var longer []value.Value
		for _, start := range results {
			for _, part := range parts {
				longer = append(longer, s.Concat(e.at, start.String(), s.textOf(e.at, part)+t.texts[i+1]))
			}
		}
		results, several = longer, several || isArray(v)
	}
	if several {
		return value.List(results)
	}
	return results[0]
}

// A chain is an expression part way through its actions.
type chain struct {
	*state
	// this is the object that the expression stands in, or nil.
	this *literal
	// The current value is source, if that is not nil and so not yet expanded, and otherwise value.
	// That lets one member of an object use another, and keeps the way to its parent.
	source *literal
	value  value.Value
	// owners holds the objects that value was taken from, for _parent_.
	owners []value.Value
	// path is the name and the properties so far, which ~O and ~X use as a key.
	path  string
	stack []value.Value
}

func (s *state) evaluate(e *expression, this *literal) value.Value {
	c := &chain{state: s, this: this}
	for _, a := range e.actions {
		isLenience := a.at.Text == "!" && a.operand.texts[0] == "U"
		if !s.Stopped() {
			c.act(e, a)
		}
		if isLenience && errors.Is(s.Err, errUndefinedPart) && s.Recover() != nil {
			c.set(undefined)
		}
	}
	if v := c.current(); !s.Stopped() {
		return v
	}
	return undefined
}

func (c *chain) set(v value.Value) { c.source, c.value = nil, v }

func (c *chain) current() value.Value {
	if c.source != nil {
		c.set(c.expand(c.source))
	}
	return c.value
}

// enter makes a literal the current value, or undefined if it is nil.
func (c *chain) enter(l *literal) { c.source, c.value, c.owners = l, undefined, nil }

func (c *chain) act(e *expression, a *action) {
	switch {
	case !c.Pay(a.at, 2):
	case a.root != nil:
		if a.at.Text == "|" {
			c.stack = append(c.stack, c.current())
		}
		c.start(a)
	case a.function != nil:
		c.set(c.call(a))
	case a.at.Text == ".":
		c.property(a)
	default:
		if v := c.current(); c.weigh(a.at, v) {
			c.owners = nil
			c.set(c.apply(e, a, v))
		}
	}
}

func (c *chain) start(a *action) {
	name := c.fill(a.root.name, c.this)
	if c.enter(nil); isUndefined(name) {
		return
	}
	c.path = strings.TrimSpace(c.textOf(a.at, name))
	switch slot, isField := c.unit.Slot(c.path); {
	case c.path == "_this_":
		c.enter(c.this)
	case c.path == "_parent_" && c.this != nil:
		c.enter(c.this.parent)
	case isField && a.root.meansField(c.path, c.variables, c.unit.Mode):
		c.set(c.imported(a.at, c.Input(slot)))
	default:
		c.enter(c.variables[c.path])
	}
}

func (c *chain) property(a *action) {
	names := c.fill(a.operand, c.this)
	if !isArray(names) {
		c.member(a.at, names)
		return
	}
	var found []value.Value
	for _, name := range names.Items() {
		branch := *c
		branch.member(a.at, name)
		if v := branch.current(); c.Allocate(a.at, 1+len(v.Items()), 0) {
			found = append(found, elements(v)...)
		}
	}
	c.set(value.List(found))
}

// member moves to a property. An undefined name is skipped, and so is any on a value that has no properties.
func (c *chain) member(at *dialect.Token, name value.Value) {
	if isUndefined(name) {
		return
	}
	key := c.textOf(at, name)
	c.path = c.Concat(at, c.path, "."+key).String()
	if l := c.source; l != nil && l.isObject && c.Pay(at, len(l.keys)/4) {
		i := slices.IndexFunc(l.keys, func(t *template) bool { return t.isConstant() && t.texts[0] == key })
		switch {
		case key == "_this_":
			return
		case key == "_parent_":
			c.enter(l.parent)
			return
		case i >= 0:
			c.enter(l.members[i])
			return
		case !slices.ContainsFunc(l.keys, func(t *template) bool { return !t.isConstant() }):
			c.enter(nil)
			return
		}
	}
	switch v, last := c.current(), len(c.owners)-1; {
	case !isObject(v) || key == "_this_":
	case key == "_parent_" && last >= 0:
		c.value, c.owners = c.owners[last], c.owners[:last:last]
	default:
		member, found := v.Get(key)
		if c.value, c.owners = member, append(c.owners, v); !found {
			c.value = undefined
		}
	}
}
