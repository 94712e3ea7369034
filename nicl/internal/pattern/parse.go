package pattern

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// The bounds on a pattern.
const (
	maxDepth     = 100
	maxIntervals = 200_000
)

const eof = -1

type parser struct {
	source []rune
	at     int
	flags  flags
	groups int
	names  map[string]int
	depth  int
	// intervals counts those of the named sets, a few of which are large.
	intervals int
	// err is the first error. After it the pattern seems to have ended.
	err error
}

func parse(source string) (*node, *parser) {
	p := &parser{source: unquote(source), names: map[string]int{}}
	tree := p.choice()
	if p.peek() == ')' {
		p.fail("this ) closes no (")
	}
	return tree, p
}

// unquote rewrites each \Q…\E as escaped characters, as Java does before it parses.
func unquote(source string) []rune {
	var out []rune
	runes, quoting := []rune(source), false
	for i := 0; i < len(runes); i++ {
		r, escape := runes[i], runes[i] == '\\' && i+1 < len(runes)
		switch {
		case escape && (quoting && runes[i+1] == 'E' || !quoting && runes[i+1] == 'Q'):
			quoting = !quoting
			i++
		case quoting && unicode.IsLetter(r):
			out = append(out, r)
		case quoting:
			out = append(out, []rune(fmt.Sprintf(`\x{%x}`, r))...)
		case escape:
			out = append(out, r, runes[i+1])
			i++
		default:
			out = append(out, r)
		}
	}
	return out
}

func (p *parser) fail(format string, args ...any) *node {
	if p.err == nil {
		p.err = fmt.Errorf("bad pattern: %s, at character %d", fmt.Sprintf(format, args...), min(max(p.at, 1), len(p.source)))
	}
	p.at = len(p.source)
	return &node{op: opSequence}
}

// raw looks ahead without regard to the comments flag.
func (p *parser) raw(offset int) rune {
	if p.at+offset >= len(p.source) {
		return eof
	}
	return p.source[p.at+offset]
}

func (p *parser) takeRaw() rune {
	r := p.raw(0)
	if r != eof {
		p.at++
	}
	return r
}

func (p *parser) peek() rune {
	for p.flags&comments != 0 {
		if r := p.raw(0); r == '#' {
			p.takeWhile(func(r rune) bool { return r != '\n' })
		} else if r == ' ' || '\t' <= r && r <= '\r' {
			p.at++
		} else {
			break
		}
	}
	return p.raw(0)
}

func (p *parser) next() rune {
	p.peek()
	return p.takeRaw()
}

func (p *parser) accept(r rune) bool {
	if p.peek() != r {
		return false
	}
	p.at++
	return true
}

func (p *parser) takeWhile(accept func(rune) bool) string {
	start := p.at
	for p.raw(0) != eof && accept(p.raw(0)) {
		p.at++
	}
	return string(p.source[start:p.at])
}

func (p *parser) choice() *node {
	choices := []*node{p.sequence()}
	for p.accept('|') {
		choices = append(choices, p.sequence())
	}
	if len(choices) == 1 {
		return choices[0]
	}
	return &node{op: opChoice, parts: choices}
}

func (p *parser) sequence() *node {
	var parts []*node
	for r := p.peek(); r != eof && r != '|' && r != ')'; r = p.peek() {
		if atom := p.atom(); atom != nil {
			parts = append(parts, p.quantified(atom))
		}
	}
	relax(parts)
	if len(parts) == 1 {
		return parts[0]
	}
	return &node{op: opSequence, parts: parts}
}

// atom returns nil for a group that only sets flags.
func (p *parser) atom() *node {
	if p.peek() == '{' {
		return &node{op: opSequence} // Java lets a count, as the second in a{2}{3}, repeat nothing
	}
	switch r := p.next(); r {
	case '(':
		return p.group()
	case '[':
		return &node{set: p.class()}
	case '\\':
		return p.escape()
	case '.':
		return &node{set: p.dot()}
	case '^':
		return p.anchor(textStart, lineStart)
	case '$':
		return p.anchor(finalEnd, lineEnd)
	case '*', '+', '?':
		return p.fail(`%c has nothing to repeat (\%[1]c is the character itself)`, r)
	default:
		return &node{set: p.cased(set{{r, r}})}
	}
}

func (p *parser) dot() set {
	switch {
	case p.flags&dotAll != 0:
		return everything
	case p.flags&unixLines != 0:
		return setOf("\n\n").complement()
	}
	return lineEnds.complement()
}

func (p *parser) anchor(plain, inMultiline anchor) *node {
	if p.flags&multiline != 0 {
		plain = inMultiline
	}
	return &node{op: opAnchor, anchor: plain, flags: p.flags}
}

func (p *parser) cased(s set) set {
	if p.flags&ignoreCase == 0 {
		return s
	}
	if p.flags&unicodeCase != 0 {
		p.intervals += int(min(s[0].hi-s[0].lo, 3000)) // folding a range visits its letters
	}
	return p.counted(s.folded(p.flags&unicodeCase != 0))
}

func (p *parser) counted(s set) set {
	if p.intervals += len(s); p.intervals > maxIntervals {
		p.fail("it has too many large classes")
	}
	return s
}

func (p *parser) quantified(atom *node) *node {
	repeat := &node{op: opRepeat, parts: []*node{atom}, max: unbounded}
	switch {
	case p.accept('*'):
	case p.accept('+'):
		repeat.min = 1
	case p.accept('?'):
		repeat.max = 1
	case p.accept('{'):
		repeat.min, repeat.max = p.counts()
	default:
		return atom
	}
	if repeat.lazy = p.accept('?'); !repeat.lazy && p.accept('+') {
		return &node{op: opAtomic, parts: []*node{repeat}}
	}
	return repeat
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func (p *parser) counts() (least, most int) {
	count := func() (int, bool) {
		n, err := strconv.ParseInt(p.takeWhile(isDigit), 10, 32)
		return int(n), err == nil
	}
	least, ok := count()
	if most = least; ok && p.accept(',') {
		if most = unbounded; p.peek() != '}' {
			most, ok = count()
		}
	}
	if !ok || !p.accept('}') || most != unbounded && most < least {
		p.fail(`a count is written {2}, {2,} or {2,5} (\{ is the character itself)`)
	}
	return least, most
}

func (p *parser) group() *node {
	if p.depth++; p.depth > maxDepth {
		return p.fail("it exceeds the limit of %d levels of nesting", maxDepth)
	}
	outer := p.flags
	group := p.groupHead()
	if group == nil {
		p.depth--
		return nil // its flags last to the end of the enclosing group
	}
	group.parts = []*node{p.choice()}
	if !p.accept(')') {
		p.fail("a ( is never closed")
	}
	p.flags = outer
	p.depth--
	return group
}

func (p *parser) groupHead() *node {
	switch {
	case !p.accept('?'):
		p.groups++
		return &node{op: opCapture, group: p.groups}
	case p.accept('>'):
		return &node{op: opAtomic}
	}
	behind := p.accept('<')
	if r := p.peek(); r == '=' || r == '!' {
		return &node{op: opLook, behind: behind, negated: p.next() == '!'}
	}
	if !behind {
		return p.flagGroup()
	}
	name := p.groupName()
	if _, repeated := p.names[name]; repeated {
		p.fail("two groups are named %s", name)
	}
	p.groups++
	p.names[name] = p.groups
	return &node{op: opCapture, group: p.groups}
}

func (p *parser) groupName() string {
	name := p.takeWhile(func(r rune) bool { return r < unicode.MaxASCII && (unicode.IsLetter(r) || isDigit(r)) })
	if name == "" || isDigit(rune(name[0])) || p.takeRaw() != '>' {
		p.fail("a group's name is letters and digits between < and >")
	}
	return name
}

func (p *parser) flagGroup() *node {
	for on := true; ; {
		r := p.next()
		switch i := strings.IndexRune("idmsuxU", r); {
		case r == ')':
			return nil
		case r == ':':
			return &node{op: opSequence}
		case r == '-' && on:
			on = false
		case i < 0:
			return p.fail("(? must be followed by :, =, !, <, > or the flags idmsuxU")
		default:
			flag := flags(1) << i
			if flag == unicodeClasses {
				flag |= unicodeCase
			}
			if p.flags &^= flag; on {
				p.flags |= flag
			}
		}
	}
}
