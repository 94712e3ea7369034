package compile

import (
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/syntax"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// This file knows what people write who come from spreadsheets, R or SQL.

// foreignFunctions has what to write for their functions, by name in upper case.
var foreignFunctions = func() map[string]string {
	byName := map[string]string{}
	for names, instead := range map[string]string{
		"LEN NCHAR":                       "LENGTH",
		"AVERAGE AVG":                     "MEAN",
		"STDEV SD":                        "STDDEV",
		"TODAY":                           "NOW",
		"YEAR":                            "DATE_PART(date, 'year')",
		"MONTH":                           "DATE_PART(date, 'month')",
		"DAY":                             "DATE_PART(date, 'day')",
		"CONCAT CONCATENATE PASTE":        "a + b, which joins texts",
		"LOG":                             "LN or LOG10",
		"POWER POW":                       "a ^ b",
		"MID SUBSTR":                      "SUBSTRING",
		"IFELSE":                          "IIF",
		"IFERROR":                         "TRY",
		"COALESCE IFNULL":                 "NVL",
		"VLOOKUP XLOOKUP":                 "DICT(value, 'table', 'from', 'to')",
		"ONE_OF ONEOF ENUM":               "IN ('a', 'b')",
		"REGEX REGEXP PATTERN":            "MATCH_EXACT_REGULAR_EXPRESSION('…')",
		"NOT_BLANK NOT_NULL NOTNULL":      "REQUIRE",
		"NULL":                            "REQUIRE to demand a value, or IS_BLANK to test for none",
		"ISNULL IS_NULL ISEMPTY IS_EMPTY": "IS_BLANK",
	} {
		for name := range strings.FieldsSeq(names) {
			byName[name] = "; write " + instead
		}
	}
	return byName
}()

// foreignHint says what to write for another tool's function, or is empty.
func foreignHint(name string) string { return foreignFunctions[strings.ToUpper(name)] }

// arityHint knows the functions that take other arguments in a spreadsheet.
func (s *script) arityHint(n *syntax.Call) string {
	if n.Name.Text != "DATE" || len(n.Args) != 3 {
		return ""
	}
	return "; for a year, month and day, write DATE_OF(" + s.excerpt(n.Args[0]) + ", " + s.excerpt(n.Args[1]) + ", " + s.excerpt(n.Args[2]) + ")"
}

// lintUnquoted finds choices that are all unknown names, as in IN(a, b). It puts
// one finding in the place of those about each name.
func (s *script) lintUnquoted(choices []syntax.Node) {
	if s.defining != nil || len(s.expanding) > 0 || len(choices) < 2 {
		return
	}
	var quoted []string
	for _, choice := range choices {
		name, isName := choice.(*syntax.Name)
		if !isName || s.isValue(name.Text) || s.isFunction(name.Text) {
			return
		}
		quoted = append(quoted, value.Text(name.Text).Describe())
	}
	span := syntax.Span{Start: choices[0].Extent().Start, End: choices[len(choices)-1].Extent().End}
	at, isError := s.place(span), false
	s.diagnostics = slices.DeleteFunc(s.diagnostics, func(d Diagnostic) bool {
		isWithin := d.Register == s.slot && d.Check == s.check && d.Start >= at.Start && d.End <= at.End
		isError = isError || isWithin && !d.Warning
		return isWithin
	})
	message := "no field has these names; text goes in single quotes, as in (" + strings.Join(quoted, ", ") + ")"
	s.report(span, Diagnostic{Warning: !isError, Futile: !isError && s.check, Message: message})
}
