package misty

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
)

func textFunctions() map[string]func(call) datum {
	return map[string]func(call) datum{
		"character(value)":                          character,
		"codepoint(text)":                           ofText(dialect.Library("CODE_POINT")),
		"lower(text)":                               ofText(dialect.Library("LOWER")),
		"upper(text)":                               ofText(dialect.Library("UPPER")),
		"turkish_lower(text)":                       ofText(dialect.Library("LOWER_IN", "tr")),
		"turkish_upper(text)":                       ofText(dialect.Library("UPPER_IN", "tr")),
		"normalize(text)":                           ofText(dialect.Library("NORMALIZE", "NFC")),
		"format(text, collection, transformer)":     format,
		"replace(text, target, replacement, limit)": replace,
		"search(text, target, from)":                search,
		"trim(text, reject)":                        trim,
	}
}

func ofText(f dialect.Function) func(call) datum {
	return func(c call) datum {
		if !c.args[0].isText() {
			return null
		}
		return c.try(f, c.args[0].Value)
	}
}

func character(c call) datum {
	if d := c.args[0]; d.isText() {
		_, size := utf8.DecodeRuneInString(d.String())
		return text(d.String()[:size])
	}
	if code, ok := c.args[0].int(); ok && utf8.ValidRune(rune(code)) {
		return text(string(rune(code)))
	}
	return text("")
}

var placeholder = regexp.MustCompile(`\{[^{}]*\}`)

func format(c call) datum {
	if !c.args[0].isText() || !c.args[1].isArray() && !c.args[1].isRecord() || !c.Pay(c.at, 2*c.args[0].Weight()) {
		return null
	}
	return c.made(placeholder.ReplaceAllStringFunc(c.args[0].String(), func(braces string) string {
		name, style, _ := strings.Cut(braces[1:len(braces)-1], ":")
		key := text(name)
		if i, err := strconv.Atoi(name); err == nil && c.args[1].isArray() {
			key = integer(i)
		}
		if made := c.substitute(c.member(c.at, c.args[1], key), style); made.isText() && c.Allocate(c.at, 0, made.Weight()) {
			return made.String()
		}
		return braces
	}))
}

// substitute returns what format puts in a value's place, if that is a text.
func (c call) substitute(d datum, style string) (made datum) {
	transformer := c.args[2]
	switch selected := c.member(c.at, transformer, text(style)); {
	case transformer.isFunction():
		made = c.back(transformer, d, text(style))
	case selected.isFunction():
		made = c.back(selected, d)
	case transformer.isNull() && d.isText():
		return d
	}
	switch {
	case made.isText() || !d.isNumber():
		return made
	case style == "":
		return c.writeNumber(d, null)
	}
	return c.writeNumber(d, text(style))
}

func replace(c call) datum {
	replacement := c.args[2]
	limit, limited := c.args[3].int()
	if !c.args[0].isText() || !c.args[1].isText() || !replacement.isText() && !replacement.isFunction() || !limited && !c.args[3].isNull() {
		return null
	}
	var out strings.Builder
	rest, target, position := c.args[0].String(), c.args[1].String(), 0
	for count := 0; target != "" && (!limited || count < limit); count++ {
		before, after, found := strings.Cut(rest, target)
		if !found {
			break
		}
		position += utf8.RuneCountInString(before)
		made := replacement
		if made.isFunction() {
			made = c.back(made, c.args[1], integer(position))
		}
		if !made.isText() {
			made = c.args[1]
		}
		if !c.Pay(c.at, 1) || !c.Allocate(c.at, 0, made.Weight()) {
			return null
		}
		out.WriteString(before + made.String())
		rest, position = after, position+utf8.RuneCountInString(target)
	}
	return c.made(out.String() + rest)
}

func search(c call) datum {
	if !c.args[0].isText() || !c.args[1].isText() {
		return null
	}
	characters := []rune(c.args[0].String())
	from, _, ok := span(len(characters), c.args[2], null)
	if !ok {
		return null
	}
	before, _, found := strings.Cut(string(characters[from:]), c.args[1].String())
	if !found {
		return null
	}
	return integer(from + utf8.RuneCountInString(before))
}

func trim(c call) datum {
	switch d, reject := c.args[0], c.args[1]; {
	case d.isText() && reject.isNull():
		return text(strings.TrimFunc(d.String(), func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }))
	case d.isText() && reject.isText() && c.Pay(c.at, d.Weight()*reject.Weight()/64):
		return text(strings.Trim(d.String(), reject.String()))
	}
	return null
}
