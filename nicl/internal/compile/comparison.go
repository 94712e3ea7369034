package compile

import (
	"fmt"
	"slices"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/syntax"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// test compares two values.
type test func(a, b value.Value) (bool, error)

var comparisons = map[syntax.Op]struct {
	test test
	// demand says what the comparison asks of its left side.
	demand string
}{
	syntax.Equal:        {func(a, b value.Value) (bool, error) { return value.Equal(a, b), nil }, "be"},
	syntax.NotEqual:     {func(a, b value.Value) (bool, error) { return !value.Equal(a, b), nil }, "differ from"},
	syntax.In:           {func(a, b value.Value) (bool, error) { return value.In(a, b), nil }, "be one of"},
	syntax.Contains:     {func(a, b value.Value) (bool, error) { return value.In(b, a), nil }, "include"},
	syntax.Less:         {ordering(-1, -1), "be less than"},
	syntax.LessEqual:    {ordering(-1, 0), "be at most"},
	syntax.Greater:      {ordering(1, 1), "be more than"},
	syntax.GreaterEqual: {ordering(0, 1), "be at least"},
	syntax.Almost:       {almostEqual, "be within 0.0001 of"},
}

func ordering(from, to int) test {
	return func(a, b value.Value) (bool, error) {
		if a.IsBlank() || b.IsBlank() {
			return false, nil
		}
		order, ok := value.Compare(a, b)
		if !ok {
			return false, fmt.Errorf("cannot compare %s with %s", a.Explain(), b.Explain())
		}
		return from <= order && order <= to, nil
	}
}

var tolerance, _ = value.ParseNumber("0.0001")

func almostEqual(a, b value.Value) (bool, error) {
	if a.IsBlank() || b.IsBlank() {
		return value.Equal(a, b), nil
	}
	x, err := value.ToNumber(a)
	if err != nil {
		return false, err
	}
	y, err := value.ToNumber(b)
	if err != nil {
		return false, err
	}
	return x.Decimal().Sub(y.Decimal()).Abs().LessThanOrEqual(tolerance.Decimal()), nil
}

func (s *script) comparison(n *syntax.Binary, x, y code) code {
	s.lintComparison(n, x, y)
	if list, isList := n.Y.(*syntax.List); isList && n.Op == syntax.In {
		s.lintUnquoted(list.Items)
	}
	op, compare, left, right := n.Op, comparisons[n.Op], x.eval, y.eval
	decide := func(m *eval.Machine, a, b value.Value) (holds bool, err error) {
		if holds, ok := quickMembership(m, op, a, b); ok {
			return holds, nil
		}
		if err = m.Spend(comparisonSteps(op, a, b)); err == nil {
			holds, err = compare.test(a, b)
		}
		if err != nil {
			return false, m.Fail(string(op), a, err)
		}
		return holds, nil
	}
	cond := againstConstant(op, x, y, decide)
	if cond == nil || s.scope.NoShortcuts {
		cond = func(m *eval.Machine, in value.Value) (bool, error) {
			a, b, err := evaluateBoth(m, in, left, right)
			if err != nil {
				return false, err
			}
			return decide(m, a, b)
		}
	}
	c := boolean(cond)
	if x.isIn || x.isRead && x.slot == s.slot {
		c.demand = s.demandOn(compare.demand, n.Y, y)
	}
	return c
}

func comparisonSteps(op syntax.Op, a, b value.Value) int {
	if op == syntax.Contains {
		a, b = b, a
	}
	steps := int64(workOf(a)) + int64(workOf(b))
	if op == syntax.In || op == syntax.Contains {
		// Each element of one side may meet each of the other.
		steps = int64(workOf(a))*int64(1+len(b.Items())) + int64(workOf(b))*int64(1+len(a.Items()))
	}
	return int(min(steps, eval.MaxSteps+1))
}

// againstConstant is the fast path for what most rules do: compare a field with a
// literal of its own kind. Any other value takes the general way. It returns nil if it does not apply.
func againstConstant(op syntax.Op, x, y code, general func(m *eval.Machine, a, b value.Value) (bool, error)) eval.Cond {
	if !y.constant {
		return nil
	}
	limit, slot, left := y.value, noSlot, x.eval
	if x.isRead {
		slot = x.slot
	}
	read := func(m *eval.Machine, in value.Value) (value.Value, error) {
		if slot != noSlot {
			return m.Read(slot)
		}
		return left(m, in)
	}
	if texts := constantTexts(op, limit); texts != nil {
		wanted := op != syntax.NotEqual
		return func(m *eval.Machine, in value.Value) (bool, error) {
			switch v, err := read(m, in); {
			case err != nil:
				return false, err
			case v.Kind() == value.KindText:
				return slices.Contains(texts, v.String()) == wanted, nil
			case v.IsVoid():
				return !wanted, nil
			default:
				return general(m, v, limit)
			}
		}
	}
	accepted, ok := orders[op]
	if !ok {
		return nil
	}
	return func(m *eval.Machine, in value.Value) (bool, error) {
		v, err := read(m, in)
		if err != nil {
			return false, err
		}
		if order, ok := value.QuickCompare(v, limit); ok {
			return accepted[order+1], nil
		}
		return general(m, v, limit)
	}
}

// orders tells whether a comparison holds when its left side is less, equal and greater.
var orders = map[syntax.Op][3]bool{
	syntax.Less: {true, false, false}, syntax.LessEqual: {true, true, false},
	syntax.Greater: {false, false, true}, syntax.GreaterEqual: {false, true, true},
	syntax.Equal: {false, true, false}, syntax.NotEqual: {true, false, true},
}

// constantTexts returns the texts that =, != or IN looks for, if they are few, short and none is blank.
func constantTexts(op syntax.Op, v value.Value) []string {
	const mostWeight = 4096
	items := []value.Value{v}
	switch {
	case v.Weight() > mostWeight, op != syntax.In && op != syntax.Equal && op != syntax.NotEqual:
		return nil
	case op == syntax.In && v.IsSequence():
		items = v.Items()
	}
	var texts []string
	for _, item := range items {
		if item.Kind() != value.KindText || item.IsBlank() {
			return nil
		}
		texts = append(texts, item.String())
	}
	return texts
}
