package pattern

import (
	"fmt"
	"regexp"
	"strings"
	"sync"
	"unicode/utf8"
)

// translation rewrites a tree for Go's regexp.
type translation struct {
	// failed says that the tree needs the backtracker.
	failed bool
	// finalEnd and lineAnchors say that it is right only for some texts: see Pattern.isLinear.
	finalEnd, lineAnchors bool
}

var goAnchors = map[anchor]string{
	textStart: `\A`, textEnd: `\z`, finalEnd: `\z`, lineStart: `(?m:^)`, lineEnd: `(?m:$)`, wordEdge: `\b`, notWordEdge: `\B`,
}

// translate appends n in Go's syntax, as something that a count can follow.
func (t *translation) translate(out []byte, n *node) []byte {
	if n.op == opSet {
		return appendSet(out, n.set)
	}
	out = append(out, "(?:"...)
	for i, part := range n.parts {
		if i > 0 && n.op == opChoice {
			out = append(out, '|')
		}
		out = t.translate(out, part)
	}
	switch n.op {
	case opSequence, opCapture, opChoice:
	case opRepeat:
		if out = fmt.Appendf(out, "{%d,", n.min); n.max != unbounded {
			out = fmt.Append(out, n.max)
		}
		out = append(out, '}')
	case opAnchor:
		out = append(out, goAnchors[n.anchor]...)
		isWord := n.anchor == wordEdge || n.anchor == notWordEdge
		t.failed = t.failed || goAnchors[n.anchor] == "" || isWord && n.flags&unicodeClasses != 0
		t.finalEnd = t.finalEnd || n.anchor == finalEnd
		t.lineAnchors = t.lineAnchors || n.anchor == lineStart || n.anchor == lineEnd
	default:
		t.failed = true
	}
	return append(out, ')')
}

func appendSet(out []byte, s set) []byte {
	if len(s) == 0 {
		return append(out, `[^\x00-\x{10ffff}]`...)
	}
	out = append(out, '[')
	for _, in := range s {
		out = fmt.Appendf(out, `\x{%x}-\x{%x}`, in.lo, in.hi)
	}
	return append(out, ']')
}

// linear answers one question, found or not, in linear time. Its parts are made when first needed.
type linear struct {
	regexp func() *regexp.Regexp
	table  func() *table
}

// newLinear takes a source that is known to parse.
func newLinear(source string) linear {
	return linear{
		regexp: sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(source) }),
		table:  sync.OnceValue(func() *table { return newTable(source) }),
	}
}

// isLinear reports whether the translation gives Java's answer for s.
func (p *Pattern) isLinear(s string) bool {
	switch {
	case p.failed:
		return false
	case p.lineAnchors:
		return s != "" && !strings.HasSuffix(s, "\n") && !strings.ContainsAny(s, "\r\u0085\u2028\u2029")
	case p.finalEnd && s != "" && s[len(s)-1]-' ' > '~'-' ':
		last, _ := utf8.DecodeLastRuneInString(s)
		return !lineEnds.has(last)
	}
	return true
}
