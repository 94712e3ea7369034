package library

import (
	"errors"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Text",
		affixTest("STARTS_WITH", "start", strings.HasPrefix, "'SJER'"),
		affixTest("ENDS_WITH", "end", strings.HasSuffix, "45"),
		eval.Func{
			Name: "SUBSTRING", Returns: eval.Text,
			Params:  []eval.Param{{Name: "text", Type: eval.Text}, {Name: "from", Type: eval.Integer}, {Name: "to", Type: eval.Integer}},
			Summary: "The characters `from` to `to`, counted from 1, both included, and clipped to the text.",
			Examples: []eval.Example{
				{Script: "SUBSTRING('SJER_045', 1, 4)", Want: `"SJER"`},
				{Script: "['piñon'][SUBSTRING(3, 99)]", Want: `"ñon"`},
			},
			Run: func(c eval.Call) (value.Value, error) {
				skipped := max(c.Int(1)-1, 0)
				rest := c.Text(0)[prefixBytes(c.Text(0), skipped):]
				return value.Text(rest[:prefixBytes(rest, c.Int(2)-skipped)]), nil
			},
		},
		eval.Func{
			Name: "SPLIT_BY", Params: []eval.Param{{Name: "text"}, {Name: "separator", Type: eval.Text}}, Returns: eval.List, Manual: true,
			Summary: "The list of the trimmed parts between the separators. Empty parts are kept. A blank gives VOID.",
			Examples: []eval.Example{
				{Script: "[SPLIT_BY('|')]", In: `"a | b|c"`, Want: `["a","b","c"]`},
				{Script: "SPLIT_BY('a;;b', ';')", Want: `["a","","b"]`},
			},
			Run: splitBy,
		},
	)
}

func affixTest(name, verb string, has func(s, affix string) bool, example string) eval.Func {
	return eval.Func{
		Name: name, Params: []eval.Param{{Name: "text"}, {Name: "part"}}, Returns: eval.Bool, Demand: verb + " with",
		Summary:  "Whether the text, or each element of a list, " + verb + "s with the part. Case matters. It is FALSE for VOID; any other text " + verb + "s with a blank.",
		Examples: []eval.Example{{Script: name + "('SJER_045', " + example + ")", Want: "true"}},
		Shortcut: affixShortcut(has),
		Run: func(c eval.Call) (value.Value, error) {
			affix := c.Text(1)
			if c.Args[0].Kind() == value.KindText {
				return value.Bool(has(c.Text(0), affix)), nil
			}
			return everyText(c.Args[0], func(text string) (bool, error) { return has(text, affix), nil })
		},
	}
}

// prefixBytes returns the length in bytes of the first characters of s.
func prefixBytes(s string, characters int) int {
	for offset := range s {
		if characters--; characters < 0 {
			return offset
		}
	}
	return len(s)
}

func splitBy(c eval.Call) (value.Value, error) {
	separator := c.Text(1)
	switch {
	case c.Args[0].IsBlank():
		return value.Void, nil
	case separator == "":
		return value.Void, errors.New("the separator is empty")
	}
	var parts []value.Value
	for _, whole := range value.Flatten(nil, c.Args[0]) {
		text := whole.String()
		if err := c.Afford(len(parts)+strings.Count(text, separator)+1, value.ItemWeight); err != nil {
			return value.Void, err
		}
		for part := range strings.SplitSeq(text, separator) {
			parts = append(parts, value.Text(strings.TrimSpace(part)))
		}
	}
	return value.List(parts), nil
}

// everyText asks a question of the text of v, or of each of its elements. The answer for VOID is FALSE.
func everyText(v value.Value, ask func(text string) (bool, error)) (value.Value, error) {
	if !v.IsSequence() {
		if v.IsVoid() {
			return value.Bool(false), nil
		}
		yes, err := ask(v.String())
		return value.Bool(yes), err
	}
	for _, item := range v.Items() {
		if answer, err := everyText(item, ask); !answer.IsTrue() || err != nil {
			return answer, err
		}
	}
	return value.Bool(!v.IsBlank()), nil
}

func affixShortcut(has func(s, affix string) bool) func(*eval.Site, eval.Expr) eval.Expr {
	return func(s *eval.Site, general eval.Expr) eval.Expr {
		arg := s.Args[1]
		if !canPeek(&arg) {
			return general
		}
		return func(m *eval.Machine, in value.Value) (value.Value, error) {
			if affix := peek(m, &arg); isShortText(in) && isShortText(affix) {
				return value.Bool(has(in.String(), affix.String())), nil
			}
			return general(m, in)
		}
	}
}
