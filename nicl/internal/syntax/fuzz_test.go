package syntax

import (
	"strings"
	"testing"
)

var seeds = []string{
	"[IF (a = 'x' OR 'y' & !b IN (1, 2-)), REQUIRE][CASE @ > 1 => 'it\\'s'; ? _ => VOID]",
	"n <- 1_900E-4.5 ^ -0xff -> m; [- 7] + d STRING # note",
	"2020-05-01T00:00:01.5 + 24hr ~= .3- <: (a | b) :> ()",
	"F(a, b) <- a / 2\nG <- [F(1)]; H() <- 3",
	"'open", "“curly” == 1__0 3.4z4 2020-02-30", "1e999999999", "]][[((;;,=>", "\x00\xff",
	strings.Repeat("[", 300), strings.Repeat("-", 300), strings.Repeat("IF 1,", 300),
}

// FuzzScan checks that tokens are in order and leave out only space and comments.
func FuzzScan(f *testing.F) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, source string) {
		at := 0
		for _, token := range scan(source) {
			if token.Start < at || token.End > len(source) || (token.Start == token.End) != (token.kind == end) {
				t.Fatalf("token %+v after offset %d", token, at)
			}
			if skipped := scan(source[at:token.Start]); len(skipped) != 1 {
				t.Fatalf("skipped %q", source[at:token.Start])
			}
			at = token.End
		}
		if at != len(source) {
			t.Fatalf("stopped at %d of %d", at, len(source))
		}
	})
}

// FuzzParse checks that every span lies in the source, and that nothing is dropped without an error.
func FuzzParse(f *testing.F) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, source string) {
		tree, problems := Parse(source)
		checkTree(t, source, tree, problems)
		definitions, problems := ParseDefinitions(source)
		for _, d := range definitions {
			checkTree(t, source, d.Body, problems)
		}
	})
}

func checkTree(t *testing.T, source string, tree Node, problems []Problem) {
	inside := func(s Span) {
		if s.Start < 0 || s.Start > s.End || s.End > len(source) {
			t.Fatalf("span %v in %d bytes", s, len(source))
		}
	}
	failed := false
	for _, p := range problems {
		inside(p.Span)
		failed = failed || !p.Warning
	}
	Walk(tree, func(n Node) {
		inside(n.Extent())
		if _, bad := n.(*Bad); bad && !failed {
			t.Fatal("a Bad node without an error")
		}
	})
}
