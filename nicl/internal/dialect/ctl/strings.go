package ctl

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

var patternOperators = map[string]*overload{
	"~=": {builtin: builtin{prepare: same("MATCHES_EXACT")}, result: "boolean", params: []string{"string", "string"}},
	"?=": {builtin: builtin{prepare: same("MATCHES")}, result: "boolean", params: []string{"string", "string"}},
}

func stringFunctions() []builtin {
	functions := []builtin{
		{"string charAt(string, integer)", plain(func(c call) datum { return c.substring(c.args[1].position(), 1) })},
		{"string substring(string, integer, integer)", plain(func(c call) datum { return c.substring(c.args[1].position(), c.args[2].position()) })},
		{"string[] cut(string, integer[])", plain(cut)},
		{"string left(string, integer)", plain(end)},
		{"string left(string, integer, boolean)", plain(end)},
		{"string right(string, integer)", plain(end)},
		{"string right(string, integer, boolean)", plain(end)},
		{"string chop(string)", plain(func(c call) datum { return text(strings.TrimRight(c.text(0), "\r\n")) })},
		{"string chop(string, string)", same("REPLACE_MATCHES", "")},
		{"string concat(string?...)", plain(concat)},
		{"integer length(string)", plain(func(c call) datum { return whole(utf8.RuneCountInString(c.text(0))) })},
		{"integer countChar(string, string)", plain(countChar)},
		{"integer indexOf(string, string)", plain(indexOf)},
		{"integer indexOf(string, string, integer)", plain(indexOf)},
		{"string[] find(string, string)", same("EXTRACT_ALL")},
		{"string[] split(string, string)", same("SPLIT_AT_MATCHES").then(withoutTrailingEmpties)},
		{"boolean matches(string, string)", same("MATCHES_EXACT")},
		{"string replace(string, string, string)", same("REPLACE_MATCHES")},
		{"string translate(string, string, string)", same("TRANSLATE")},
		{"string trim(string)", plain(func(c call) datum { return text(strings.TrimSpace(c.text(0))) })},
		{"string lowerCase(string)", same("LOWER")},
		{"string upperCase(string)", same("UPPER")},
		{"string getAlphanumericChars(string)", same("KEEP_CHARACTERS", "letter|digit")},
		{"string getAlphanumericChars(string, boolean, boolean)", plain(someAlphanumerics)},
		{"string removeBlankSpace(string)", same("REMOVE_CHARACTERS", "space")},
		{"string removeDiacritic(string)", same("REMOVE_DIACRITICS")},
		{"string removeNonAscii(string)", same("KEEP_CHARACTERS", "ascii")},
		{"string removeNonPrintable(string)", same("KEEP_CHARACTERS", "printable")},
		{"boolean isAscii(string?)", plain(func(c call) datum { return boolean(!strings.ContainsFunc(c.text(0), isWide)) })},
		{"boolean isBlank(string?)", plain(func(c call) datum { return boolean(c.args[0].IsBlank()) })},
		{"boolean isEmpty(string?)", plain(func(c call) datum { return boolean(c.text(0) == "") })},
		{"boolean isInteger(string?)", succeeds(plain(reading(integerType)))},
		{"boolean isLong(string?)", succeeds(plain(reading(longType)))},
		{"boolean isNumber(string?)", succeeds(plain(reading(numberType)))},
		{"string soundex(string)", same("SOUNDEX")},
		{"string NYSIIS(string)", same("NYSIIS")},
		{"string metaphone(string)", plain(metaphone)},
		{"string metaphone(string, integer)", plain(metaphone)},
		{"string escapeUrl(string)", same("ESCAPE_URL")},
		{"string unescapeUrl(string)", same("UNESCAPE_URL")},
		{"boolean isUrl(string?)", urlPart("scheme").then(func(_ call, scheme datum) datum { return boolean(!scheme.isNull()) })},
		{"string getUrlHost(string?)", urlPart("host")},
		{"string getUrlPath(string?)", urlPart("path")},
		{"string getUrlProtocol(string?)", urlPart("scheme")},
		{"string getUrlQuery(string?)", urlPart("query")},
		{"string getUrlUserInfo(string?)", urlPart("user")},
		{"string getUrlRef(string?)", urlPart("fragment")},
		{"integer getUrlPort(string?)", urlPart("port").then(portNumber)},
	}
	for _, options := range []string{"", ", string", ", integer", ", integer, string", ", string, integer", ", integer, integer", ", integer, string, integer"} {
		functions = append(functions, builtin{"integer editDistance(string, string" + options + ")", plain(editDistance)})
	}
	return functions
}

func isWide(r rune) bool { return r >= utf8.RuneSelf }

// skip returns a text without its first characters, and whether it has so many.
func skip(s string, count int) (string, bool) {
	for i := range s {
		if count == 0 {
			return s[i:], true
		}
		count--
	}
	return "", count == 0
}

// substring takes characters of the first argument, which must all be there.
func (c call) substring(from, length int) datum {
	tail, started := skip(c.text(0), from)
	rest, ended := skip(tail, length)
	if !started || !ended {
		return c.failf("%s has no %d characters from position %d", c.args[0].Describe(), length, from)
	}
	return text(tail[:len(tail)-len(rest)])
}

func cut(c call) datum {
	bounds, parts := c.args[1].ref.items, &container{}
	if len(bounds)%2 != 0 || slices.ContainsFunc(bounds, datum.isNull) {
		return c.failf("the list must hold pairs of a position and a length")
	}
	for i := 0; i < len(bounds) && c.Reading(c.at, c.args[0].Value, value.Void); i += 2 {
		c.push(c.at, parts, c.substring(bounds[i].position(), bounds[i+1].position()))
	}
	return parts.datum()
}

// end is left and right. Both give a text that is too short whole, with spaces if asked.
func end(c call) datum {
	length, wanted := utf8.RuneCountInString(c.text(0)), c.args[1].position()
	switch isLeft := c.at.Text == "left"; {
	case wanted < 0:
		return c.failf("the length is %d; it must be 0 or more", wanted)
	case wanted <= length && isLeft:
		return c.substring(0, wanted)
	case wanted <= length:
		return c.substring(length-wanted, wanted)
	case len(c.args) < 3 || !c.args[2].IsTrue() || !c.Allocate(c.at, 0, wanted+len(c.text(0))):
		return c.args[0]
	case isLeft:
		return text(c.text(0) + strings.Repeat(" ", wanted-length))
	}
	return text(strings.Repeat(" ", wanted-length) + c.text(0))
}

func concat(c call) datum {
	joined := value.Text(c.show(c.at, stringType, c.args[0]))
	for _, arg := range c.args[1:] {
		joined = c.Concat(c.at, joined.String(), c.show(c.at, stringType, arg))
	}
	return scalar(joined)
}

func countChar(c call) datum {
	_, size := utf8.DecodeRuneInString(c.text(1))
	if size == 0 {
		return c.failf("the character to count is empty")
	}
	return whole(strings.Count(c.text(0), c.text(1)[:size]))
}

func indexOf(c call) datum {
	tail := c.text(0)
	if len(c.args) > 2 {
		tail, _ = skip(tail, max(c.args[2].position(), 0))
	}
	found := strings.Index(tail, c.text(1))
	if found < 0 {
		return whole(-1)
	}
	return whole(utf8.RuneCountInString(c.text(0)[:len(c.text(0))-len(tail)+found]))
}

// withoutTrailingEmpties ends a split as Java does.
func withoutTrailingEmpties(_ call, split datum) datum {
	if split.isNull() {
		return newList([]datum{text("")})
	}
	parts := split.Items()
	for len(parts) > 0 && parts[len(parts)-1].String() == "" {
		parts = parts[:len(parts)-1]
	}
	return scalar(value.List(parts))
}

var (
	keepLetters       = dialect.Library("KEEP_CHARACTERS", "letter")
	keepDigits        = dialect.Library("KEEP_CHARACTERS", "digit")
	keepAlphanumerics = dialect.Library("KEEP_CHARACTERS", "letter|digit")
	lowerCase         = dialect.Library("LOWER")
	removeDiacritics  = dialect.Library("REMOVE_DIACRITICS")
	fullMetaphone     = dialect.Library("METAPHONE")
	fullDistance      = dialect.Library("EDIT_DISTANCE")
)

func someAlphanumerics(c call) datum {
	switch letters, digits := c.args[1].IsTrue(), c.args[2].IsTrue(); {
	case letters && digits:
		return c.apply(keepAlphanumerics, c.args[0].Value)
	case letters:
		return c.apply(keepLetters, c.args[0].Value)
	case digits:
		return c.apply(keepDigits, c.args[0].Value)
	}
	return text("")
}

func metaphone(c call) datum {
	code, longest := c.apply(fullMetaphone, c.args[0].Value).String(), 4
	if len(c.args) > 1 {
		longest = max(c.args[1].position(), 0)
	}
	return text(code[:min(longest, len(code))])
}

// editDistance overlooks case below strength 4, and accents below 3, in every locale alike.
func editDistance(c call) datum {
	strength, most := 4, 3
	for i := 2; i < len(c.args); i++ {
		switch {
		case c.args[i].Kind() == value.KindText:
		case i == 2:
			strength = c.args[i].position()
		default:
			most = c.args[i].position()
		}
	}
	if strength < 1 || strength > 4 {
		return c.failf("the strength is %d; it must be from 1 to 4", strength)
	}
	texts := []value.Value{c.args[0].Value, c.args[1].Value}
	for i := range texts {
		if strength < 4 {
			texts[i] = c.Call(c.at, lowerCase, texts[i])
		}
		if strength < 3 {
			texts[i] = c.Call(c.at, removeDiacritics, texts[i])
		}
	}
	return whole(min(c.apply(fullDistance, texts...).position(), most+1))
}

// urlPart gives null for what is no URL, and the empty text for a part that a URL lacks.
func urlPart(name string) preparer {
	part := dialect.Library("URL_PART", name)
	return plain(func(c call) datum {
		found := c.apply(part, c.args[0].Value)
		if c.Recover() != nil || c.args[0].IsBlank() {
			return null
		}
		return text(found.String())
	})
}

func portNumber(_ call, port datum) datum {
	number, err := strconv.ParseInt(port.String(), 10, 32)
	switch {
	case err == nil:
		return whole(number)
	case !port.isNull() && port.String() == "":
		return whole(-1)
	}
	return whole(-2)
}
