package importer

import (
	"regexp"
	"slices"
	"strings"
)

// Scripts are searched rather than compiled, because a script that does not
// compile yet, for want of the very columns being inferred, still tells much.

const quoted = `'((?:[^'\\]|\\.)*)'`

var (
	textLiteral = regexp.MustCompile(quoted)
	word        = regexp.MustCompile(`[A-Za-z_]\w*`)
	callOfTexts = regexp.MustCompile(`(\w+)\s*\(((?:\s|,|OR|\||` + quoted + `)*)\)`)
	comparison  = regexp.MustCompile(`(\w+)\s*(?:!?=|\bIN\b)\s*\(?(` + quoted + `(?:(?:\s|,|OR)*` + quoted + `)*)`)
	bareLOV     = regexp.MustCompile(`\bLOV\b\s*(?:[^(\s]|\(\s*\)|$)`)
	bareRequire = regexp.MustCompile(`(?:^|\])\s*\[\s*REQUIRE\s*\]`)
)

func (f *field) scripts() string { return f.create + " " + f.check }

// code returns both scripts without their texts.
func (f *field) code() string { return textLiteral.ReplaceAllString(f.scripts(), "''") }

// uses reports whether either script names one of these functions or fields.
func (f *field) uses(names ...string) bool {
	return slices.ContainsFunc(word.FindAllString(f.code(), -1), func(w string) bool { return slices.Contains(names, w) })
}

// calls returns the arguments of each call of a function that is given only texts.
func (f *field) calls(function string) (calls [][]string) {
	for _, call := range callOfTexts.FindAllStringSubmatch(f.scripts(), -1) {
		if call[1] == function {
			calls = append(calls, texts(call[2]))
		}
	}
	return calls
}

// comparedWith returns the texts that the table's scripts compare a field with.
func (t *table) comparedWith(name string) (all []string) {
	for _, f := range t.fields {
		for _, match := range comparison.FindAllStringSubmatch(f.scripts(), -1) {
			if match[1] == name {
				all = append(all, where(texts(match[2]), func(text string) bool { return text != "" })...)
			}
		}
	}
	return all
}

func texts(script string) (all []string) {
	for _, match := range textLiteral.FindAllStringSubmatch(script, -1) {
		all = append(all, match[1])
	}
	return all
}

func (f *field) isDate() bool     { return f.dataType == "dateTime" }
func (f *field) isDerived() bool  { return f.uses("DERIVE_FROM_SAMPLE_TREE") }
func (f *field) isRequired() bool { return bareRequire.MatchString(f.check) }
func (f *field) needsList() bool  { return bareLOV.MatchString(f.code()) }
func (f *field) needsSample() bool {
	return f.uses("EXISTS", "EXISTS_IN_DB")
}

func (f *field) makesSample() bool {
	return f.uses("DOES_NOT_EXIST", "DOES_NOT_EXIST_IN_DB", "MIGHT_EXIST")
}

// quote writes text as a Nicl literal.
func quote(text string) string {
	return "'" + strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(text) + "'"
}
