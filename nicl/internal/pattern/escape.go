package pattern

import (
	"strconv"
	"unicode"
	"unicode/utf16"
)

var (
	anchorEscapes  = map[rune]anchor{'A': textStart, 'z': textEnd, 'Z': finalEnd, 'b': wordEdge, 'B': notWordEdge, 'G': lastMatchEnd}
	controlEscapes = map[rune]rune{'t': '\t', 'n': '\n', 'r': '\r', 'f': '\f', 'a': '\a', 'e': 0x1b}
	classEscapes   = map[rune]string{'d': "Digit", 's': "Space", 'w': "Word"}
)

// escape parses what follows a backslash outside a class.
func (p *parser) escape() *node {
	r := p.raw(0)
	if a, ok := anchorEscapes[r]; ok {
		p.at++
		return &node{op: opAnchor, anchor: a, flags: p.flags}
	}
	switch {
	case '1' <= r && r <= '9':
		group := int(p.takeRaw() - '0')
		for isDigit(p.raw(0)) && 10*group+int(p.raw(0)-'0') <= p.groups {
			group = 10*group + int(p.takeRaw()-'0')
		}
		return &node{op: opReference, group: group, flags: p.flags}
	case r == 'k' && p.raw(1) == '<':
		p.at += 2
		name := p.groupName()
		if p.names[name] == 0 {
			return p.fail("no group is named %s", name)
		}
		return &node{op: opReference, group: p.names[name], flags: p.flags}
	case r == 'R':
		p.at++
		pair := &node{op: opSequence, parts: []*node{{set: setOf("\r\r")}, {set: setOf("\n\n")}}}
		return &node{op: opChoice, parts: []*node{pair, {set: vertical}}}
	}
	if s, ok := p.setEscape(); ok {
		return &node{set: s}
	}
	r = p.runeEscape()
	return &node{set: p.cased(set{{r, r}})}
}

// setEscape parses \d, \p{Alpha} and their like, if one follows the backslash.
func (p *parser) setEscape() (s set, ok bool) {
	letter := p.raw(0)
	if letter > unicode.MaxASCII {
		return nil, false
	}
	switch lower := unicode.ToLower(letter); lower {
	case 'd', 's', 'w':
		p.at++
		s, _ = namedSet(classEscapes[lower], p.flags&unicodeClasses != 0)
	case 'h':
		p.at++
		s = horizontal
	case 'v':
		p.at++
		s = vertical
	case 'p':
		p.at++
		s = p.property()
	default:
		return nil, false
	}
	if unicode.IsUpper(letter) {
		s = s.complement()
	}
	return p.counted(s), true
}

func (p *parser) property() set {
	name := string(p.takeRaw())
	if name == "{" {
		name = p.takeWhile(func(r rune) bool { return r != '}' })
		if p.takeRaw() != '}' {
			p.fail(`\p{ is never closed`)
		}
	}
	s, ok := namedSet(name, p.flags&unicodeClasses != 0)
	if !ok {
		p.fail(`\p{%s} is not a known class`, name)
	}
	if p.flags&ignoreCase != 0 {
		s = s.folded(len(s) > 0 && s[len(s)-1].hi > unicode.MaxASCII)
	}
	return s
}

// runeEscape parses an escape that stands for one character.
func (p *parser) runeEscape() rune {
	r := p.takeRaw()
	if control, ok := controlEscapes[r]; ok {
		return control
	}
	switch {
	case r == '0':
		if p.raw(0) > '3' {
			return p.number(8, 1, 2)
		}
		return p.number(8, 1, 3)
	case r == 'x' && p.raw(0) == '{':
		p.at++
		if r = p.number(16, 1, 6); p.takeRaw() != '}' {
			p.fail(`\x{ is never closed`)
		}
	case r == 'x':
		return p.number(16, 2, 2)
	case r == 'u':
		if r = p.number(16, 4, 4); utf16.IsSurrogate(r) && p.raw(0) == '\\' && p.raw(1) == 'u' {
			p.at += 2
			return utf16.DecodeRune(r, p.number(16, 4, 4))
		}
	case r == 'c' && p.raw(0) != eof:
		return p.takeRaw() ^ 64
	case r == eof:
		p.fail("it ends in a backslash")
		return 0
	case r < unicode.MaxASCII && (unicode.IsLetter(r) || isDigit(r)):
		p.fail(`\%c is not a supported escape`, r)
	}
	return r
}

func (p *parser) number(base, least, most int) rune {
	start := p.at
	digits := p.takeWhile(func(r rune) bool {
		_, err := strconv.ParseUint(string(r), base, 8)
		return err == nil && p.at-start < most
	})
	n, err := strconv.ParseInt(digits, base, 32)
	if err != nil || len(digits) < least || n > unicode.MaxRune {
		p.fail("the digits of this escape name no character")
		return 0
	}
	return rune(n)
}

// class parses what follows a [. Classes nest, and && intersects.
func (p *parser) class() set {
	if p.depth++; p.depth > maxDepth {
		p.fail("it exceeds the limit of %d levels of nesting", maxDepth)
	}
	negated := p.raw(0) == '^'
	if negated {
		p.at++
	}
	s := everything
	for first := true; ; first = false {
		if members, found := p.members(first); found {
			s = s.intersect(members)
		}
		if r := p.next(); r != '&' {
			if r == eof {
				p.fail("a [ is never closed")
			}
			break
		}
		p.at++
	}
	p.depth--
	if negated {
		return s.complement()
	}
	return s
}

// members parses up to && or ]. At the very start of a class, ] is a member.
func (p *parser) members(first bool) (s set, found bool) {
	for ; ; found = true {
		switch r := p.peek(); {
		case r == eof, r == ']' && (found || !first), r == '&' && p.raw(1) == '&':
			return s.union(nil), found
		case p.accept('['):
			s = append(s, p.class()...)
		default:
			s = append(s, p.member()...)
		}
	}
}

func (p *parser) member() set {
	lo := p.next()
	if lo == '\\' {
		if s, ok := p.setEscape(); ok {
			return s
		}
		lo = p.runeEscape()
	}
	hi := lo
	if after := p.raw(1); p.raw(0) == '-' && after != ']' && after != '[' && after != eof {
		p.at++
		if hi = p.takeRaw(); hi == '\\' {
			hi = p.runeEscape()
		}
		if hi < lo {
			p.fail("the range %c-%c runs backwards", lo, hi)
			return nil
		}
	}
	return p.cased(set{{lo, hi}})
}
