package library

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Text",
		trimming("TRIM", strings.TrimFunc, "The text without white space and control characters at either end.", `"a b"`),
		trimming("TRIM_START", strings.TrimLeftFunc, "As `TRIM`, at the start only.", `"a b "`),
		trimming("TRIM_END", strings.TrimRightFunc, "As `TRIM`, at the end only.", `" a b"`),
		cutting("STRIP", "characters", stripCharacters, "The text without any of these characters at either end.",
			examples("STRIP('(12.5)*', '()*')", `"12.5"`)),
		cutting("REMOVE_PREFIX", "prefix", strings.TrimPrefix, "The text without this start, if it has it.",
			examples("REMOVE_PREFIX('NEON.HARV', 'NEON.')", `"HARV"`)),
		cutting("REMOVE_SUFFIX", "suffix", strings.TrimSuffix, "The text without this end, if it has it.",
			examples("REMOVE_SUFFIX('12 cm', ' cm')", `"12"`)),
		padding("PAD_START", func(text, padding string) string { return padding + text },
			"The text made up to a width with the fill in front. A longer text is not cut.", examples("PAD_START(7, 3, '0')", `"007"`)),
		padding("PAD_END", func(text, padding string) string { return text + padding },
			"The text made up to a width with the fill behind. A longer text is not cut.", examples("PAD_END('ab', 5, '.')", `"ab..."`)),
	)
}

func trimming(name string, trim func(string, func(rune) bool) string, summary, want string) eval.Func {
	return eval.Func{
		Name: name, Params: params(aText("text")), Returns: eval.Text, Summary: summary, Examples: examples(name+"(' a b ')", want),
		Run: textToText(0, func(text string) string {
			return trim(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) })
		}),
	}
}

// cutting leaves the text as it is when there is nothing to cut from it.
func cutting(name, param string, cut func(text, part string) string, summary string, shown []eval.Example) eval.Func {
	return eval.Func{
		Name: name, Params: params(aText("text"), orBlank(aText(param))), Returns: eval.Text, Summary: summary, Examples: shown,
		Run: func(c eval.Call) (value.Value, error) {
			return value.Text(cut(c.Text(0), c.Text(1))), c.Spend(len(c.Text(1)))
		},
	}
}

// stripCharacters is strings.Trim in linear time.
func stripCharacters(text, characters string) string {
	unwanted := map[rune]bool{}
	for _, r := range characters {
		unwanted[r] = true
	}
	return strings.TrimFunc(text, func(r rune) bool { return unwanted[r] })
}

func padding(name string, attach func(text, padding string) string, summary string, shown []eval.Example) eval.Func {
	return eval.Func{
		Name: name, Params: params(aText("text"), anInteger("width"), aText("fill")), Returns: eval.Text, Summary: summary, Examples: shown,
		Run: func(c eval.Call) (value.Value, error) {
			text, fill := c.Text(0), c.Text(2)
			if utf8.RuneCountInString(fill) != 1 {
				return value.Void, fmt.Errorf("the fill must be one character, not %d", utf8.RuneCountInString(fill))
			}
			missing := max(c.Int(1)-utf8.RuneCountInString(text), 0)
			if err := c.Afford(missing, len(fill)); err != nil {
				return value.Void, err
			}
			return value.Text(attach(text, strings.Repeat(fill, missing))), nil
		},
	}
}
