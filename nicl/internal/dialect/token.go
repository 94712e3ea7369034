package dialect

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

// Kind is the sort of a token.
type Kind uint8

// The kinds. Space includes comments. Unclosed is the opening of a text or comment that never ends.
const (
	End Kind = iota
	Space
	Word
	Number
	Quoted
	Date
	Sign
	Unclosed
)

// A Token is a piece of a script, and so the place of a problem or a failure.
type Token struct {
	Kind Kind
	// Text is also the rule that a failure at the token has.
	Text         string
	Start, End   int
	Line, Column int
	// StartsLine says that no token stands before it on its line.
	StartsLine bool
}

// As returns the same place with another text, for a failure under another rule.
func (t Token) As(text string) *Token {
	t.Text = text
	return &t
}

// Describe shows the token inside a message.
func (t Token) Describe() string {
	if t.Kind == End {
		return "the end of the script"
	}
	return value.Printable(t.Text, 40)
}

// A Lexeme is the pattern of one kind of token.
type Lexeme struct {
	kind    Kind
	pattern *regexp.Regexp
}

// Match makes a lexeme from a regular expression.
func Match(kind Kind, pattern string) Lexeme {
	return Lexeme{kind, regexp.MustCompile(`^(?:` + pattern + `)`)}
}

// Scan splits the text up to an offset into tokens, each by the first lexeme that matches.
// What none matches is a Sign of one character.
func (u *Unit) Scan(lexicon []Lexeme, end int) {
	at := Token{Line: 1, Column: 1, StartsLine: true}
	for at.Start < end {
		rest := u.Text[at.Start:end]
		_, length := utf8.DecodeRuneInString(rest)
		at.Kind = Sign
		for _, lexeme := range lexicon {
			if found := lexeme.pattern.FindStringIndex(rest); found != nil {
				at.Kind, length = lexeme.kind, found[1]
				break
			}
		}
		at.Text, at.End = rest[:length], at.Start+length
		if at.Kind != Space {
			u.tokens = append(u.tokens, at)
		}
		if at.Kind == Unclosed {
			break // Each later opening would be followed to the end of the text again.
		}
		at = at.following(u.Start)
	}
	at.Kind, at.Text, at.End = End, "", at.Start
	u.tokens = append(u.tokens, at)
}

// following returns the place after t. Lines count anew at the start of the script proper.
func (t Token) following(start int) Token {
	next := Token{Start: t.End, Line: t.Line, Column: t.Column + utf8.RuneCountInString(t.Text), StartsLine: t.StartsLine && t.Kind == Space}
	if last := strings.LastIndexByte(t.Text, '\n'); last >= 0 {
		next.Line += strings.Count(t.Text, "\n")
		next.Column, next.StartsLine = utf8.RuneCountInString(t.Text[last:]), t.Kind == Space
	}
	if t.Start < start && start <= t.End {
		next.Line = 1 + strings.Count(t.Text[start-t.Start:], "\n")
	}
	return next
}

// Peek returns the next token.
func (u *Unit) Peek() *Token { return u.Ahead(0) }

// Ahead returns the token that comes so many after the next, or before it.
func (u *Unit) Ahead(count int) *Token { return &u.tokens[min(max(u.next+count, 0), len(u.tokens)-1)] }

// Next takes the next token.
func (u *Unit) Next() *Token {
	t := u.Peek()
	u.next = min(u.next+1, len(u.tokens)-1)
	return t
}

// Taken counts the tokens so far. The count for a statement is the price of running it once.
func (u *Unit) Taken() int { return u.next }

// AtEnd reports whether no token is left.
func (u *Unit) AtEnd() bool { return u.Peek().Kind == End }

// At reports whether the next token is one of some words or signs.
func (u *Unit) At(texts ...string) bool { return slices.Contains(texts, u.Peek().Text) }

// Accept takes the next token if it is one of some words or signs.
func (u *Unit) Accept(texts ...string) bool {
	found := u.At(texts...)
	if found {
		u.Next()
	}
	return found
}

// Expect takes a word or sign that must come next.
func (u *Unit) Expect(text string) *Token {
	if !u.At(text) {
		u.Expected(text)
	}
	return u.Next()
}

// ExpectKind takes a token that must be of a kind, which what names.
func (u *Unit) ExpectKind(kind Kind, what string) *Token {
	if u.Peek().Kind != kind {
		u.Expected(what)
	}
	return u.Next()
}

// Expected ends the parse because the next token is not what must come.
func (u *Unit) Expected(what string) {
	if t := u.Peek(); t.Kind == Unclosed {
		u.Abandonf(t, "this %s is never closed", t.Text)
	} else {
		u.Abandonf(t, "expected %s, not %s", what, t.Describe())
	}
}

// More reports whether something comes before the sign that closes open, and otherwise takes that sign.
func (u *Unit) More(open *Token, closing string) bool {
	if u.AtEnd() {
		u.Abandonf(open, "this %s is never closed", open.Text)
		return false
	}
	return !u.Accept(closing)
}

// List parses items between commas, up to the sign that closes open.
func (u *Unit) List(open *Token, closing string, item func()) {
	for u.More(open, closing) {
		item()
		if !u.Accept(",") && !u.At(closing) && !u.AtEnd() {
			u.Expected(", or " + closing)
		}
	}
}

// Number reads a number token, given its digits in decimal.
func (u *Unit) Number(at *Token, digits string) value.Value {
	number, err := value.ParseNumber(digits)
	if err != nil {
		u.Errorf(at, "%v", err)
	}
	return number
}

// maxNesting bounds the stack. A run of operators counts, since each holds the one before it.
const maxNesting = 1000

// Depth returns how deep the parse is, for Unnest.
func (u *Unit) Depth() int { return u.depth }

// Nest goes one level deeper, or reports false at the limit.
func (u *Unit) Nest() bool {
	u.depth++
	u.deepest = max(u.deepest, u.depth)
	if u.depth > maxNesting {
		u.Abandonf(u.Peek(), "the script exceeds the limit of 1,000 levels of nesting, or operators in a row")
	}
	return !u.abandoned
}

// Unnest goes back to an earlier Depth.
func (u *Unit) Unnest(depth int) { u.depth = depth }
