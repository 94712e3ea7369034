package compile

import (
	"errors"
	"slices"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/syntax"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// operand compiles a node whose value is used, so that FALSE is just a value.
func (s *script) operand(n syntax.Node, ctx context) code { return s.statement(n, ctx.operand()) }

func (s *script) operands(nodes []syntax.Node, ctx context) []code {
	codes := make([]code, len(nodes))
	for i, n := range nodes {
		codes[i] = s.operand(n, ctx)
	}
	return codes
}

func (s *script) condition(n syntax.Node, ctx context) eval.Cond {
	c := s.operand(n, ctx.underCondition())
	s.lintCondition(n, c)
	return s.asCondition(n, c)
}

func (s *script) asCondition(n syntax.Node, c code) eval.Cond {
	switch {
	case c.sample != "":
		s.errorf(n.Extent(), "%s cannot be a condition, because a record must not be accepted for a sample's absence", c.sample)
	case !c.isLogical() && c.kind != value.KindAny && c.kind != value.KindVoid:
		s.futileInCheckf(n.Extent(), "%s is %s, so as a condition it is never TRUE", s.subject(n), c.kind.Phrase())
	}
	return c.truth()
}

func (s *script) expression(n syntax.Node, ctx context) code {
	switch n := n.(type) {
	case *syntax.Literal:
		return constant(n.Value)
	case *syntax.InValue:
		s.readsCell = s.readsCell || ctx.in.mayBeCell
		return inValue(ctx)
	case *syntax.Name:
		return s.resolve(n, ctx)
	case *syntax.Call:
		return s.call(n, ctx)
	case *syntax.Negate:
		return s.negate(n, ctx)
	case *syntax.Not:
		return s.not(n, ctx)
	case *syntax.Binary:
		return s.binary(n, ctx)
	case *syntax.Or:
		return s.or(n, ctx)
	case *syntax.List:
		return s.listOf(n, s.operands(n.Items, ctx))
	case *syntax.Bind:
		return s.bind(n, ctx)
	case *syntax.Assign:
		return s.assign(n, ctx)
	}
	return unknown()
}

// fold works c out now if its inputs are constant. One that fails is left to fail on each record.
func (s *script) fold(n syntax.Node, c code, inputs ...code) code {
	if !allConstant(inputs...) {
		return c
	}
	if s.folder == nil {
		s.folder = eval.NewMachine(&eval.Program{Registers: make([]eval.Register, 1)})
	}
	v, err := s.folder.Protect(c.eval)
	if err == nil {
		return constant(v)
	}
	if fault, ok := errors.AsType[*eval.Fault](err); ok && fault.Cause != nil {
		err = fault.Cause
	}
	if _, limit := errors.AsType[value.LimitError](err); limit {
		return s.errorf(n.Extent(), "%v", err)
	}
	s.warnf(n.Extent(), "this always fails: %v", err)
	return c
}

// made charges for what a function or an operator made of v, or words its error.
func made(m *eval.Machine, rule string, v, result value.Value, err error) (value.Value, error) {
	if err == nil {
		err = m.Hold(result)
	}
	if err != nil {
		return value.Void, m.Fail(rule, v, err)
	}
	return result, nil
}

func (s *script) listOf(n *syntax.List, items []code) code {
	exprs := evaluators(items)
	return s.fold(n, code{shape: ofKind(value.KindList), eval: func(m *eval.Machine, in value.Value) (value.Value, error) {
		values, err := evaluateAll(m, in, exprs)
		return made(m, "LIST", value.Void, value.List(values), err)
	}}, items...)
}

func (s *script) not(n *syntax.Not, ctx context) code {
	x := s.operand(n.X, ctx.underCondition())
	holds := s.asCondition(n.X, x)
	c := boolean(func(m *eval.Machine, in value.Value) (bool, error) {
		ok, err := holds(m, in)
		return !ok, err
	})
	if x.demand != nil {
		c.demand = func(m *eval.Machine, in value.Value) string { return "not " + x.demand(m, in) }
	}
	return s.fold(n, c, x)
}

func (s *script) and(n *syntax.Binary, ctx context) code {
	x, y := s.operand(n.X, ctx.underCondition()), s.operand(n.Y, ctx.underCondition())
	first, second := s.asCondition(n.X, x), s.asCondition(n.Y, y)
	return s.fold(n, boolean(func(m *eval.Machine, in value.Value) (bool, error) {
		if ok, err := first(m, in); !ok || err != nil {
			return false, err
		}
		return second(m, in)
	}), x, y)
}

func (s *script) or(n *syntax.Or, ctx context) code {
	terms := s.operands(n.Terms, ctx.underCondition())
	if !slices.ContainsFunc(terms, func(c code) bool { return c.isLogical() }) {
		return s.fold(n, setOrLogical(terms), terms...)
	}
	conds := make([]eval.Cond, len(terms))
	for i, term := range terms {
		conds[i] = s.asCondition(n.Terms[i], term)
	}
	return s.fold(n, boolean(func(m *eval.Machine, in value.Value) (bool, error) {
		for _, holds := range conds {
			if ok, err := holds(m, in); ok || err != nil {
				return ok, err
			}
		}
		return false, nil
	}), terms...)
}

// setOrLogical is an OR of terms that are not known to be booleans, though one may turn out to be.
func setOrLogical(terms []code) code {
	result, exprs := ofKind(value.KindSet), evaluators(terms)
	if slices.ContainsFunc(terms, func(c code) bool { return c.kind == value.KindAny }) {
		result.kind = value.KindAny
	}
	return code{shape: result, eval: func(m *eval.Machine, in value.Value) (value.Value, error) {
		values, err := evaluateAll(m, in, exprs)
		if err != nil {
			return value.Void, err
		}
		if slices.ContainsFunc(values, func(v value.Value) bool { return v.Kind() == value.KindBool }) {
			return value.Bool(slices.ContainsFunc(values, value.Value.IsTrue)), nil
		}
		var elements []value.Value
		for _, v := range values {
			if err := m.Spend(v.Weight()/eval.BytesPerStep + 4*len(v.Items())); err != nil {
				return value.Void, m.Fail("|", v, err)
			}
			if v.Kind() == value.KindSet {
				elements = append(elements, v.Items()...)
			} else {
				elements = append(elements, v)
			}
		}
		return made(m, "|", value.Void, value.Set(elements), nil)
	}}
}

func (s *script) negate(n *syntax.Negate, ctx context) code {
	x := s.operand(n.X, ctx)
	result := ofKind(x.kind)
	if x.kind != value.KindNumber && x.kind != value.KindDuration {
		result.kind = value.KindAny
	}
	return s.fold(n, code{shape: result, eval: func(m *eval.Machine, in value.Value) (value.Value, error) {
		v, err := x.eval(m, in)
		if err != nil {
			return value.Void, err
		}
		negated, err := value.Negate(v)
		return made(m, string(syntax.Subtract), v, negated, errors.Join(err, m.Spend(v.Weight()/eval.BytesPerStep)))
	}}, x)
}

var arithmetic = map[syntax.Op]func(a, b value.Value) (value.Value, error){
	syntax.Add: value.Add, syntax.Subtract: value.Subtract,
	syntax.Multiply: value.Multiply, syntax.Divide: value.Divide, syntax.Power: value.Power,
}

// powerSteps is the price of a power, which may sum two long series.
const powerSteps = 2000

func (s *script) binary(n *syntax.Binary, ctx context) code {
	if n.Op == syntax.And {
		return s.and(n, ctx)
	}
	x, y := s.operand(n.X, ctx), s.operand(n.Y, ctx)
	if n.Op.IsComparison() {
		return s.fold(n, s.comparison(n, x, y), x, y)
	}
	apply, rule, price := arithmetic[n.Op], string(n.Op), 1
	if n.Op == syntax.Power {
		price = powerSteps
	}
	left, right := x.eval, y.eval
	isOffset := (n.Op == syntax.Add || n.Op == syntax.Subtract) && (x.constant || x.isRead) && (y.constant || y.isRead)
	return s.fold(n, code{shape: ofKind(s.arithmeticKind(n, x, y)), isOffset: isOffset, eval: func(m *eval.Machine, in value.Value) (value.Value, error) {
		a, b, err := evaluateBoth(m, in, left, right)
		if err != nil {
			return value.Void, err
		}
		if err := m.Spend(price + workOf(a) + workOf(b)); err != nil {
			return value.Void, m.Fail(rule, a, err)
		}
		v, err := apply(a, b)
		return made(m, rule, a, v, err)
	}}, x, y)
}

// workOf is the price of operating on v. A digit of a long number costs what a stretch of text does.
func workOf(v value.Value) int {
	if weightless>>v.Kind()&1 != 0 {
		return 0
	}
	return workOfWeighty(v)
}

// weightless has a bit for each kind of a fixed size.
const weightless uint = 1<<value.KindVoid | 1<<value.KindBool | 1<<value.KindDate | 1<<value.KindDuration

func workOfWeighty(v value.Value) int {
	if v.Kind() == value.KindNumber {
		return v.Weight()
	}
	return v.Weight() / eval.BytesPerStep
}

func evaluateBoth(m *eval.Machine, in value.Value, left, right eval.Expr) (a, b value.Value, err error) {
	if a, err = left(m, in); err == nil {
		b, err = right(m, in)
	}
	return a, b, err
}
