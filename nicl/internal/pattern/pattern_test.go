package pattern

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

type meter struct{ left int }

var errSpent = errors.New("spent")

func (m *meter) Spend(steps int) error {
	if m.left -= steps; m.left < 0 {
		return errSpent
	}
	return nil
}

func ample() *meter { return &meter{1_000_000} }

func mustCompile(t *testing.T, source string) *Pattern {
	t.Helper()
	p, err := Compile(source)
	if err != nil {
		t.Fatalf("%s: %v", source, err)
	}
	return p
}

func TestWhereJavaDiffersFromGo(t *testing.T) {
	for _, c := range []struct {
		pattern, text string
		found         bool
	}{
		{`a$`, "a\n", true}, {`a$`, "a\r\n", true}, {`a$`, "a\n\n", false}, {`a\z`, "a\n", false}, {`(?m)a$`, "a\rb", true}, {`(?m)^$`, "a\n", false},
		{`a.b`, "a\rb", false}, {`(?s)a.b`, "a\rb", true}, {`\s`, "\v", true}, {`\s`, "\u00a0", false}, {`\h`, "\u00a0", true},
		{`\w`, "é", false}, {`(?U)\w`, "é", true}, {`\p{Alpha}`, "é", false}, {`\p{L}`, "é", true}, {`\p{IsLatin}`, "é", true},
		{`(?i)é`, "É", false}, {`(?iu)é`, "É", true}, {`(?i)k`, "\u212a", false}, {`(?i)[^a]`, "A", false},
		{`((?i)a|b)c`, "Bc", true}, {`((?i)a|b)c`, "BC", false}, {`a(?i)b|c`, "C", true},
		{`[a-z&&[^aeiou]]`, "e", false}, {`[a[0-9]]`, "5", true}, {`[[:alpha:]]`, "z", false}, {`[]a]`, "]", true}, {`[\w-.]`, "-", true},
		{`\Qa.b\E+`, "a.bb", true}, {`\Qa.b`, "axb", false}, {`(?x) a b # note`, "ab", true}, {`\u00f1\x41\0101\cJ`, "ñAA\n", true},
		{`a++a`, "aaa", false}, {`a++b`, "aab", true}, {`(?>a|ab)c`, "abc", false}, {`a{2}{3}`, "aa", true}, {`a{1001}`, strings.Repeat("a", 1001), true},
		{`(a|b)\1`, "ab", false}, {`(?<x>a|b)\k<x>`, "abb", true}, {`(?<!un)done`, "undone", false}, {`(?<=a|bc)d`, "bcd", true}, {`^(?!x)\d`, "1", true},
	} {
		if found, err := mustCompile(t, c.pattern).Find(c.text, ample()); found != c.found || err != nil {
			t.Errorf("%s in %q: got %t, %v", c.pattern, c.text, found, err)
		}
	}
}

func TestBadPatterns(t *testing.T) {
	for _, source := range []string{
		`(`, `)`, `[a`, `*a`, `a**`, `a{`, `a{2,1}`, `a{,2}`, `[z-a]`, `\`, `\y`, `\p{Nope}`, `\x{110000}`, `(?P<n>a)`, `(?<n>a)(?<n>b)`, `\k<n>`,
		strings.Repeat("(", 101) + strings.Repeat(")", 101), `(((ab){99}){99}){99}`, `((((){999}){999}){999}){999}`,
	} {
		if _, err := Compile(source); err == nil {
			t.Errorf("%.30s compiled", source)
		}
	}
}

func TestFindAll(t *testing.T) {
	p := mustCompile(t, `(?<run>a*)(b)?`)
	matches, err := p.FindAll("éaab", -1, ample())
	if got, want := fmt.Sprint(matches), "[[0 0 0 0 -1 -1] [2 5 2 4 4 5] [5 5 5 5 -1 -1]]"; got != want || err != nil {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
	if p.Groups() != 2 || p.GroupIndex("run") != 1 || p.GroupName(1) != "run" {
		t.Error("the groups are wrong")
	}
}

func TestWorkIsLinearOrBounded(t *testing.T) {
	text := strings.Repeat("a", 5000) + "!"
	for _, source := range []string{`^(a+)+$`, `(a|aa)*b`, `^[a-z]{1,}+[.]L$`} {
		if found, err := mustCompile(t, source).Find(text, &meter{len(text)}); found || err != nil {
			t.Errorf("%s: got %t, %v", source, found, err)
		}
	}
	if _, err := mustCompile(t, `^(a+)+\1$`).Find(text, ample()); !errors.Is(err, errSpent) {
		t.Errorf("got %v", err)
	}
}

// TestMatchersAgree gives the table, Go's regexp and the backtracker the same random patterns.
func TestMatchersAgree(t *testing.T) {
	parts := strings.Fields(`a a b A . ^ $ | ( ) ) (?: (?i) (?m) (?s) * + ? *+ ++ *? {2} {0,2} [ab] [^a] \s \b \A \z \Z`)
	letters := []string{"a", "a", "b", "A", " ", "\n", "\r", "é"}
	r := rand.New(rand.NewPCG(1, 2))
	pick := func(from []string, most int) (s string) {
		for range r.IntN(most + 1) {
			s += from[r.IntN(len(from))]
		}
		return s
	}
	for range 1500 {
		source := pick(parts, 6)
		p, err := Compile(source)
		if err != nil {
			continue
		}
		backtracking, tabled := mustCompile(t, source), mustCompile(t, source)
		backtracking.failed = true
		tabled.uses.Store(tableAfter)
		for range 8 {
			text := pick(letters, 4)
			answer := func(p *Pattern) [2]bool {
				found, _ := p.Find(text, ample())
				whole, _ := p.Match(text, ample())
				return [2]bool{found, whole}
			}
			if want := answer(backtracking); answer(p) != want || answer(tabled) != want {
				t.Fatalf("%s in %q: backtracker %v, regexp %v, table %v", source, text, want, answer(p), answer(tabled))
			}
		}
	}
}
