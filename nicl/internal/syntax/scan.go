package syntax

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

type scanner struct {
	source string
	at     int
}

// scan returns the tokens of source, the last of kind end. What it cannot read becomes an illegal token.
func scan(source string) []token {
	s := scanner{source: source}
	var tokens []token
	for {
		s.skipSpace()
		start := s.at
		t := s.token()
		t.Span = Span{start, s.at}
		if tokens = append(tokens, t); t.kind == end {
			return tokens
		}
	}
}

func illegalToken(format string, args ...any) token {
	return token{kind: illegal, text: fmt.Sprintf(format, args...)}
}

func (s *scanner) rest() string { return s.source[s.at:] }

// byteAt looks ahead, and gives 0 past the end.
func (s *scanner) byteAt(offset int) byte {
	if s.at+offset >= len(s.source) {
		return 0
	}
	return s.source[s.at+offset]
}

func (s *scanner) take(accept func(rune) bool) string {
	rest := s.rest()
	taken := rest[:len(rest)-len(strings.TrimLeftFunc(rest, accept))]
	s.at += len(taken)
	return taken
}

func (s *scanner) skipSpace() {
	for {
		s.take(func(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' })
		if s.byteAt(0) != '#' {
			return
		}
		s.take(func(r rune) bool { return r != '\n' })
	}
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isWord(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

func (s *scanner) token() token {
	r, size := utf8.DecodeRuneInString(s.rest())
	switch {
	case size == 0:
		return token{kind: end}
	case r == '\'':
		return s.text()
	case isDigit(s.byteAt(0)), r == '.' && isDigit(s.byteAt(1)):
		return s.numeric()
	case isWord(r):
		word := s.take(isWord)
		if t, ok := symbols[word]; ok {
			return t
		}
		return token{kind: name, text: word}
	case strings.ContainsRune(otherQuotes, r):
		return s.misquoted(size)
	}
	return s.symbol(size)
}

func (s *scanner) symbol(size int) token {
	if two := s.rest()[:min(2, len(s.rest()))]; len(two) == 2 {
		if t, ok := symbols[two]; ok {
			s.at += 2
			return t
		}
		if ours, ok := foreign[two]; ok {
			s.at += 2
			return illegalToken("Nicl has no %s; write %s", two, ours)
		}
	}
	one := s.rest()[:size]
	s.at += size
	if t, ok := symbols[one]; ok {
		return t
	}
	return illegalToken("unexpected character %s", value.Printable(one, 1))
}

// otherQuotes are the ones that spreadsheets and word processors put in.
const otherQuotes = "\"‘’“”`"

func (s *scanner) misquoted(size int) token {
	s.at += size
	if closing := strings.IndexAny(s.rest(), otherQuotes+"'"); closing >= 0 {
		_, size = utf8.DecodeRuneInString(s.rest()[closing:])
		s.at += closing + size
	}
	return illegalToken("text goes in straight single quotes, as in 'OK'")
}

func (s *scanner) text() token {
	var text strings.Builder
	for s.at++; s.at < len(s.source); s.at++ {
		switch c := s.byteAt(0); {
		case c == '\'':
			s.at++
			if !utf8.ValidString(text.String()) || strings.ContainsRune(text.String(), 0) {
				return illegalToken("text must be UTF-8 without a NUL character")
			}
			return token{kind: literal, value: value.Text(text.String())}
		case c == '\\' && (s.byteAt(1) == '\'' || s.byteAt(1) == '\\'):
			s.at++
		}
		text.WriteByte(s.byteAt(0))
	}
	return illegalToken("this text has no closing quote")
}
