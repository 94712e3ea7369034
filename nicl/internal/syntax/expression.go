package syntax

import "regexp"

func (p *parser) expression() Node {
	start := p.peek().Start
	x := p.or()
	for p.accept(bind) {
		if p.peek().kind != name {
			return p.unexpected("a name after ->")
		}
		t := p.next()
		x = &Bind{Span: p.since(start), X: x, Name: Name{t.Span, t.text}}
	}
	return x
}

func (p *parser) or() Node {
	start := p.peek().Start
	terms := []Node{p.binary(levelAnd)}
	for p.accept(or) {
		terms = append(terms, p.binary(levelAnd))
	}
	if len(terms) == 1 {
		return terms[0]
	}
	return &Or{Span: p.since(start), Terms: terms}
}

// binary parses an expression whose operators are at least as tight as level.
func (p *parser) binary(level int) Node {
	start := p.peek().Start
	x := p.leftOperand(level)
	for p.peek().kind == operator && p.peek().op.level() >= level {
		t := p.next()
		var y Node
		if t.op == Power {
			y = p.nested(func() Node { return p.binary(levelPower) })
		} else {
			y = p.binary(t.op.level() + 1)
		}
		b := &Binary{Span: p.since(start), Op: t.op, OpSpan: t.Span, X: x, Y: y}
		p.warnOfLooseDate(b)
		if x = b; t.op == Equal || t.op == NotEqual {
			x = p.alternatives(b)
		}
	}
	return x
}

// leftOperand parses what an expression starts with, which is @ if it starts with an operator.
func (p *parser) leftOperand(level int) Node {
	t := p.peek()
	switch {
	case t.kind == not:
		p.next()
		x := p.nested(func() Node { return p.binary(levelNot) })
		return &Not{Span: p.since(t.Start), X: x}
	case t.op == Subtract && !p.startsBlockStatement():
		p.next()
		x := p.nested(func() Node { return p.binary(levelNegate) })
		return &Negate{Span: p.since(t.Start), X: x}
	case t.kind == operator && level <= levelNot && t.op != And, (t.op == And || t.kind == bind || t.kind == or) && p.startsBlockStatement():
		p.warnOfSign(t)
		return &InValue{Span{t.Start, t.Start}}
	}
	return p.postfix()
}

func (p *parser) startsBlockStatement() bool {
	return p.at > 0 && (p.tokens[p.at-1].kind == openBracket || p.tokens[p.at-1].kind == semicolon)
}

// warnOfSign warns of an operator after an implied @ that looks like the sign of what follows.
func (p *parser) warnOfSign(t *token) {
	operand := p.ahead(1)
	if t.End != operand.Start || operand.kind != literal && operand.kind != name {
		return
	}
	switch text := p.text(operand.Span); {
	case t.op == Subtract:
		p.warn(Span{t.Start, operand.End}, "-%s here means @ - %[1]s; write (-%[1]s) for the negative, or - %[1]s to subtract", text)
	case t.op == Add && !p.startsBlockStatement() && p.at > 0:
		p.warn(Span{t.Start, operand.End}, "+%s here means @ + %[1]s; leave the + out for the positive", text)
	}
}

var looseDate = regexp.MustCompile(`^(?:\d{4}-\d\d?-\d\d?|\d{4}/\d\d?/\d\d?|\d\d?/\d\d?/\d{4})$`)

func (p *parser) warnOfLooseDate(b *Binary) {
	if b.End-b.Start <= len("2020-05-01") && looseDate.MatchString(p.source[b.Start:b.End]) {
		p.warn(b.Span, "%s is arithmetic; a date is written as 2020-05-01", p.text(b.Span))
	}
}

// alternatives turns x = 'a' OR 'b' into x IN ('a', 'b').
func (p *parser) alternatives(b *Binary) Node {
	items := []Node{b.Y}
	for p.peek().kind == or && p.bareLiteralAt(1) {
		p.next()
		items = append(items, p.binary(levelNegate))
	}
	if len(items) == 1 {
		return b
	}
	span := p.since(b.Start)
	in := &Binary{Span: span, Op: In, OpSpan: b.OpSpan, X: b.X, Y: &List{Span: p.since(b.Y.Extent().Start), Items: items}}
	subject := p.text(b.X.Extent())
	if subject == "" {
		subject = "@"
	}
	if b.Op == Equal {
		p.warn(span, "= followed by OR and bare values is read as %s IN (…); write that to be clear", subject)
		return in
	}
	p.warn(span, "!= followed by OR and bare values is read as !(%s IN (…)); write that to be clear", subject)
	return &Not{Span: span, X: in}
}

// bareLiteralAt reports whether a literal, perhaps negated, stands n tokens ahead as no operator's operand.
func (p *parser) bareLiteralAt(n int) bool {
	if p.ahead(n).op == Subtract {
		n++
	}
	if p.ahead(n).kind != literal {
		return false
	}
	if p.ahead(n+1).op == Subtract && !p.ahead(n+2).startsOperand() {
		n++
	}
	after := p.ahead(n + 1)
	return after.kind != name && (after.kind != operator || after.op == And)
}

func (t *token) startsOperand() bool {
	switch t.kind {
	case literal, name, at, not, openParen, openBracket, illegal:
		return true
	default:
		return t.op == Subtract
	}
}

func (p *parser) postfix() Node {
	start := p.peek().Start
	x := p.primary()
	for {
		switch t := p.peek(); {
		case t.kind == name && IsUpper(t.text):
			x = p.applyAfter(start, x)
		case t.op == Subtract && p.minusIsPostfix():
			p.next()
			x = &Negate{Span: p.since(start), X: x}
		default:
			return x
		}
	}
}

func (p *parser) minusIsPostfix() bool {
	minus, after := p.peek(), p.ahead(1)
	if after.op != Subtract {
		return !after.startsOperand()
	}
	touches := p.tokens[p.at-1].End == minus.Start
	if touches && minus.End == after.Start {
		p.warn(Span{minus.Start, after.End}, "a--b is read as (a-) - b; write a - (-b) to subtract a negative")
	}
	return touches
}

// applyAfter parses the function in "startDate STRING".
func (p *parser) applyAfter(start int, x Node) Node {
	t := p.next()
	call := &Call{Name: Name{t.Span, t.text}, Args: []Node{x}}
	if p.peek().kind == openParen {
		call.Args = append(call.Args, p.parenthesised()...)
	}
	call.Span = p.since(start)
	chain, afterChain := x.(*Chain)
	if !afterChain {
		return call
	}
	// As one more block, it leaves the chain's statements their meaning in a check.
	call.Span, call.Args[0] = p.since(t.Start), &InValue{Span{t.Start, t.Start}}
	for _, arg := range call.Args[1:] {
		if _, constant := arg.(*Literal); !constant {
			call.Span, call.Args[0] = p.since(start), x // the argument may read the chain's own @
			return call
		}
	}
	return &Chain{Span: p.since(start), Blocks: append(chain.Blocks, &Block{Span: call.Span, Statements: []Node{call}})}
}

func (p *parser) primary() Node {
	switch t := p.peek(); t.kind {
	case literal:
		return &Literal{Span: p.next().Span, Value: t.value}
	case at:
		return &InValue{p.next().Span}
	case openBracket:
		return p.nested(p.chain)
	case openParen:
		items := p.parenthesised()
		if len(items) == 1 {
			return items[0]
		}
		return &List{Span: p.since(t.Start), Items: items}
	case name:
		name := Name{p.next().Span, t.text}
		if p.peek().kind != openParen {
			return &name
		}
		args := p.parenthesised()
		return &Call{Span: p.since(t.Start), Name: name, Args: args}
	default:
		return p.unexpected("a value")
	}
}

// parenthesised parses (a, b, …).
func (p *parser) parenthesised() []Node {
	open := p.next()
	if p.accept(closeParen) {
		return nil
	}
	var items []Node
	for more := true; more; more = p.accept(comma) {
		if k := p.peek().kind; k == ifWord || k == caseWord {
			items = append(items, p.statement())
		} else {
			items = append(items, p.nested(p.expression))
		}
	}
	switch {
	case p.accept(closeParen):
	case p.atStatementEnd():
		p.fail(open.Span, "this ( is never closed")
	default:
		p.unexpected("an operator, a comma or )")
	}
	return items
}
