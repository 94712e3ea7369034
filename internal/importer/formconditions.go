package importer

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/worksheet/fulcrum"
)

// maxConditionBytes bounds a condition, which can double with each field that it depends on.
const maxConditionBytes = 4000

// clauses are conditions in Nicl that must all hold. None is always true.
type clauses []string

func (c clauses) and(more ...string) clauses {
	c = slices.Clone(c)
	for _, clause := range more {
		c = appendNew(c, clause)
	}
	return c
}

func (c clauses) String() string { return strings.Join(c, " AND ") }

// operand writes the clauses so that they can stand beside OR or after NOT.
func (c clauses) operand() string {
	if len(c) == 1 {
		return c[0]
	}
	return "(" + c.String() + ")"
}

// conditions translates the conditions of one table's elements, as Fulcrum's app reads them.
type conditions struct {
	inputs []input
	// visible holds what each element's own conditions ask, once they are translated.
	visible map[*fulcrum.Element]translation
}

type translation struct {
	clauses clauses
	ok      bool
}

func newConditions(inputs []input) *conditions {
	return &conditions{inputs, map[*fulcrum.Element]translation{}}
}

// shown returns when an element is shown. If part of that has no translation, it
// returns the other parts, and false.
func (c *conditions) shown(in input) (when clauses, ok bool) {
	ok = true
	for _, e := range in.withElement() {
		own, known := c.visible[e]
		if !known {
			c.visible[e] = translation{ok: true} // In a circle of conditions, the app takes an element as shown.
			own.clauses, own.ok = c.match(e.VisibleMatch, e.VisibleConditions)
			c.visible[e] = own
		}
		when, ok = when.and(own.clauses...), ok && own.ok
	}
	return when, ok
}

// match joins conditions of which "any" or else all must hold.
func (c *conditions) match(kind string, list []fulcrum.Condition) (all clauses, ok bool) {
	var choices []string
	for _, condition := range list {
		term, ok := c.translate(condition)
		if !ok {
			return nil, false
		}
		all, choices = all.and(term...), append(choices, term.operand())
	}
	if kind == "any" && len(choices) > 1 {
		all = clauses{"(" + strings.Join(choices, " OR ") + ")"}
	}
	if len(all.String()) > maxConditionBytes {
		return nil, false
	}
	return all, true
}

// translate reads a field that its conditions hide as blank, whatever value it has kept.
func (c *conditions) translate(condition fulcrum.Condition) (_ clauses, ok bool) {
	i := slices.IndexFunc(c.inputs, func(in input) bool { return in.element != nil && in.element.Key == condition.FieldKey })
	if i < 0 || condition.FieldKey == "" {
		return nil, false
	}
	subject := c.inputs[i]
	test, holdsForBlank := compare(subject, condition.Operator, strings.TrimSpace(string(condition.Value)))
	if test == "" {
		return nil, false
	}
	if subject.isHidden() { // one that is always hidden counts as it is
		return clauses{test}, true
	}
	shown, ok := c.shown(subject)
	if !ok && !subject.mayKeepUnchecked() { // the app has cleared it if it is not shown
		return clauses{test}, true
	}
	if len(shown) > 0 && holdsForBlank {
		return clauses{"(NOT " + shown.operand() + " OR " + test + ")"}, ok
	}
	return shown.and(test), ok
}

func isEmpty(subject input) string {
	if subject.element.Type == checkboxField {
		return "(" + subject.name + " != 'true')"
	}
	return "IS_BLANK(" + subject.name + ")"
}

// compare returns a test of a field's value, or "" if none is sure to mean the same.
func compare(subject input, operator, value string) (test string, holdsForBlank bool) {
	isCheckbox := subject.element.Type == checkboxField
	if isCheckbox && strings.EqualFold(value, "false") {
		value = ""
	}
	switch {
	case operator == "is_empty", operator == "equal_to" && value == "":
		return isEmpty(subject), true
	case operator != "is_not_empty" && (operator != "not_equal_to" || value != ""):
		return compareValue(subject, operator, value), operator == "not_equal_to"
	case isCheckbox:
		return "(" + subject.name + " = 'true')", false
	}
	return "IS_NOT_BLANK(" + subject.name + ")", false
}

var comparisons = map[string]string{"equal_to": "=", "not_equal_to": "!=", "greater_than": ">", "less_than": "<"}

// compareValue compares text ignoring case. A choice is taken whole, even by "contains".
func compareValue(subject input, operator, value string) string {
	e, name, text := subject.element, subject.name, quote(strings.ToLower(value))
	if e.Type == choiceField && (operator == "contains" || operator == "starts_with") {
		operator = "equal_to"
	}
	isEquality := operator == "equal_to" || operator == "not_equal_to"
	switch {
	case value == "", e.Type == "ClassificationField", e.Type == fulcrum.Repeatable, subject.isDate(), slices.Contains(attachmentTypes, e.Type):
	case subject.dataType == "real" || subject.dataType == "integer":
		if literal, ok := number(fulcrum.Scalar(value)); ok && comparisons[operator] != "" {
			return fmt.Sprintf("(%s %s %s)", name, comparisons[operator], literal)
		}
	case subject.isList() && operator == "equal_to":
		return fmt.Sprintf("ANY(%s, [LOWER(@) = %s])", name, text)
	case subject.isList() && operator == "not_equal_to":
		return fmt.Sprintf("(NOT ANY(%s, [LOWER(@) = %s]))", name, text)
	case isEquality:
		return fmt.Sprintf("(LOWER(%s) %s %s)", name, comparisons[operator], text)
	case operator == "starts_with":
		return fmt.Sprintf("STARTS_WITH(LOWER(%s), %s)", name, text)
	case operator == "contains":
		return fmt.Sprintf("MATCHES(LOWER(%s), %s)", name, quote(regexp.QuoteMeta(strings.ToLower(value))))
	}
	return ""
}
