package syntax

import (
	"fmt"
	"slices"
	"strings"
)

// MaxFileLength bounds a file of functions. Each definition is bounded as a script is.
const MaxFileLength = 1 << 20

// Definition is a function of a workbook: NAME(params) <- body.
type Definition struct {
	Span
	Name   Name
	Params []Name
	Body   *Block
	// Broken says that the body has a syntax error.
	Broken bool
}

// ParseDefinitions parses a file of functions. A definition starts a line or
// follows a semicolon, and runs up to the next one.
func ParseDefinitions(source string) ([]Definition, []Problem) {
	if len(source) > MaxFileLength {
		return nil, []Problem{{Message: fmt.Sprintf("the file has %d bytes, which exceeds the limit of 1 MiB", len(source))}}
	}
	file := parser{source: source, tokens: scan(source)}
	var definitions []Definition
	for file.peek().kind != end {
		first, head := file.at, file.definitionAhead()
		for file.at += max(head, 1); file.peek().kind != end && !file.atDefinition(); {
			file.at++
		}
		if head == 0 {
			file.report(file.tokens[first].Span, "expected a definition, as in THRESHOLD(age) <- age / 2 + 7")
			continue
		}
		definitions = append(definitions, file.definition(file.tokens[first:first+head], file.tokens[first+head:file.at]))
	}
	return definitions, file.problems
}

func (p *parser) atDefinition() bool {
	previous := p.tokens[p.at-1]
	starts := previous.kind == semicolon || strings.Contains(p.source[previous.End:p.peek().Start], "\n")
	return starts && p.definitionAhead() > 0
}

// definitionAhead counts the tokens of "NAME(a, b) <-" or "NAME <-", if that comes next.
func (p *parser) definitionAhead() int {
	if p.peek().kind != name {
		return 0
	}
	n := 1
	if p.ahead(n).kind == openParen {
		for n++; p.ahead(n).kind == name; n += 2 {
			if p.ahead(n+1).kind != comma {
				n++
				break
			}
		}
		if p.ahead(n).kind != closeParen {
			return 0
		}
		n++
	}
	if !p.assignsAt(n) {
		return 0
	}
	return n + 2
}

func (p *parser) definition(head, body []token) Definition {
	d := Definition{Span: p.since(head[0].Start), Name: Name{head[0].Span, head[0].text}, Body: &Block{}, Broken: true}
	for _, t := range head[1:] {
		if t.kind == name {
			d.Params = append(d.Params, Name{t.Span, t.text})
		}
	}
	switch {
	case len(body) == 0 || body[0].kind == semicolon:
		p.report(d.Name.Span, d.Name.Text+" has nothing after <-")
	case d.End-d.Start > MaxLength:
		p.report(d.Name.Span, tooLong(p.source[d.Start:d.End]))
	default:
		inner := parser{source: p.source, tokens: append(slices.Clip(body), token{Span: Span{d.End, d.End}})}
		d.Body, d.Broken = inner.script(), false
		for _, problem := range inner.problems {
			d.Broken = d.Broken || !problem.Warning
		}
		p.problems = append(p.problems, inner.problems...)
	}
	return d
}
