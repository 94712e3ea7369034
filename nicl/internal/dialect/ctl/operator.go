package ctl

import (
	"cmp"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// precedences lists the binary operators, loosest first.
var precedences = [][]string{{"||"}, {"&&"}, {"==", "!=", "~=", "?="}, {"<", "<=", ">", ">="}, {"+", "-"}, {"*", "/", "%"}}

var synonyms = map[string]string{
	"or": "||", "and": "&&", ".eq.": "==", ".ne.": "!=", "<>": "!=", ".regex.": "~=",
	".lt.": "<", ".le.": "<=", "=<": "<=", ".gt.": ">", ".ge.": ">=", "=>": ">=",
}

// binary parses the operators from a level of precedence up.
func (p *parser) binary(level int) expr {
	defer p.Unnest(p.Depth())
	left := p.unary()
	for {
		op := cmp.Or(synonyms[p.Peek().Text], p.Peek().Text)
		found := slices.IndexFunc(precedences, func(ops []string) bool { return slices.Contains(ops, op) })
		if found < level || !p.Nest() {
			return left
		}
		at, before := p.Next(), p.flow
		right := p.binary(found + 1)
		if op == "&&" || op == "||" {
			p.flow = before
		}
		left = p.operation(at, op, left, right)
	}
}

func (p *parser) operation(at *dialect.Token, op string, a, b expr) expr {
	switch {
	case a.dataType == unknownType || b.dataType == unknownType:
		return constant(a.at, unknownType, null)
	case op == "&&" || op == "||":
		a, b = p.converted(a, booleanType), p.converted(b, booleanType)
		return expr{dataType: booleanType, at: a.at, eval: func(s *state) datum {
			if first := s.truth(at, a); first == (op == "||") || s.Stopped() {
				return boolean(first)
			}
			return boolean(s.truth(at, b))
		}}
	case op == "~=" || op == "?=":
		return p.builtin(at, patternOperators[op], []expr{p.converted(a, stringType), p.converted(b, stringType)})
	}
	t, operate := p.operator(at, op, a.dataType, b.dataType)
	if t == nil {
		return p.errorf(at, "%s cannot be applied to %s and %s", at.Text, a.name, b.name)
	}
	p.useRecord(a)
	p.useRecord(b)
	e := expr{dataType: t, at: a.at, fresh: true, eval: func(s *state) datum {
		x, y := a.eval(s), b.eval(s)
		if s.Stopped() {
			return null
		}
		return operate(s, x, y)
	}}
	if op == "+" && a.isList() && t == a.dataType {
		e.extension = &extension{list: a, more: b}
	}
	return e
}

// An operator works on the values of two operands.
type operator func(s *state, a, b datum) datum

// operator returns the type of the result, or nil if the operands do not fit.
func (p *parser) operator(at *dialect.Token, op string, a, b *dataType) (*dataType, operator) {
	t, holds := common(a, b), dialect.Comparisons[op]
	switch {
	case op == "==" || op == "!=":
		if t != nil {
			return booleanType, func(s *state, x, y datum) datum { return boolean(s.equal(at, x, y) == (op == "==")) }
		}
	case holds != nil:
		if t != nil && t.isOrdered() {
			return booleanType, filled(at, func(s *state, x, y datum) datum {
				order, _ := value.Compare(x.Value, y.Value)
				return boolean(s.Reading(at, x.Value, y.Value) && holds(order))
			})
		}
	case a.isNumeric() && b.isNumeric():
		return t, filled(at, arithmetic(at, op, t))
	case a == dateType && b.isNumeric() && (op == "+" || op == "-"):
		return dateType, filled(at, func(s *state, date, count datum) datum {
			days := s.Call(at, truncate, count.Value, value.Int(0))
			return scalar(s.Call(at, addDays, date.Value, s.Call(at, dialect.Arithmetic[op], value.Int(0), days)))
		})
	case op == "+":
		return joining(at, a, b)
	}
	return nil, nil
}

// joining is + on what is neither a number nor a date.
func joining(at *dialect.Token, a, b *dataType) (*dataType, operator) {
	switch t := common(a, b); {
	case a.isList() && (a.accepts(b) || a.element.accepts(b)), a.isMap() && t == a:
		return a, func(s *state, x, y datum) datum {
			joined := s.clone(at, x)
			s.extend(at, a, joined, b, y)
			return joined
		}
	case a.isList() && t == b:
		return joining(at, b, b)
	case b != voidType && a == stringType, b == stringType && a != voidType && !a.isMutable():
		return stringType, func(s *state, x, y datum) datum { return scalar(s.Concat(at, s.show(at, a, x), s.show(at, b, y))) }
	}
	return nil, nil
}

// extend adds to a list another's elements or one more, or to a map another's entries.
func (s *state) extend(at *dialect.Token, t *dataType, to datum, moreType *dataType, more datum) {
	isElement := t.isList() && t.element.accepts(moreType)
	switch {
	case to.isNull() || more.isNull() && !isElement:
		s.Failf(at, "the %s is null", t.name)
	case isElement:
		s.push(at, to.ref, more)
	case t.isList():
		s.push(at, to.ref, more.ref.items...)
	default:
		for i, key := range more.ref.keys {
			s.put(at, to.ref, key, s.clone(at, more.ref.items[i]))
		}
	}
}

func filled(at *dialect.Token, operate operator) operator {
	return func(s *state, a, b datum) datum {
		if a.isNull() || b.isNull() {
			s.Failf(at, "an operand is null")
			return null
		}
		return operate(s, a, b)
	}
}

var (
	truncate = dialect.Library("TRUNCATE")
	addDays  = dialect.Library("DATE_ADD", "day")
)

// arithmetic works in 64 bits for both whole types, and fails where Java would wrap around.
func arithmetic(at *dialect.Token, op string, t *dataType) operator {
	compute := dialect.Arithmetic[op]
	return func(s *state, a, b datum) datum {
		var result value.Value
		switch {
		case b.Sign() == 0 && (op == "/" || op == "%"):
			s.Failf(at, "%s cannot be divided by zero", a.Describe())
		case t.isWhole() && op == "%":
			result = value.Int(a.int64() % b.int64())
		case t.isWhole() && op == "/" && b.int64() != -1:
			result = value.Int(a.int64() / b.int64())
		default:
			result = s.Call(at, compute, a.Value, b.Value)
		}
		if _, fits := result.Int64(); t.isWhole() && !fits {
			s.Failf(at, "the result, %s, is too large for a long", result.Describe())
			return null
		}
		return scalar(result)
	}
}

// An extension is a list + more, which need not copy the list if that is what it is assigned to.
type extension struct{ list, more expr }

// grows reports whether target is the list, and has it to itself. A parameter shares its list with the caller.
func (e *extension) grows(target expr) bool {
	if e == nil || !target.whole || !e.list.whole || e.list.root != target.root {
		return false
	}
	return !target.root.parameter && target.root.alias == nil
}

func (p *parser) assignment() expr {
	defer p.Unnest(p.Depth())
	target := p.ternary()
	if !p.atAssignment() || !p.Nest() {
		return target
	}
	at := p.Next()
	source := p.expression()
	if at.Text != "=" {
		return p.update(at, target, source)
	}
	if source.extension.grows(target) {
		return p.update(at.As("+"), target, source.extension.more)
	}
	if target.isRecord() && source.isRecord() && (target.locate == nil || !target.accepts(source.dataType)) {
		return p.builtin(at, builtins()["copyByName"][0], []expr{target, source})
	}
	target = p.retyped(target, source)
	if !p.writable(at, target) {
		return constant(at, unknownType, null)
	}
	// list = append(list, x) needs no copy.
	source.fresh = source.fresh || target.whole && source.returned == target.root
	source = p.stored(source, target.dataType)
	if target.whole {
		p.noteAssignment(target.at, target.root)
	}
	return expr{dataType: target.dataType, at: target.at, eval: func(s *state) datum {
		s.settingField(target)
		d := source.eval(s)
		s.store(at, target, d)
		return d
	}}
}

func (p *parser) atAssignment() bool { return p.At("=", "+=", "-=", "*=", "/=", "%=") }

func (s *state) store(at *dialect.Token, target expr, d datum) {
	if s.Stopped() || !target.whole && !s.Allocate(at, 0, d.Weight()) {
		return
	}
	if place := target.locate(s); place != nil {
		*place, s.Setting = d, dialect.NoField
	}
}

// writable reports whether target can be changed, and notes that it is.
func (p *parser) writable(at *dialect.Token, target expr) bool {
	switch {
	case target.dataType == unknownType:
	case target.locate == nil:
		p.Errorf(at, "%s needs a variable, an element or a field of the output to change", at.Text)
	default:
		p.change(target)
		return true
	}
	return false
}

// update compiles += and its kind. It finds the target once, so that a[i++] += 1 steps once.
func (p *parser) update(at *dialect.Token, target, source expr) expr {
	if !p.writable(at, target) || source.dataType == unknownType {
		return constant(at, unknownType, null)
	}
	p.useRecord(source)
	t, operate := p.operator(at, strings.TrimSuffix(at.Text, "="), target.dataType, source.dataType)
	switch {
	case t == nil || !target.accepts(t):
		return p.errorf(at, "%s cannot be applied to %s and %s", at.Text, target.name, source.name)
	case t.isMutable():
		operate = func(s *state, to, more datum) datum {
			s.extend(at, t, to, source.dataType, more)
			return to
		}
	}
	return expr{dataType: target.dataType, at: target.at, eval: func(s *state) datum {
		d := source.eval(s)
		if s.Stopped() {
			return null
		}
		place := target.locate(s)
		if place == nil {
			return null
		}
		if d = operate(s, *place, d); !s.Stopped() && (target.whole || s.Allocate(at, 0, d.Weight())) {
			*place = d
		}
		return d
	}}
}

func (p *parser) increment(at *dialect.Token, target expr, postfix bool) expr {
	if !target.isNumeric() && target.dataType != unknownType {
		return p.errorf(at, "%s cannot be applied to %s", at.Text, target.name)
	}
	if target.dataType != unknownType && !target.whole {
		return p.errorf(at, "%s can be applied only to a variable", at.Text)
	}
	p.noteChange(at, target.root)
	step := filled(at, arithmetic(at, at.Text[:1], target.dataType))
	return expr{dataType: target.dataType, at: target.at, eval: func(s *state) datum {
		place := target.locate(s)
		before := *place
		if after := step(s, before, whole(1)); !s.Stopped() {
			*place = after
		}
		if postfix {
			return before
		}
		return *place
	}}
}
