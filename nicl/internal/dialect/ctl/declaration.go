package ctl

import (
	"maps"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
)

// A variable is a place in the globals, or in the locals of a call.
type variable struct {
	name string
	*dataType
	index             int
	global, parameter bool
	// alias is the variable whose elements this one stands for in a foreach loop, or nil.
	alias *variable
}

func (v *variable) place(s *state) *datum {
	if v.global {
		return &s.globals[v.index]
	}
	return &s.locals[v.index]
}

// A function is one that the script declares.
type function struct {
	at     *dialect.Token
	result *dataType
	params []*dataType
	locals int
	body   statement
	effects
}

func (f *function) signature() string {
	params := make([]string, len(f.params))
	for i, t := range f.params {
		params[i] = t.name
	}
	return f.result.name + " " + f.at.Text + "(" + strings.Join(params, ", ") + ")"
}

func (f *function) call(s *state, at *dialect.Token, args []datum) datum {
	if !s.Enter(at) {
		return null
	}
	defer s.Leave()
	caller := s.locals
	s.locals = make([]datum, f.locals)
	s.Owe(f.locals / 4)
	copy(s.locals, args)
	ending := f.body(s)
	s.locals = caller
	if ending != returns && f.result != voidType {
		s.Failf(at, "it ended without a return")
	}
	if s.Stopped() {
		return null
	}
	return s.returned
}

var keywords = strings.Fields("if else switch case default for foreach while do break continue return function import " +
	"true false null and or not map lookup sequence dictionary ALL OK SKIP STOP")

func (p *parser) name(what string) *dialect.Token {
	if word := p.Peek().Text; slices.Contains(keywords, word) || namedTypes[word] != nil {
		p.Expected(what)
	}
	return p.ExpectKind(dialect.Word, what)
}

func (p *parser) variable(name string) *variable {
	for _, scope := range slices.Backward(p.scopes) {
		if v := scope[name]; v != nil {
			return v
		}
	}
	return nil
}

func (p *parser) variableNames(yield func(string) bool) {
	for _, scope := range p.scopes {
		for name := range scope {
			if !yield(name) {
				return
			}
		}
	}
}

// scoped opens a scope, and returns what closes it.
func (p *parser) scoped() func() {
	p.scopes = append(p.scopes, map[string]*variable{})
	return func() { p.scopes = p.scopes[:len(p.scopes)-1] }
}

func (p *parser) declare(name *dialect.Token, t *dataType) *variable {
	scope := p.scopes[len(p.scopes)-1]
	if scope[name.Text] != nil && p.Mode != dialect.Prompt {
		p.Errorf(name, "%s is already declared", name.Text)
	}
	if t == voidType {
		p.Errorf(name, "a variable cannot be void")
	}
	v, count := &variable{name: name.Text, dataType: t, global: p.function.at == nil}, &p.function.locals
	if v.global {
		count = &p.globals
	}
	if v.global && p.globals == maxGlobals {
		p.Abandonf(name, "the script exceeds the limit of 1,024 global variables")
		return v
	}
	v.index, scope[name.Text] = *count, v
	*count++
	return v
}

// atDeclaration reports whether a type comes next.
func (p *parser) atDeclaration() bool {
	first, second := p.Peek(), p.Ahead(1)
	switch {
	case namedTypes[first.Text] != nil || first.Text == "map":
		return true
	case first.Kind != dialect.Word || slices.Contains(keywords, first.Text):
		return false
	}
	return second.Kind == dialect.Word && !slices.Contains(keywords, second.Text) || second.Text == "[" && p.Ahead(2).Text == "]"
}

func (p *parser) dataType() *dataType {
	if p.Accept("map") {
		p.Expect("[")
		at := p.Peek()
		key := p.simpleType()
		if key.isRecord() {
			p.Errorf(at, "the key of a map cannot be a record")
		}
		p.Expect(",")
		element := p.simpleType()
		p.Expect("]")
		return mapOf(key, element)
	}
	t := p.simpleType()
	if p.Accept("[") {
		p.Expect("]")
		return listOf(t)
	}
	return t
}

// simpleType reads a primitive type, or the name of a table as that of its records.
func (p *parser) simpleType() *dataType {
	name := p.ExpectKind(dialect.Word, "a type")
	switch {
	case namedTypes[name.Text] != nil:
		return namedTypes[name.Text]
	case name.Text == p.Table:
		return p.input
	case p.Scope.Tables[name.Text] != nil:
		return p.tableType(name.Text)
	}
	hint := p.Hint(name.Text, maps.Keys(namedTypes), maps.Keys(p.Scope.Tables), slices.Values([]string{p.Table}))
	if hint == "" {
		hint = "; a record's type is the name of this table, or of one in reference/"
	}
	p.Errorf(name, "unknown type %s%s", name.Text, hint)
	return unknownType
}

func (p *parser) declaration() statement {
	t := p.dataType()
	name := p.name("a name")
	initial := expr{dataType: t, eval: func(s *state) datum { return s.initial(name, t) }}
	if p.Accept("=") {
		initial = p.stored(p.expression(), t)
	}
	v := p.declare(name, t)
	return func(s *state) jump {
		*v.place(s) = initial.eval(s)
		return s.onward()
	}
}

func (p *parser) functionDeclaration() statement {
	outer, outerFlow, loops, switches := p.function, p.flow, p.loops, p.switches
	scopes := p.scopes
	f := &function{result: p.dataType(), at: p.name("the function's name"), effects: effects{exit: flow{ended: true}}}
	// A function inside another sees the globals, and not the other's variables.
	p.function, p.flow, p.loops, p.switches = f, flow{}, 0, 0
	p.scopes = []map[string]*variable{scopes[0], {}}
	p.List(p.Expect("("), ")", func() {
		t := p.dataType()
		p.declare(p.name("a name"), t).parameter = true
		f.params = append(f.params, t)
	})
	others := slices.DeleteFunc(slices.Clone(p.functions[f.at.Text]), func(other *function) bool {
		return slices.EqualFunc(f.params, other.params, func(a, b *dataType) bool { return a.name == b.name })
	})
	if len(others) < len(p.functions[f.at.Text]) && p.Mode != dialect.Prompt {
		p.Errorf(f.at, "%s is already declared", f.signature())
	}
	p.functions[f.at.Text] = append(others, f)
	f.body = p.block(p.Expect("{"))
	f.exit = f.exit.meet(p.flow)
	if !p.ended && f.result != voidType {
		p.Errorf(f.at, "%s can end without returning a value", f.at.Text)
	}
	p.function, p.flow, p.loops, p.switches, p.scopes = outer, outerFlow, loops, switches, scopes
	return nothing
}
