package compile

import (
	"slices"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/syntax"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// usesOwnRow is what an argument may use and still be forgiven. A failure that
// comes from other rows or from samples is not: a count of 0 would pass for the truth.
const usesOwnRow = eval.UsesClock | eval.UsesUID | eval.UsesRandom | eval.UsesTables | eval.UsesLocations | eval.UsesLab | eval.UsesRecord

// forgivenSteps is the price of wording a failure that is then ignored.
const forgivenSteps = 100

// forgiving compiles an argument that gives VOID where it would fail, as does each element of a written list.
func (s *script) forgiving(n syntax.Node, ctx context) code {
	if list, ok := n.(*syntax.List); ok {
		items := make([]code, len(list.Items))
		for i, item := range list.Items {
			items[i] = s.forgiving(item, ctx)
		}
		return s.listOf(list, items)
	}
	before := s.uses
	s.uses = 0
	c := s.operand(n, ctx)
	used := s.uses
	s.uses |= before
	if c.constant || c.isIn || c.isRead || c.sample != "" || used&^usesOwnRow != 0 {
		return c
	}
	return code{shape: c.shape, eval: func(m *eval.Machine, in value.Value) (value.Value, error) {
		warned := len(m.Warnings)
		m.BeginAttempt()
		v, err := c.eval(m, in)
		m.EndAttempt()
		if err == nil || !eval.Recoverable(err) {
			return v, err
		}
		others := slices.DeleteFunc(m.Warnings[warned:], func(w eval.Report) bool { return w.Slot == m.Slot() })
		m.Warnings = m.Warnings[:warned+len(others)]
		return value.Void, m.Spend(forgivenSteps)
	}}
}
