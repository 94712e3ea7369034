package compile

import (
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/library"
	"github.com/niclstream/niclstream/nicl/internal/syntax"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// This file words the parts of a script that a failure's message tells of.

// quote prepares a node for messages.
func (s *script) quote(n syntax.Node) eval.Quote {
	const mostFields = 4
	q := eval.Quote{Source: s.excerpt(n)}
	syntax.Walk(n, func(n syntax.Node) {
		switch n := n.(type) {
		case *syntax.Call:
			q.Calls = q.Calls || len(n.Args) > 0 && s.isBuiltin(n.Name.Text)
		case *syntax.Name:
			slot, isField := s.program.Slots[n.Text]
			if isField && slot != s.slot && !slices.Contains(q.Fields, slot) && len(q.Fields) < mostFields {
				q.Fields = append(q.Fields, slot)
			}
		}
	})
	return q
}

// quoteLimit is quote for what a value is measured against. The fields of a call
// that reads other rows are left out, since the message goes on to name those rows.
func (s *script) quoteLimit(n syntax.Node) eval.Quote {
	q := s.quote(n)
	if !q.Calls || callsUsing(n, eval.UsesRows) {
		q.Fields = nil
	}
	return q
}

// callsUsing reports whether a node calls a built-in function that uses something.
func callsUsing(n syntax.Node, uses eval.Uses) (found bool) {
	syntax.Walk(n, func(n syntax.Node) {
		if call, isCall := n.(*syntax.Call); isCall {
			f := library.Lookup(call.Name.Text)
			found = found || f != nil && f.Uses&uses != 0
		}
	})
	return found
}

// demandOn words a demand with the value that it is measured against.
func (s *script) demandOn(verb string, n syntax.Node, limit code) func(*eval.Machine, value.Value) string {
	quote, evaluate, isConstant := s.quoteLimit(n), limit.eval, limit.constant
	return func(m *eval.Machine, in value.Value) string {
		v, _ := evaluate(m, in) // it has just been evaluated without an error
		if isConstant {
			return verb + " " + v.DescribeBeside(in)
		}
		return verb + " " + quote.Show(m, v, in)
	}
}

// plainDemand quotes a rule, with what it looked up in the place of each look-up,
// and then the values of the other fields that it names.
func (s *script) plainDemand(n syntax.Node) func(*eval.Machine, value.Value) string {
	quote := s.quote(n)
	for _, slot := range quote.Fields {
		s.facts[slot].IsRead = true
	}
	type part struct {
		before, source string
		eval           eval.Expr
	}
	var parts []part
	rest := quote.Source
	for _, call := range s.lookUpsIn(n) {
		source := s.excerpt(call)
		if before, after, found := strings.Cut(rest, source); found {
			parts, rest = append(parts, part{before, source, s.compiledCalls[call]}), after
		}
	}
	return func(m *eval.Machine, in value.Value) string {
		var rule strings.Builder
		for _, p := range parts {
			shown := p.source
			if v, err := p.eval(m, in); err == nil {
				shown = v.DescribeBeside(in)
			}
			rule.WriteString(p.before + shown)
		}
		return "satisfy " + rule.String() + rest + quote.Aside(m, in)
	}
}

// lookUpsIn returns the operands of a rule that come from a reference table, and not from the field's own value.
func (s *script) lookUpsIn(n syntax.Node) (calls []*syntax.Call) {
	var operands []syntax.Node
	switch n := n.(type) {
	case *syntax.Binary:
		operands = []syntax.Node{n.X, n.Y}
	case *syntax.Or:
		operands = n.Terms
	case *syntax.Not:
		operands = []syntax.Node{n.X}
	}
	for _, operand := range operands {
		call, isCall := operand.(*syntax.Call)
		if !isCall {
			calls = append(calls, s.lookUpsIn(operand)...)
			continue
		}
		readsField := false
		syntax.Walk(call, func(n syntax.Node) { readsField = readsField || s.isField(n) })
		isLookUp := callsUsing(call, eval.UsesTables) && !callsUsing(call, eval.UsesRows|eval.UsesSamples)
		if isLookUp && !readsField && s.compiledCalls[call] != nil {
			calls = append(calls, call)
		}
	}
	return calls
}

// noteCall keeps a call that gives a value of its own, for lookUpsIn.
func (s *script) noteCall(n *syntax.Call, c code, args []code) {
	if !s.check || c.validator || c.kind == value.KindBool || slices.ContainsFunc(args, func(arg code) bool { return arg.isIn }) {
		return
	}
	if s.compiledCalls == nil {
		s.compiledCalls = map[*syntax.Call]eval.Expr{}
	}
	s.compiledCalls[n] = c.eval
}

// when words a condition for a message, unless it only says that there is a value.
// One that looks something up is told by the fields that decided it.
func (s *script) when(cond syntax.Node) func(*eval.Machine) string {
	words := " when " + s.excerpt(cond)
	switch text := s.excerpt(cond); {
	case text == "" || text == "IS_NOT_BLANK" || text == "!IS_BLANK":
		return nil
	case strings.ContainsAny(text[:1], "<>=~") || strings.HasPrefix(text, "!="):
		words = " when it is " + text
	}
	var quote eval.Quote
	if callsUsing(cond, eval.UsesTables) {
		quote = s.quote(cond)
	}
	return func(m *eval.Machine) string {
		if values := quote.Values(m, value.Void); values != nil {
			return " when " + strings.Join(values, " and ")
		}
		return words
	}
}
