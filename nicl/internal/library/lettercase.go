package library

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/locale"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Text",
		eval.Func{
			Name: "UPPER", Params: params(aText("text")), Returns: eval.Text,
			Summary: "The text in upper case.", Examples: examples("UPPER('Straße 1')", `"STRASSE 1"`),
			Run: textToText(1, upperCase),
		},
		eval.Func{
			Name: "LOWER", Params: params(aText("text")), Returns: eval.Text,
			Summary: "The text in lower case.", Examples: examples("LOWER('HARV_001')", `"harv_001"`),
			Run: textToText(1, lowerCase),
		},
		eval.Func{
			Name: "UPPER_IN", Params: params(aText("text"), aText("locale")), Returns: eval.Text,
			Summary: "The text in upper case by the rules of a language.", Examples: examples("UPPER_IN('izmir', 'tr')", `"İZMİR"`),
			Prepare: caseIn(cases.Upper),
		},
		eval.Func{
			Name: "LOWER_IN", Params: params(aText("text"), aText("locale")), Returns: eval.Text,
			Summary: "The text in lower case by the rules of a language.", Examples: examples("LOWER_IN('IRMAK', 'tr')", `"ırmak"`),
			Prepare: caseIn(cases.Lower),
		},
		eval.Func{
			Name: "TITLE_CASE", Params: params(aText("text")), Returns: eval.Text,
			Summary:  "The text with a capital at the start of each word, and the rest in lower case.",
			Examples: examples("TITLE_CASE('red MAPLE')", `"Red Maple"`),
			Run:      textToText(1, func(text string) string { return cases.Title(language.Und).String(text) }),
		},
		eval.Func{
			Name: "CAPITALIZE", Params: params(aText("text")), Returns: eval.Text,
			Summary:  "The text with a capital as its first character after any white space, and the rest unchanged. After `LOWER` it gives sentence case.",
			Examples: examples("['ACER RUBRUM'][LOWER][CAPITALIZE]", `"Acer rubrum"`),
			Run:      textToText(0, capitalize),
		},
	)
}

func isPlainASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII })
}

func upperCase(text string) string {
	if isPlainASCII(text) {
		return strings.ToUpper(text)
	}
	return cases.Upper(language.Und).String(text)
}

func lowerCase(text string) string {
	if isPlainASCII(text) {
		return strings.ToLower(text)
	}
	return cases.Lower(language.Und).String(text)
}

func caseIn(caser func(language.Tag, ...cases.Option) cases.Caser) preparer {
	return parsing(1, locale.Parse, func(c eval.Call, tag language.Tag) (value.Value, error) {
		return textToText(1, caser(tag).String)(c)
	})
}

func capitalize(text string) string {
	rest := strings.TrimLeftFunc(text, unicode.IsSpace)
	first, size := utf8.DecodeRuneInString(rest)
	if unicode.ToTitle(first) == first {
		return text
	}
	return text[:len(text)-len(rest)] + string(unicode.ToTitle(first)) + rest[size:]
}
