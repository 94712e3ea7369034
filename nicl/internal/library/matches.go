package library

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/pattern"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Text",
		eval.Func{
			Name: "EXTRACT", Params: params(aText("text"), aText("pattern")), Returns: eval.Text,
			Summary:  "The first part of the text that matches a regular expression, or VOID.",
			Examples: examples(`EXTRACT('about 12.5 cm', '[0-9.]+')`, `"12.5"`),
			Prepare: firstMatch(func(c eval.Call, _ *pattern.Pattern, m match) (value.Value, error) {
				return m.group(c.Text(0), 0), nil
			}),
		},
		eval.Func{
			Name: "EXTRACT_ALL", Params: params(aText("text"), aText("pattern")), Returns: eval.List,
			Summary:  "Every part of the text that matches a regular expression.",
			Examples: examples(`EXTRACT_ALL('3 of 12', '\d+')`, `["3","12"]`),
			Prepare:  allMatches(extractAll),
		},
		eval.Func{
			Name: "EXTRACT_GROUPS", Params: params(aText("text"), aText("pattern")), Returns: eval.Map,
			Summary:  "What the groups of a regular expression hold in its first match, by their names or else their numbers; VOID without a match.",
			Examples: examples(`EXTRACT_GROUPS('HARV_033', '(?<site>[A-Z]+)_(\d+)')`, `{"map":{"site":"HARV","2":"033"}}`),
			Prepare:  firstMatch(extractGroups),
		},
		eval.Func{
			Name: "POSITION_OF_MATCH", Params: params(aText("text"), aText("pattern")), Returns: eval.Integer,
			Summary:  "Where the first match of a regular expression starts, or VOID.",
			Examples: examples(`POSITION_OF_MATCH('HARV_033', '\d')`, "6"),
			Prepare: firstMatch(func(c eval.Call, _ *pattern.Pattern, m match) (value.Value, error) {
				return value.Int(utf8.RuneCountInString(c.Text(0)[:m[0]]) + 1), nil
			}),
		},
		eval.Func{
			Name: "SPLIT_AT_MATCHES", Params: params(aText("text"), aText("pattern")), Returns: eval.List,
			Summary:  "The parts of the text between the matches of a regular expression. Unlike `SPLIT_BY`, it trims nothing.",
			Examples: examples(`SPLIT_AT_MATCHES('a, b;c', '[,;] *')`, `["a","b","c"]`),
			Prepare:  allMatches(splitAtMatches),
		},
		eval.Func{
			Name: "REPLACE_MATCHES", Params: params(aText("text"), aText("pattern"), orBlank(aText("replacement"))), Returns: eval.Text,
			Summary: "The text with every match of a regular expression replaced. In the replacement `$0` is the match, `$1` or `${name}` a group, " +
				"and `\\$` a dollar sign.",
			Examples: examples(`REPLACE_MATCHES('a   b', ' +', '_')`, `"a_b"`, `REPLACE_MATCHES('Rubrum, Acer', '(\w+), (\w+)', '$2 $1')`, `"Acer Rubrum"`),
			Prepare:  allMatches(replaceMatches),
		},
		eval.Func{
			Name: "MAP_MATCHES", Params: params(aText("text"), aText("pattern"), aBlock("block", "POSITION", "NUMBER")), Returns: eval.Text,
			Summary: "The text with every match of a regular expression replaced by what the block makes of it; VOID leaves a match as it is. " +
				"In the block `POSITION` is where the match starts, and `NUMBER` counts the matches.",
			Examples: examples(`MAP_MATCHES('plot 7, trap 12', '\d+', [PAD_START(3, '0')])`, `"plot 007, trap 012"`),
			Prepare:  allMatches(mapMatches),
		},
	)
}

// A match holds the start and end in bytes of each group, with -1 for one that took no part.
type match []int

func (m match) group(text string, i int) value.Value {
	if m[2*i] < 0 {
		return value.Void
	}
	return value.Text(text[m[2*i]:m[2*i+1]])
}

func firstMatch(run func(eval.Call, *pattern.Pattern, match) (value.Value, error)) preparer {
	return parsing(1, pattern.Compile, func(c eval.Call, p *pattern.Pattern) (value.Value, error) {
		found, err := p.FindAll(c.Text(0), 1, &c.Budget)
		if err != nil || len(found) == 0 {
			return value.Void, err
		}
		return run(c, p, found[0])
	})
}

func allMatches(run func(eval.Call, *pattern.Pattern, [][]int) (value.Value, error)) preparer {
	return parsing(1, pattern.Compile, func(c eval.Call, p *pattern.Pattern) (value.Value, error) {
		// Asking for one more than fits stops the search before its results fill the memory.
		size := value.ItemWeight * (p.Groups() + 2)
		found, err := p.FindAll(c.Text(0), eval.MaxBytes/size+1, &c.Budget)
		if err = cmp.Or(err, c.Afford(len(found), size)); err != nil {
			return value.Void, err
		}
		return run(c, p, found)
	})
}

func extractAll(c eval.Call, _ *pattern.Pattern, found [][]int) (value.Value, error) {
	list := newListBuilder(c)
	for _, m := range found {
		list.add(match(m).group(c.Text(0), 0))
	}
	return list.done()
}

func extractGroups(c eval.Call, p *pattern.Pattern, m match) (value.Value, error) {
	var groups value.MapBuilder
	for i := 1; i <= p.Groups(); i++ {
		groups.Put(cmp.Or(p.GroupName(i), strconv.Itoa(i)), m.group(c.Text(0), i))
	}
	return groups.Map(), nil
}

func splitAtMatches(c eval.Call, _ *pattern.Pattern, found [][]int) (value.Value, error) {
	text, from, list := c.Text(0), 0, newListBuilder(c)
	if text == "" {
		return value.Void, nil
	}
	for _, m := range found {
		if m[1] > 0 && m[0] < len(text) { // an empty match at either end separates nothing
			list.add(value.Text(text[from:m[0]]))
			from = m[1]
		}
	}
	list.add(value.Text(text[from:]))
	return list.done()
}

// A replacementPart is literal text, followed by a group unless that is -1.
type replacementPart struct {
	literal string
	group   int
}

var replacementSyntax = regexp.MustCompile(`(?s)\\.|\$(?:[0-9]+|\{\w+\})?`)

// parseReplacement reads Java's syntax for replacements.
func parseReplacement(source string, p *pattern.Pattern) ([]replacementPart, error) {
	var parts []replacementPart
	for {
		at := replacementSyntax.FindStringIndex(source)
		if at == nil {
			return append(parts, replacementPart{source, -1}), nil
		}
		literal, token := source[:at[0]], source[at[0]:at[1]]
		part, length := replacementPart{literal + token[1:], -1}, len(token)
		if token[0] == '$' {
			part.literal = literal
			if part.group, length = groupReference(token, p); part.group < 0 {
				return nil, fmt.Errorf(`%s in the replacement is no group of the pattern; write \$ for a dollar sign`, value.Text(token).Describe())
			}
		}
		parts, source = append(parts, part), source[at[0]+length:]
	}
}

// groupReference reads ${name}, or $ and as many digits as still number a group.
func groupReference(token string, p *pattern.Pattern) (group, length int) {
	if name, ok := strings.CutPrefix(token, "${"); ok {
		return p.GroupIndex(strings.TrimSuffix(name, "}")), len(token)
	}
	for group, length = -1, 1; length < len(token) && group != 0; length++ {
		longer := 10*max(group, 0) + int(token[length]-'0')
		if longer > p.Groups() {
			break
		}
		group = longer
	}
	return group, length
}

func replaceMatches(c eval.Call, p *pattern.Pattern, found [][]int) (value.Value, error) {
	if err := c.Spend(4 * len(c.Text(2))); err != nil {
		return value.Void, err
	}
	parts, err := parseReplacement(c.Text(2), p)
	if err != nil {
		return value.Void, err
	}
	return rewriteMatches(c, c.Text(0), found, func(out *textBuilder, m match, _ int) error {
		for _, part := range parts {
			if out.add(part.literal); part.group >= 0 {
				out.add(m.group(c.Text(0), part.group).String())
			}
		}
		return nil
	})
}

func mapMatches(c eval.Call, _ *pattern.Pattern, found [][]int) (value.Value, error) {
	text, position, counted := c.Text(0), 1, 0
	return rewriteMatches(c, c.Text(0), found, func(out *textBuilder, m match, i int) error {
		position, counted = position+utf8.RuneCountInString(text[counted:m[0]]), m[0]
		made, err := c.Apply(2, m.group(text, 0), value.Int(position), value.Int(i+1))
		if err != nil {
			return err
		}
		if made.IsVoid() {
			made = m.group(text, 0)
		}
		return out.addValue(made)
	})
}

func rewriteMatches(c eval.Call, text string, found [][]int, write func(out *textBuilder, m match, i int) error) (value.Value, error) {
	from, out := 0, newTextBuilder(c)
	for i, m := range found {
		out.add(text[from:m[0]])
		if err := cmp.Or(write(out, m, i), out.err); err != nil {
			return value.Void, err
		}
		from = m[1]
	}
	out.add(text[from:])
	return out.done()
}
