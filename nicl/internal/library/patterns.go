package library

import (
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/pattern"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	find, match := (*pattern.Pattern).Find, (*pattern.Pattern).Match
	define("Validators",
		patternValidator("MATCH_REGULAR_EXPRESSION", find, true, "match the pattern", "in which the pattern is found anywhere", `"A12"`, `"A1"`),
		patternValidator("MATCH_EXACT_REGULAR_EXPRESSION", match, true, "match, as a whole, the pattern", "that the pattern matches as a whole", `"12"`, `"A12"`),
		patternValidator("NOT_MATCH_REGULAR_EXPRESSION", find, false, "not match the pattern", "in which the pattern is found nowhere", `"A1"`, `"A12"`),
		patternValidator("NOT_MATCH_EXACT_REGULAR_EXPRESSION", match, false, "not match, as a whole, the pattern", "that the pattern does not match as a whole", `"A12"`, `"12"`),
	)
	define("Text",
		patternTest("MATCHES", find, "Whether the pattern is found anywhere in the text.", "true"),
		patternTest("MATCHES_EXACT", match, "Whether the pattern matches the whole text.", "false"),
	)
}

// matcher is Pattern.Find or Pattern.Match.
type matcher func(p *pattern.Pattern, s string, meter pattern.Meter) (bool, error)

func patternValidator(name string, matches matcher, wanted bool, demand, summary, passing, failing string) eval.Func {
	script := "[" + name + "('[0-9]{2}')]"
	return eval.Func{
		Name: name, Params: []eval.Param{{Name: "value"}, {Name: "pattern", Type: eval.Text}}, Manual: true,
		Summary:  "Passes text " + summary + ". Patterns are Java's regular expressions.",
		Examples: []eval.Example{{Script: script, In: passing, Want: passing}, {Script: script, In: failing, Fail: name}},
		PrepareValidator: func(s *eval.Site) (*eval.Validator, error) {
			compiled, err := eval.Prepared(s, 1, pattern.Compile)
			return &eval.Validator{
				Test: func(c eval.Call, v value.Value) (bool, error) {
					p, err := compiled(c)
					if err != nil {
						return false, err
					}
					matched, err := matches(p, c.Glance(v), &c.Budget)
					return matched == wanted, err
				},
				Expect: func(c eval.Call, _ value.Value) string { return demand + " " + value.Printable(c.Text(1), 400) },
			}, err
		},
	}
}

func patternTest(name string, matches matcher, summary, want string) eval.Func {
	return eval.Func{
		Name: name, Params: []eval.Param{{Name: "text"}, {Name: "pattern", Type: eval.Text, Blank: true}}, Returns: eval.Bool,
		Summary: summary + " It is FALSE for VOID.", Demand: "match the pattern",
		Examples: []eval.Example{{Script: name + "('SJER_045', '[0-9]+')", Want: want}},
		Prepare: func(s *eval.Site) (eval.Run, error) {
			compiled, err := eval.Prepared(s, 1, pattern.Compile)
			return func(c eval.Call) (value.Value, error) {
				p, err := compiled(c)
				if err != nil {
					return value.Void, err
				}
				return everyText(c.Args[0], func(text string) (bool, error) { return matches(p, text, &c.Budget) })
			}, err
		},
	}
}
