package compile

import (
	"slices"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/syntax"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// expand compiles the body of a workbook's function in place of a call of it.
func (s *script) expand(fn *function, n *syntax.Call, ctx context) code {
	nodes, ok := s.arguments(&fn.signature, n, ctx)
	if !ok {
		return unknown()
	}
	args := s.operands(nodes, ctx)
	switch {
	case s.defining != nil:
		if fn.file == s.source && !slices.Contains(s.defining.calls, fn) {
			s.defining.calls = append(s.defining.calls, fn)
		}
		return unknown()
	case fn.Broken:
		return s.errorf(n.Name.Span, "%s has an error in functions.nicl", fn.Name.Text)
	case slices.Contains(s.expanding, fn): // a later definition closed the circle
		return s.errorf(n.Name.Span, "recursion is not allowed: %s calls itself", fn.Name.Text)
	case len(s.expanding) == syntax.MaxNesting:
		return s.errorf(n.Name.Span, "the calls exceed the limit of %d levels of nesting", syntax.MaxNesting)
	}
	if source, facts := s.functions.Source(fn.Name.Text), &s.facts[s.slot]; !s.check && !slices.Contains(facts.Calls, source) {
		facts.Calls = append(facts.Calls, source)
	}
	first := s.program.Locals
	body := s.body(fn, n.Span, args, ctx)
	return enter(body, evaluators(args), first, s.program.Locals)
}

// body compiles a function with its parameters as the next locals. Its @ is its first argument.
func (s *script) body(fn *function, call syntax.Span, args []code, ctx context) code {
	source, bound := s.source, s.bound
	s.callSpan = s.place(call)
	s.source, s.bound, s.expanding = fn.file, map[string]binding{}, append(s.expanding, fn)
	for i, p := range fn.Params {
		s.bound[p.Text] = binding{local: s.newLocal(), shape: args[i].shape}
	}
	if len(args) > 0 {
		ctx.in = args[0].shape
	}
	// In a check, a plain expression is judged where the call stands. Any other
	// body is judged statement by statement, which makes the function a validator.
	ctx.check = ctx.check && !s.functions.isExpression(fn.Body)
	body := s.block(fn.Body, ctx)
	s.source, s.bound, s.expanding = source, bound, s.expanding[:len(s.expanding)-1]
	body.validator = body.validator || ctx.check
	return body
}

// isExpression reports whether a function's body comes down to one plain
// expression, rather than to several statements or a conditional one.
func (f *Functions) isExpression(n syntax.Node) bool {
	var called string
	for range 3 * syntax.MaxNesting {
		switch inner := n.(type) {
		case *syntax.Block:
			if len(inner.Statements) != 1 {
				return false
			}
			n = inner.Statements[0]
			continue
		case *syntax.Chain:
			if len(inner.Blocks) != 1 {
				return false
			}
			n = inner.Blocks[0]
			continue
		case *syntax.If, *syntax.Case:
			return false
		case *syntax.Call:
			called = inner.Name.Text
		case *syntax.Name:
			called = inner.Text
		default:
			return true
		}
		if f.byName[called] == nil {
			return true
		}
		n = f.byName[called].Body
	}
	return false
}

// enter binds the arguments before the body runs. The function owns the locals from first up to end.
func enter(body code, args []eval.Expr, first, end int) code {
	bind := func(m *eval.Machine, in value.Value) (_ value.Value, err error) {
		clear(m.Locals[first:end])
		for i, evaluate := range args {
			if m.Locals[first+i], err = evaluate(m, in); err != nil {
				return value.Void, err
			}
		}
		if len(args) > 0 {
			in = m.Locals[first]
		}
		return in, nil
	}
	evaluate, holds := body.eval, body.truth()
	return code{
		shape: body.shape, validator: body.validator, sample: body.sample,
		eval: func(m *eval.Machine, in value.Value) (_ value.Value, err error) {
			if in, err = bind(m, in); err != nil {
				return value.Void, err
			}
			return evaluate(m, in)
		},
		cond: func(m *eval.Machine, in value.Value) (_ bool, err error) {
			if in, err = bind(m, in); err != nil {
				return false, err
			}
			return holds(m, in)
		},
	}
}
