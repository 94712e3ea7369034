package pattern

import (
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
	"unicode"
)

// randomSource builds a well-formed pattern, nested to at most depth.
func randomSource(r *rand.Rand, depth int) string {
	atoms := strings.Fields(`a a b B 1 . \. \n \d \w \W [ab] [^a] [a-zé] (?i:b) (?s:.) ^ $ \A \z`)
	if depth == 0 {
		return atoms[r.IntN(len(atoms))]
	}
	part := func() string { return randomSource(r, r.IntN(depth)) }
	switch r.IntN(4) {
	case 0:
		return "(" + part() + "|" + part() + ")"
	case 1:
		counts := strings.Fields(`* + ? *? {2} {0,3} {2,}`)
		return "(?:" + part() + ")" + counts[r.IntN(len(counts))]
	}
	return part() + part() + part()
}

// shortTexts returns every text of up to length letters.
func shortTexts(letters string, length int) []string {
	texts := []string{""}
	if length > 0 {
		for _, rest := range shortTexts(letters, length-1) {
			for _, letter := range letters {
				texts = append(texts, string(letter)+rest)
			}
		}
	}
	return texts
}

func TestTableAgreesWithRegexp(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	texts := append(shortTexts("abB1\né", 3), shortTexts("ab", 6)...)
	texts = append(texts, "\x00", "\x7f", "a\xff", ".")
	for range 300 {
		source := randomSource(r, 4)
		for _, source := range []string{source, `\A(?:` + source + `)\z`} {
			table, plain := newTable(source), regexp.MustCompile(source)
			if table == nil {
				t.Fatalf("%s has no table", source)
			}
			for _, text := range texts {
				got, ok := table.match(text)
				if !ok && !strings.ContainsFunc(text, func(c rune) bool { return c > unicode.MaxASCII }) {
					t.Fatalf("the table of %s gave up on %q", source, text)
				}
				if ok && got != plain.MatchString(text) {
					t.Fatalf("the table of %s gives %t for %q", source, got, text)
				}
			}
		}
	}
}

// A record's outcome must not depend on how many records used the pattern before it.
func TestTableChangesNeitherAnswerNorPrice(t *testing.T) {
	p := mustCompile(t, `^[A-Z]{4}_\d{3}(\.\w+)*$`)
	const text = "SJER_045.basePlot.litter"
	first := ample()
	for use := range 2 * tableAfter {
		spent := ample()
		if matched, err := p.Match(text, spent); !matched || err != nil {
			t.Fatalf("use %d gave %t, %v", use, matched, err)
		}
		if use == 0 {
			first = spent
		}
		if spent.left != first.left {
			t.Fatalf("use %d left %d steps, and the first %d", use, spent.left, first.left)
		}
	}
}
