package compile

import (
	"errors"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/syntax"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// statement compiles a node where a statement may stand.
func (s *script) statement(n syntax.Node, ctx context) code {
	s.depth++
	defer func() { s.depth-- }()
	if s.nodes++; s.nodes > maxNodes || s.depth > maxDepth {
		if !s.overgrown {
			s.overgrown = true
			s.errorf(n.Extent(), "with its functions written out, the script exceeds the limit of 200,000 parts, or of 20,000 operators in a row")
		}
		return unknown()
	}
	switch n := n.(type) {
	case *syntax.Chain:
		_, c := s.pipeline(n.Blocks, ctx)
		return c
	case *syntax.If:
		return s.branch(n.Cond, n.Body, ctx).alone(ctx)
	case *syntax.Case:
		return s.branch(n.Cond, n.Body, ctx).alone(ctx)
	}
	c := s.expression(n, ctx)
	if c.isUnknown && (ctx.check || ctx.isStatement) {
		s.lintUnknownStatement(n)
	}
	if !ctx.check || c.validator {
		return c
	}
	return s.verdict(n, c, ctx)
}

// pipeline compiles blocks that each feed the next, as steps and as a whole.
func (s *script) pipeline(blocks []*syntax.Block, ctx context) ([]eval.Step, code) {
	steps, codes := make([]eval.Step, len(blocks)), make([]code, len(blocks))
	last := ctx.last
	for i, block := range blocks {
		ctx.last = last && i == len(blocks)-1
		codes[i] = s.block(block, ctx)
		steps[i], ctx.in = eval.Step{Eval: codes[i].eval, Source: s.excerpt(block)}, codes[i].shape
	}
	return steps, pipe(codes)
}

func (s *script) block(b *syntax.Block, ctx context) code {
	if len(b.Statements) == 0 {
		return inValue(ctx)
	}
	var codes []code
	var cases caseGroup
	last := ctx.last
	ctx.isStatement = true
	for i := 0; i < len(b.Statements); {
		if run := leadingCases(b.Statements[i:]); len(run) > 0 {
			i += len(run)
			ctx.last = last && i == len(b.Statements)
			codes = append(codes, s.cases(run, &cases, ctx))
		} else {
			i++
			ctx.last = last && i == len(b.Statements)
			codes = append(codes, s.statement(b.Statements[i-1], ctx))
		}
		ctx.in = codes[len(codes)-1].shape
	}
	return pipe(codes)
}

// pipe feeds each code to the next.
func pipe(codes []code) code {
	final := codes[len(codes)-1]
	if len(codes) == 1 {
		return final
	}
	feed, verdict := inTurn(evaluators(codes[:len(codes)-1])), final.truth()
	c := code{shape: final.shape, validator: final.validator, keepsVoid: true, eval: inTurn(evaluators(codes))}
	for _, part := range codes {
		c.keepsVoid = c.keepsVoid && part.keepsVoid
		if part.sample != "" {
			c.sample = part.sample
		}
	}
	c.cond = func(m *eval.Machine, in value.Value) (bool, error) {
		m.BeginAttempt()
		v, err := feed(m, in)
		m.EndAttempt()
		if err != nil {
			return false, unlessInvalid(err)
		}
		return verdict(m, v)
	}
	return c
}

// inTurn gives each expression the value of the one before. Most scripts have one or two.
func inTurn(exprs []eval.Expr) eval.Expr {
	switch first := exprs[0]; len(exprs) {
	case 1:
		return first
	case 2:
		second := exprs[1]
		return func(m *eval.Machine, in value.Value) (value.Value, error) {
			v, err := first(m, in)
			if err != nil {
				return value.Void, err
			}
			return second(m, v)
		}
	}
	return func(m *eval.Machine, v value.Value) (_ value.Value, err error) {
		for _, evaluate := range exprs {
			if v, err = evaluate(m, v); err != nil {
				return value.Void, err
			}
		}
		return v, nil
	}
}

// unlessInvalid drops the failure of a validator, which in a condition only means FALSE.
func unlessInvalid(err error) error {
	if fault, ok := errors.AsType[*eval.Fault](err); ok && fault.Invalid {
		return nil
	}
	return err
}

// unlessWaived drops a failure that is waived, so that the statement passes its in-value on.
func unlessWaived(m *eval.Machine, err error) error {
	if err != nil && m.Waive(err) {
		return nil
	}
	return err
}

// branch is the condition and the body of an IF or a CASE.
type branch struct {
	holds eval.Cond
	body  code
	// when, unless it is nil, is added to a demand that the body makes.
	when func(*eval.Machine) string
}

func (s *script) branch(cond, body syntax.Node, ctx context) branch {
	b := branch{holds: func(*eval.Machine, value.Value) (bool, error) { return true, nil }}
	if cond != nil {
		b.holds, b.when = s.condition(cond, ctx), s.when(cond)
	}
	b.body = s.statement(body, ctx.underCondition())
	return b
}

func (b *branch) run(m *eval.Machine, in value.Value) (value.Value, error) {
	waived := len(m.Waived)
	v, err := b.body.eval(m, in)
	if err != nil {
		b.explain(m, err)
	}
	for _, report := range m.Waived[waived:] {
		if report.Slot == m.Slot() {
			b.explain(m, report.Fault)
		}
	}
	return v, err
}

func (b *branch) explain(m *eval.Machine, err error) {
	if fault, ok := errors.AsType[*eval.Fault](err); ok && fault.Conditional && b.when != nil {
		fault.Message, fault.Conditional = fault.Message+b.when(m), false
	}
}

func (b branch) alone(ctx context) code {
	return code{shape: ctx.in.or(b.body.shape), eval: func(m *eval.Machine, in value.Value) (value.Value, error) {
		if holds, err := b.holds(m, in); !holds || err != nil {
			return in, unlessWaived(m, err)
		}
		return b.run(m, in)
	}}
}

// caseGroup is the CASE statements of one block, which other statements may part into runs.
type caseGroup struct {
	started, exhausted bool
	// matched is the local that tells a later run that an earlier one has matched.
	matched int
}

func leadingCases(statements []syntax.Node) (run []*syntax.Case) {
	for _, statement := range statements {
		c, ok := statement.(*syntax.Case)
		if !ok {
			break
		}
		run = append(run, c)
	}
	return run
}

func (s *script) cases(run []*syntax.Case, group *caseGroup, ctx context) code {
	first := !group.started
	if first {
		group.started, group.matched = true, s.newLocal()
	}
	branches, result, matched := make([]branch, len(run)), ofKind(value.KindVoid), group.matched
	for i, c := range run {
		if group.exhausted {
			s.futileInCheckf(c.Span, "this CASE never runs, because the _ before it always matches")
		}
		group.exhausted = group.exhausted || c.Cond == nil
		branches[i] = s.branch(c.Cond, c.Body, ctx)
		result = result.or(branches[i].body.shape)
	}
	if !first || !group.exhausted {
		result = result.or(ctx.in)
	}
	return code{shape: result, eval: func(m *eval.Machine, in value.Value) (value.Value, error) {
		if !first && m.Locals[matched].IsTrue() {
			return in, nil
		}
		m.Locals[matched] = value.Void
		for i := range branches {
			if holds, err := branches[i].holds(m, in); err != nil {
				return in, unlessWaived(m, err)
			} else if holds {
				m.Locals[matched] = value.Bool(true)
				return branches[i].run(m, in)
			}
		}
		return in, nil
	}}
}

// verdict gives a statement of a check its meaning: TRUE passes the in-value on, and FALSE fails it.
func (s *script) verdict(n syntax.Node, c code, ctx context) code {
	if c.kind == value.KindBool {
		s.lintTest(n, c, ctx)
	} else {
		s.lintUnused(n, c, ctx)
		if c.constant && len(s.expanding) == 0 {
			c.fixedBy = n
		}
		if c.kind != value.KindAny {
			return c
		}
	}
	demand := c.demand
	if demand == nil {
		demand = s.plainDemand(n)
	}
	refuse := func(m *eval.Machine, in value.Value) (value.Value, error) {
		if in.IsBlank() {
			return in, nil
		}
		return in, unlessWaived(m, m.Reject(eval.RuleCondition, noSlot, in, demand(m, in)))
	}
	if holds := c.truth(); c.kind == value.KindBool && c.cond != nil {
		return code{shape: ctx.in, eval: func(m *eval.Machine, in value.Value) (value.Value, error) {
			if ok, err := holds(m, in); ok || err != nil {
				return in, unlessWaived(m, err)
			}
			return refuse(m, in)
		}}
	}
	return code{shape: c.or(ctx.in), eval: func(m *eval.Machine, in value.Value) (value.Value, error) {
		switch v, err := c.eval(m, in); {
		case err != nil:
			return in, unlessWaived(m, err)
		case v.Kind() != value.KindBool:
			return v, nil
		case v.IsTrue():
			return in, nil
		}
		return refuse(m, in)
	}}
}
