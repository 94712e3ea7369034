package library

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/rivo/uniseg"
	"golang.org/x/text/unicode/norm"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Characters",
		eval.Func{
			Name: "KEEP_CHARACTERS", Params: params(aText("text"), anyValue("kinds")), Returns: eval.Text,
			Summary:  "Only the characters of these kinds: `letter`, `upper`, `lower`, `digit` (0 to 9), `space`, `punctuation`, `ascii` or `printable`.",
			Examples: examples("KEEP_CHARACTERS('tag #A-12', 'upper' | 'digit')", `"A12"`),
			Prepare:  sieving(true),
		},
		eval.Func{
			Name: "REMOVE_CHARACTERS", Params: params(aText("text"), anyValue("kinds")), Returns: eval.Text,
			Summary:  "The text without the characters of these kinds, as in `KEEP_CHARACTERS`.",
			Examples: examples("REMOVE_CHARACTERS('1 200 300', 'space')", `"1200300"`),
			Prepare:  sieving(false),
		},
		eval.Func{
			Name: "CONSISTS_OF", Params: params(anyValue("value"), anyValue("kinds")), Returns: eval.Bool,
			Summary:  "Whether the value is text of one or more characters, all of these kinds, as in `KEEP_CHARACTERS`.",
			Examples: examples("CONSISTS_OF('0042', 'digit')", "true", "CONSISTS_OF(42, 'digit')", "false"),
			Prepare:  parsing(1, characterTest, consistsOf),
		},
		eval.Func{
			Name: "TRANSLATE", Params: params(aText("text"), aText("from"), aText("to")), Returns: eval.Text,
			Summary:  "The text with each character of `from` changed to the one at the same position of `to`.",
			Examples: examples("TRANSLATE('1O2l', 'Ol', '01')", `"1021"`),
			Run:      translate,
		},
		eval.Func{
			Name: "REMOVE_DIACRITICS", Params: params(aText("text")), Returns: eval.Text,
			Summary:  "The text without the accents and strokes on its letters.",
			Examples: examples("REMOVE_DIACRITICS('Guánica, Łódź')", `"Guanica, Lodz"`),
			Run:      textToText(normalizingSteps, removeDiacritics),
		},
		eval.Func{
			Name: "NORMALIZE", Params: params(aText("text"), aText("form")), Returns: eval.Text,
			Summary:  "The text in the Unicode normal form `NFC`, `NFD`, `NFKC` or `NFKD`, so that texts that look the same are equal.",
			Examples: examples("NORMALIZE('m²', 'NFKC')", `"m2"`),
			Prepare: parsing(1, choice("form", normalForms), func(c eval.Call, form norm.Form) (value.Value, error) {
				return textToText(normalizingSteps, form.String)(c)
			}),
		},
		eval.Func{
			Name: "GRAPHEMES", Params: params(aText("text")), Returns: eval.List,
			Summary:  "The characters of a text as a reader sees them, a letter together with its accents. Other functions count code points.",
			Examples: examples("GRAPHEMES('año')", `["a","ñ","o"]`),
			Run:      graphemes,
		},
		eval.Func{
			Name: "CHARACTER", Params: params(anInteger("codePoint")), Returns: eval.Text,
			Summary:  "The character with this Unicode number. 9 is a tab and 10 a new line.",
			Examples: examples("CHARACTER(181) + 'g'", `"µg"`),
			Run: func(c eval.Call) (value.Value, error) {
				if !utf8.ValidRune(rune(c.Int(0))) {
					return value.Void, &value.Mismatch{Value: c.Args[0], Wanted: "the number of a Unicode character"}
				}
				return value.Text(string(rune(c.Int(0)))), nil
			},
		},
		eval.Func{
			Name: "CODE_POINT", Params: params(aText("text")), Returns: eval.Integer,
			Summary:  "The Unicode number of the first character.",
			Examples: examples("CODE_POINT('A')", "65"),
			Run: func(c eval.Call) (value.Value, error) {
				if first, size := utf8.DecodeRuneInString(c.Text(0)); size > 0 {
					return value.Int(int(first)), nil
				}
				return value.Void, nil
			},
		},
	)
}

// normalizingSteps, for each byte, also keeps the longest expansion, elevenfold, within the budget of bytes.
const normalizingSteps = 2

var normalForms = map[string]norm.Form{"NFC": norm.NFC, "NFD": norm.NFD, "NFKC": norm.NFKC, "NFKD": norm.NFKD}

var characterKinds = map[string]func(rune) bool{
	"letter": unicode.IsLetter, "upper": unicode.IsUpper, "lower": unicode.IsLower,
	"space": unicode.IsSpace, "printable": unicode.IsGraphic,
	"punctuation": func(r rune) bool { return unicode.IsPunct(r) || unicode.IsSymbol(r) },
	"digit":       func(r rune) bool { return '0' <= r && r <= '9' },
	"ascii":       func(r rune) bool { return r <= unicode.MaxASCII },
}

// characterTest reads one kind, or the text of a list of them.
func characterTest(kinds string) (func(rune) bool, error) {
	var tests []func(rune) bool
	for _, kind := range slices.Compact(slices.Sorted(strings.SplitSeq(strings.ToLower(kinds), "|"))) {
		test, err := choice("kind", characterKinds)(kind)
		if err != nil {
			return nil, err
		}
		tests = append(tests, test)
	}
	return func(r rune) bool {
		return slices.ContainsFunc(tests, func(test func(rune) bool) bool { return test(r) })
	}, nil
}

func sieving(keep bool) preparer {
	return parsing(1, characterTest, func(c eval.Call, matches func(rune) bool) (value.Value, error) {
		return textToText(1, func(text string) string {
			return strings.Map(func(r rune) rune {
				if matches(r) != keep {
					return -1
				}
				return r
			}, text)
		})(c)
	})
}

func consistsOf(c eval.Call, matches func(rune) bool) (value.Value, error) {
	if c.Args[0].Kind() != value.KindText || c.Text(0) == "" {
		return value.Bool(false), nil
	}
	if err := c.Spend(len(c.Text(0))); err != nil {
		return value.Void, err
	}
	return value.Bool(strings.TrimLeftFunc(c.Text(0), matches) == ""), nil
}

func translate(c eval.Call) (value.Value, error) {
	if err := c.Spend(len(c.Text(0)) + len(c.Text(1)) + len(c.Text(2))); err != nil {
		return value.Void, err
	}
	from, to := []rune(c.Text(1)), []rune(c.Text(2))
	if len(from) != len(to) {
		return value.Void, fmt.Errorf("from has %d characters and to has %d; they must have as many", len(from), len(to))
	}
	changes := map[rune]rune{}
	for i, r := range slices.Backward(from) {
		changes[r] = to[i]
	}
	return value.Text(strings.Map(func(r rune) rune {
		if changed, ok := changes[r]; ok {
			return changed
		}
		return r
	}, c.Text(0))), nil
}

// unstruck holds the letters whose mark Unicode does not take apart.
var unstruck = map[rune]rune{
	'ł': 'l', 'Ł': 'L', 'ø': 'o', 'Ø': 'O', 'đ': 'd', 'Đ': 'D', 'ð': 'd', 'Ð': 'D', 'ħ': 'h', 'Ħ': 'H', 'ŧ': 't', 'Ŧ': 'T', 'ı': 'i',
}

func removeDiacritics(text string) string {
	return norm.NFC.String(strings.Map(func(r rune) rune {
		// Only the block of accents: in many scripts other combining marks are vowels.
		if 0x300 <= r && r <= 0x36f {
			return -1
		}
		if plain, ok := unstruck[r]; ok {
			return plain
		}
		return r
	}, norm.NFD.String(text)))
}

func graphemes(c eval.Call) (value.Value, error) {
	if err := c.Spend(len(c.Text(0))); err != nil {
		return value.Void, err
	}
	list := newListBuilder(c)
	for rest, state := c.Text(0), -1; rest != "" && list.err == nil; {
		var cluster string
		cluster, rest, _, state = uniseg.FirstGraphemeClusterInString(rest, state)
		list.add(value.Text(cluster))
	}
	return list.done()
}
