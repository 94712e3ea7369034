package syntax

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

// The limits of a script.
const (
	MaxLength  = 64 << 10
	MaxNesting = 100
)

// Problem is an error or a warning.
type Problem struct {
	Span
	Warning bool
	Message string
}

// Parse parses a script. The block is never nil.
func Parse(source string) (*Block, []Problem) {
	if len(source) > MaxLength {
		return &Block{}, []Problem{{Message: tooLong(source)}}
	}
	p := parser{source: source, tokens: scan(source)}
	block := p.script()
	return block, adviseGuess(source, p.problems)
}

func tooLong(source string) string {
	message := fmt.Sprintf("the script has %d bytes, which exceeds the limit of 64 KiB", len(source))
	if strings.Count(source, "[")+strings.Count(source, "(")-strings.Count(source, "]")-strings.Count(source, ")") > MaxNesting {
		message += ", and its brackets exceed the limit of 100 levels of nesting"
	}
	return message
}

type parser struct {
	source   string
	tokens   []token
	at       int
	depth    int
	problems []Problem
	// failed is set from an error to the end of its statement. Meanwhile the
	// input seems to have ended, so every rule returns without more ado.
	failed bool
	// gaveUp is set once the rest of the script can only give echoes of an error.
	gaveUp bool
}

func (p *parser) peek() *token { return p.ahead(0) }

func (p *parser) ahead(n int) *token {
	if p.failed || p.at+n >= len(p.tokens) {
		return &p.tokens[len(p.tokens)-1]
	}
	return &p.tokens[p.at+n]
}

func (p *parser) next() *token {
	t := p.peek()
	if t.kind != end {
		p.at++
	}
	return t
}

func (p *parser) accept(k kind) bool {
	if p.peek().kind != k {
		return false
	}
	p.next()
	return true
}

// since spans from start to the end of the last token that was taken.
func (p *parser) since(start int) Span {
	if p.at == 0 {
		return Span{start, start}
	}
	return Span{start, max(start, p.tokens[p.at-1].End)}
}

func (p *parser) text(s Span) string { return value.Printable(p.source[s.Start:s.End], 40) }

func (p *parser) warn(s Span, format string, args ...any) {
	p.problems = append(p.problems, Problem{Span: s, Warning: true, Message: fmt.Sprintf(format, args...)})
}

func (p *parser) report(s Span, message string) {
	if !p.gaveUp {
		p.problems = append(p.problems, Problem{Span: s, Message: message})
	}
}

// fail reports the first error of a statement.
func (p *parser) fail(s Span, format string, args ...any) Node {
	if !p.failed {
		p.report(s, fmt.Sprintf(format, args...))
	}
	p.failed = true
	return &Bad{s}
}

// unexpected fails at the next token, where wanted should have stood.
func (p *parser) unexpected(wanted string) Node {
	t := p.peek()
	switch t.kind {
	case illegal:
		p.next()
		bad := p.fail(t.Span, "%s", t.text)
		p.gaveUp = p.gaveUp || t.End == len(p.source)
		return bad
	case end:
		return p.fail(t.Span, "expected %s, but the script ends", wanted)
	default:
		return p.fail(t.Span, "expected %s, not %s%s", wanted, cmp.Or(punctuation[t.kind], p.text(t.Span)), p.advice(t))
	}
}

// punctuation names the tokens that would get lost in a sentence.
var punctuation = map[kind]string{comma: "a comma", semicolon: "a semicolon"}

// advice recognises the common slips behind an unexpected token.
func (p *parser) advice(t *token) string {
	following := p.ahead(1)
	switch upper := strings.ToUpper(t.text); {
	case p.afterLowerCaseIf():
		return "; write IF in upper case"
	case t.kind == not && following.op == In:
		return "; write !(x IN …)"
	case t.kind == not && following.op == Equal:
		return "; write !="
	case t.kind == name && symbols[upper].kind != end:
		return "; write " + upper + " in upper case"
	case t.kind == ifWord || t.kind == caseWord:
		return "; end the statement before it with ; or ]"
	}
	return ""
}

// afterLowerCaseIf reports whether the statement at hand starts with "if".
func (p *parser) afterLowerCaseIf() bool {
	start := p.at
	for start > 0 && p.tokens[start-1].kind != openBracket && p.tokens[start-1].kind != semicolon {
		start--
	}
	return strings.EqualFold(p.tokens[start].text, "if")
}

// nested parses something that may contain itself.
func (p *parser) nested(parse func() Node) Node {
	if p.depth == MaxNesting {
		bad := p.fail(p.peek().Span, "the script exceeds the limit of %d levels of nesting", MaxNesting)
		p.gaveUp = true
		return bad
	}
	p.depth++
	n := parse()
	p.depth--
	return n
}

func (p *parser) script() *Block {
	block := &Block{Span: p.peek().Span}
	for {
		block.Statements = append(block.Statements, p.statements()...)
		if p.peek().kind == end {
			block.Span = p.since(block.Start)
			return block
		}
		p.report(p.next().Span, "this ] closes no [")
	}
}

// statements parses up to a ] or the end.
func (p *parser) statements() []Node {
	var list []Node
	for {
		for p.accept(semicolon) {
			continue
		}
		if k := p.peek().kind; k == end || k == closeBracket {
			return list
		}
		statement := p.statement()
		if !p.atStatementEnd() {
			p.unexpected("an operator or the end of the statement")
		}
		if p.failed {
			// A half-read statement would only mislead the compiler, but the blocks of a chain are whole.
			if _, whole := statement.(*Chain); whole {
				list = append(list, statement)
			}
			statement = &Bad{statement.Extent()}
			p.skipStatement()
		}
		list = append(list, statement)
	}
}

func (p *parser) atStatementEnd() bool {
	return slices.Contains([]kind{end, semicolon, closeBracket}, p.peek().kind)
}

func (p *parser) skipStatement() {
	p.failed = false
	for open := 0; p.peek().kind != end && (p.gaveUp || open > 0 || !p.atStatementEnd()); {
		switch t := p.next(); t.kind {
		case openBracket:
			open++
		case closeBracket:
			open--
		case illegal:
			p.report(t.Span, t.text)
			p.gaveUp = p.gaveUp || t.End == len(p.source)
		default:
		}
	}
}

func (p *parser) statement() Node {
	switch t := p.peek(); {
	case t.kind == ifWord || t.kind == caseWord:
		return p.nested(p.conditional)
	case t.kind == name && p.assignsAt(1):
		p.at += 3
		x := p.nested(p.statement)
		return &Assign{Span: p.since(t.Start), Name: Name{t.Span, t.text}, X: x}
	case p.definitionAhead() > 0 && p.ahead(p.definitionAhead()).Start > p.ahead(p.definitionAhead()-1).End: // ABS(x)<-1 compares
		return p.fail(t.Span, "a function can be defined only in functions.nicl")
	}
	return p.expression()
}

// assignsAt reports whether <- stands n tokens ahead.
func (p *parser) assignsAt(n int) bool {
	less, minus := p.ahead(n), p.ahead(n+1)
	return less.op == Less && minus.op == Subtract && less.End == minus.Start
}

func (p *parser) conditional() Node {
	keyword := p.next()
	var cond Node
	if keyword.kind == ifWord || !p.accept(wildcard) {
		cond = p.expression()
	}
	if keyword.kind == ifWord && !p.accept(comma) {
		return p.unexpected("a comma after the condition of IF")
	}
	if keyword.kind == caseWord && !p.accept(arrow) {
		return p.unexpected("=> after the condition of CASE")
	}
	body := p.statement()
	if keyword.kind == ifWord {
		return &If{Span: p.since(keyword.Start), Cond: cond, Body: body}
	}
	return &Case{Span: p.since(keyword.Start), Cond: cond, Body: body}
}

func (p *parser) chain() Node {
	chain := &Chain{Span: p.peek().Span}
	for p.peek().kind == openBracket {
		open := p.next()
		statements := p.statements()
		if !p.accept(closeBracket) {
			p.report(open.Span, "this [ is never closed")
		}
		chain.Blocks = append(chain.Blocks, &Block{Span: p.since(open.Start), Statements: statements})
	}
	chain.Span = p.since(chain.Start)
	return chain
}
