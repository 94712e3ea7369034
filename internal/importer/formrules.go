package importer

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/niclstream/niclstream/worksheet/fulcrum"
)

func dataTypeOf(e *fulcrum.Element) string {
	calculated := e.Type == "CalculatedField"
	switch {
	case e.Numeric && e.Format == "integer":
		return "integer"
	case e.Numeric, calculated && (e.Display == "number" || e.Display == "currency"):
		return "real"
	case e.Type == "DateTimeField", e.Type == "DateField", calculated && e.Display == "date":
		return "dateTime"
	case e.Type == "HyperlinkField":
		return "uri"
	}
	return "string"
}

func createScript(e *fulcrum.Element) string {
	if e.Type == "ChoiceField" && e.Multiple {
		return "[SPLIT_BY('|')]"
	}
	return ""
}

// addChecks writes what the form itself demands of an element as f's check script.
func (im *formImport) addChecks(t *table, f *field, in input, inputs []input) {
	e := in.element
	add := func(format string, args ...any) { f.check += "[" + fmt.Sprintf(format, args...) + "]" }

	switch when, required, ok := requirement(in, inputs); {
	case !ok:
		im.todo("%s.%s is required under a condition that has no translation here: write its REQUIRE.", t.name, f.name)
	case required && when == "":
		add("REQUIRE")
	case required:
		add("IF %s, REQUIRE", when)
	}
	if least, ok := number(e.Min); ok && e.Numeric {
		add("GREATER_THAN_OR_EQUAL_TO(%s)", least)
	}
	if most, ok := number(e.Max); ok && e.Numeric {
		add("LESS_THAN_OR_EQUAL_TO(%s)", most)
	}
	if e.Type == "TextField" && !e.Numeric {
		if e.Pattern != "" {
			add("MATCH_EXACT_REGULAR_EXPRESSION(%s)", quote(e.Pattern))
		}
		if least, most := length(e.MinLength), length(e.MaxLength); least+most != "" {
			add("MATCH_EXACT_REGULAR_EXPRESSION('(?s).{%s,%s}')", cmp.Or(least, "0"), most)
		}
	}
	if f.list = im.addList(t, f, e); f.list != "" {
		add("LOV")
	}
}

// addList returns the lovName of an element, or "" if it takes any value.
func (im *formImport) addList(t *table, f *field, e *fulcrum.Element) string {
	choices := e.Choices
	switch {
	case e.Type == "YesNoField":
		choices = []fulcrum.Choice{e.Positive, e.Negative}
		if e.NeutralEnabled {
			choices = append(choices, e.Neutral)
		}
	case e.Type != "ChoiceField" || e.AllowOther:
		return ""
	case e.ChoiceListID != "" && len(im.shared[e.ChoiceListID].Choices) > 0:
		choices = im.shared[e.ChoiceListID].Choices
	}
	name := t.name + "." + f.name
	for _, choice := range choices {
		if code := strings.TrimSpace(choice.Code()); code != "" {
			im.lists[name] = appendNew(im.lists[name], code)
		}
	}
	if im.lists[name] == nil {
		im.todo("The definition lacks the choices of %s, so it is unchecked (lovName *): add them to %s.", name, listsFile)
		return "*"
	}
	return name
}

// requirement tells whether an input is required, and when. As in the app, an element that is not shown is not.
func requirement(in input, inputs []input) (when string, required, ok bool) {
	e := in.element
	around := append(slices.Clone(in.sections), e)
	if !e.Required && len(e.RequiredConditions) == 0 || slices.ContainsFunc(around, func(e *fulcrum.Element) bool { return e.Hidden }) {
		return "", false, true
	}
	var clauses []string
	ok = true
	add := func(match string, conditions []fulcrum.Condition) {
		var terms []string
		for _, condition := range conditions {
			term := translate(condition, inputs)
			terms, ok = append(terms, term), ok && term != ""
		}
		switch {
		case match == "any" && len(terms) > 1:
			clauses = append(clauses, "("+strings.Join(terms, " OR ")+")")
		default:
			clauses = append(clauses, terms...)
		}
	}
	for _, shown := range around {
		add(shown.VisibleMatch, shown.VisibleConditions)
	}
	if len(e.RequiredConditions) > 0 {
		add(e.RequiredMatch, e.RequiredConditions)
	}
	return strings.Join(clauses, " AND "), true, ok
}

// translate returns a condition in Nicl, or "" if it can't be sure to mean the same.
func translate(c fulcrum.Condition, inputs []input) string {
	i := slices.IndexFunc(inputs, func(in input) bool { return in.element != nil && in.element.Key == c.FieldKey })
	if i < 0 {
		return ""
	}
	subject := inputs[i]
	switch c.Operator {
	case "is_empty":
		return "IS_BLANK(" + subject.name + ")"
	case "is_not_empty":
		return "IS_NOT_BLANK(" + subject.name + ")"
	}
	value := quote(string(c.Value))
	operators := map[string]string{"equal_to": "=", "not_equal_to": "!="}
	switch {
	case subject.element.Multiple, subject.element.Type == "ClassificationField", subject.isDate():
		return ""
	case subject.dataType == "real" || subject.dataType == "integer":
		var ok bool
		if value, ok = number(c.Value); !ok {
			return ""
		}
		operators["greater_than"], operators["less_than"] = ">", "<"
	}
	if operators[c.Operator] == "" {
		return ""
	}
	return fmt.Sprintf("(%s %s %s)", subject.name, operators[c.Operator], value)
}

// number writes a setting as a Nicl literal.
func number(setting fulcrum.Scalar) (string, bool) {
	const maxExponent = 400 // beyond what the app's numbers reach
	value, err := decimal.NewFromString(strings.TrimSpace(string(setting)))
	if err != nil || value.Exponent() > maxExponent || value.Exponent() < -maxExponent {
		return "", false
	}
	return value.String(), true
}

func length(setting fulcrum.Scalar) string {
	text, _ := number(setting)
	if n, err := strconv.Atoi(text); err != nil || n <= 0 {
		return ""
	}
	return text
}
