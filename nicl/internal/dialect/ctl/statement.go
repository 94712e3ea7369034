package ctl

import (
	"slices"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
)

// A statement runs, and says where to go next.
type statement func(*state) jump

type jump uint8

// A failure leaves a function as a return does.
const (
	next jump = iota
	continues
	breaks
	returns
)

func nothing(*state) jump { return next }

func (s *state) onward() jump {
	if s.Stopped() {
		return returns
	}
	return next
}

func block(statements []statement) statement {
	return func(s *state) jump {
		for _, run := range statements {
			if j := run(s); j != next {
				return j
			}
		}
		return next
	}
}

func (p *parser) block(open *dialect.Token) statement {
	defer p.scoped()()
	var statements []statement
	for p.More(open, "}") {
		statements = append(statements, p.statement())
	}
	return block(statements)
}

func (p *parser) statement() statement {
	defer p.Unnest(p.Depth())
	at := p.Peek()
	switch {
	case !p.Nest() || p.Accept(";"):
		return func(s *state) jump {
			s.Owe(1)
			return next
		}
	case p.Accept("{"):
		return priced(1, p.block(at))
	case p.Accept("function"):
		return priced(1, p.functionDeclaration())
	case p.Accept("if"):
		return p.ifStatement(at)
	case p.Accept("switch"):
		return p.switchStatement(at)
	case p.Accept("while", "do", "for", "foreach"):
		return p.loop(at)
	case p.Accept("import"):
		p.Refuse(at, "import", "a script reads no other file, so copy the functions into this one")
		return nothing
	}
	start := p.Taken()
	simple := p.simpleStatement()
	if p.value == nil {
		p.Expect(";")
	}
	return priced(p.price(start), simple)
}

// price returns the steps for running once what was parsed since start.
func (p *parser) price(start int) int { return 1 + (p.Taken()-start)/2 }

func priced(steps int, run statement) statement {
	return func(s *state) jump {
		s.Owe(steps)
		return run(s)
	}
}

func (p *parser) simpleStatement() statement {
	switch at := p.Peek(); {
	case p.Accept("break", "continue"):
		return p.jumpStatement(at)
	case p.Accept("return"):
		return p.returnStatement(at)
	case p.atDeclaration():
		return p.declaration()
	}
	e := p.expression()
	if p.AtEnd() && p.Mode != dialect.File && p.Depth() == 1 {
		p.useRecord(e)
		p.value = &e
		return nothing
	}
	return e.statement
}

func (e expr) statement(s *state) jump {
	e.eval(s)
	return s.onward()
}

func (p *parser) jumpStatement(at *dialect.Token) statement {
	j := continues
	if at.Text == "break" {
		j, p.function.broken = breaks, p.function.broken.meet(p.flow)
	} else {
		p.function.continued = p.function.continued.meet(p.flow)
	}
	if p.loops == 0 && (j == continues || p.switches == 0) {
		p.Errorf(at, "%s stands outside any loop", at.Text)
	}
	p.ended = true
	return func(*state) jump { return j }
}

func (p *parser) returnStatement(at *dialect.Token) statement {
	f, result := p.function, constant(at, nullType, null)
	switch {
	case f.at == nil:
		p.Abandonf(at, "return stands outside any function")
		return nothing
	case !p.At(";"):
		result = p.stored(p.expression(), f.result)
	case f.result != voidType:
		p.Errorf(at, "%s must return a value of the type %s", f.at.Text, f.result)
	}
	if f.at.Text == "transform" || f.at.Text == "transformOnError" {
		code := result.known.int64()
		if code > 0 && code != codeAll {
			p.refusePort(result.at, "port "+result.known.String())
		}
		p.MaySkip = p.MaySkip || code == codeSkip || result.known.isNull()
	}
	f.exit, p.ended = f.exit.meet(p.flow), true
	return func(s *state) jump {
		s.returned = result.eval(s)
		return returns
	}
}

// condition parses a boolean expression, which fails at a keyword if it is null.
func (p *parser) condition(keyword *dialect.Token) (holds func(*state) bool, always bool) {
	start := p.Taken()
	e := p.converted(p.expression(), booleanType)
	steps := p.price(start)
	return func(s *state) bool {
		s.Owe(steps)
		return s.truth(keyword, e)
	}, e.known.IsTrue()
}

func (s *state) truth(at *dialect.Token, e expr) bool {
	d := e.eval(s)
	if d.isNull() {
		s.Failf(at, "the condition is null")
	}
	return d.IsTrue() && !s.Stopped()
}

func (p *parser) parenthesised(keyword *dialect.Token) (holds func(*state) bool, always bool) {
	p.Expect("(")
	defer p.Expect(")")
	return p.condition(keyword)
}

// body parses a statement that may not run, so that what it declares stays inside it.
func (p *parser) body() statement {
	defer p.scoped()()
	return p.statement()
}

func (p *parser) ifStatement(at *dialect.Token) statement {
	holds, _ := p.parenthesised(at)
	before := p.flow
	then, otherwise := p.body(), statement(nothing)
	afterThen := p.flow
	if p.flow = before; p.Accept("else") {
		otherwise = p.body()
	}
	p.flow = p.meet(afterThen)
	return func(s *state) jump {
		switch taken := holds(s); {
		case s.Stopped():
			return returns
		case taken:
			return then(s)
		}
		return otherwise(s)
	}
}

func (p *parser) switchStatement(at *dialect.Token) statement {
	defer p.scoped()()
	start := p.Taken()
	p.Expect("(")
	subject := p.expression()
	p.Expect(")")
	steps := p.price(start)
	before, outerBreaks := p.flow, p.function.broken
	p.function.broken, p.ended = flow{ended: true}, true
	p.switches++
	var statements []statement
	starts, fallback := map[string]int{}, -1
	for open := p.Expect("{"); p.More(open, "}"); {
		switch label := p.Peek(); {
		case p.Accept("case"):
			starts[p.caseLabel(subject, starts)] = len(statements)
		case p.Accept("default"):
			if fallback >= 0 {
				p.Errorf(label, "this switch already has a default")
			}
			fallback = len(statements)
		case len(starts) == 0 && fallback < 0:
			p.Expected("case")
		default:
			statements = append(statements, p.statement())
			continue
		}
		p.Expect(":")
		p.flow = p.meet(before)
	}
	p.switches--
	p.flow, p.function.broken = p.meet(p.function.broken), outerBreaks
	if fallback < 0 {
		fallback, p.flow = len(statements), p.meet(before)
	}
	return func(s *state) jump {
		d := subject.eval(s)
		if !s.Pay(at, steps+d.Weight()/4) {
			return returns
		}
		start, found := starts[keyText(d.Value)]
		if !found {
			start = fallback
		}
		if j := block(statements[start:])(s); j != breaks {
			return j
		}
		return next
	}
}

func (p *parser) caseLabel(subject expr, earlier map[string]int) string {
	label := p.converted(p.binary(0), subject.dataType)
	key := keyText(label.known.Value)
	switch _, repeated := earlier[key]; {
	case label.dataType == unknownType:
	case subject.isMutable():
		p.Errorf(subject.at, "a switch cannot compare values of the type %s", subject.name)
	case label.known.isNull() && label.dataType != nullType:
		p.Errorf(label.at, "a case must be a literal")
	case repeated:
		p.Errorf(label.at, "this switch already has the case %s", label.known.Describe())
	}
	return key
}

// A loop is any of the four kinds. Its turn reports whether the body runs again.
type loop struct {
	at   *dialect.Token
	body statement
}

func (l *loop) run(s *state, turn func(count int) bool) jump {
	for count := 0; s.Pay(l.at, 1) && turn(count); count++ {
		switch l.body(s) {
		case breaks:
			return next
		case returns:
			return returns
		case next, continues:
		}
	}
	return s.onward()
}

func (p *parser) loop(at *dialect.Token) statement {
	defer p.scoped()()
	f := p.function
	outerBreaks, outerContinues := f.broken, f.continued
	f.broken, f.continued = flow{ended: true}, flow{ended: true}
	p.loops++
	var run statement
	switch l := (&loop{at: at}); at.Text {
	case "foreach":
		run = p.foreachLoop(l)
	case "do":
		run = p.doLoop(l)
	default:
		run = p.forLoop(l)
	}
	p.loops--
	p.flow, f.broken, f.continued = p.meet(f.broken), outerBreaks, outerContinues
	return run
}

// forLoop also parses a while loop, which is one with only a condition.
func (p *parser) forLoop(l *loop) statement {
	first, step := statement(nothing), statement(nothing)
	holds, endless := func(*state) bool { return true }, true
	if l.at.Text == "while" {
		holds, endless = p.parenthesised(l.at)
	} else {
		p.Expect("(")
		first = p.clause(";")
		if !p.At(";") {
			holds, endless = p.condition(l.at)
		}
		p.Expect(";")
		before := p.flow
		step, p.flow = p.clause(")"), before
	}
	before := p.flow
	l.body = p.body()
	p.flow = flow{assigned: before.assigned, ended: before.ended || endless}
	return func(s *state) jump {
		if first(s) != next {
			return returns
		}
		return l.run(s, func(count int) bool { return (count == 0 || step(s) == next) && holds(s) })
	}
}

// clause parses the first or the last part of a for loop, with the sign after it.
func (p *parser) clause(closing string) statement {
	start := p.Taken()
	var parts []statement
	p.List(p.Peek(), closing, func() {
		if p.atDeclaration() {
			parts = append(parts, p.declaration())
		} else {
			parts = append(parts, p.expression().statement)
		}
	})
	return priced(p.price(start), block(parts))
}

func (p *parser) doLoop(l *loop) statement {
	l.body = p.body()
	p.flow = p.meet(p.function.continued)
	p.Expect("while")
	holds, endless := p.parenthesised(l.at)
	p.Accept(";")
	p.ended = p.ended || endless
	return func(s *state) jump { return l.run(s, func(count int) bool { return count == 0 || holds(s) }) }
}

func (p *parser) foreachLoop(l *loop) statement {
	start := p.Taken()
	p.Expect("(")
	t, name := p.dataType(), p.name("a name")
	p.Expect(":")
	source := p.expression()
	p.Expect(")")
	steps := p.price(start)
	var fields []int // of a record, those of the variable's type
	for i, f := range source.fields {
		if f.dataType.name == t.name {
			fields = append(fields, i)
			p.readField(source, i)
		}
	}
	if !source.isRecord() && source.dataType != unknownType && (source.element == nil || !t.accepts(source.element)) {
		p.Errorf(source.at, "foreach needs a list or a map of %s, or a record, not %s", t, source.name)
	}
	v, before := p.declare(name, t), p.flow
	if t.isMutable() {
		v.alias = source.root
	}
	l.body = p.body()
	p.flow = before
	return func(s *state) jump {
		c := s.container(l.at, source)
		if c == nil || !s.Pay(l.at, steps+len(c.items)/8) {
			return returns
		}
		items := slices.Clone(c.items)
		if source.isRecord() {
			items = items[:0]
			for _, i := range fields {
				items = append(items, s.field(c, i))
			}
		}
		return l.run(s, func(count int) bool {
			if count < len(items) {
				*v.place(s) = items[count]
			}
			return count < len(items)
		})
	}
}
