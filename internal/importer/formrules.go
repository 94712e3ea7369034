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

const (
	choiceField   = "ChoiceField"
	checkboxField = "CheckboxField"
)

// attachmentTypes hold a list of IDs, which a form may limit in length.
var attachmentTypes = []string{"PhotoField", "VideoField", "AudioField", "SketchField", "AttachmentField", "RecordLinkField"}

func dataTypeOf(in input) string {
	e := in.element
	calculated := e.Type == "CalculatedField"
	switch {
	case e.Numeric && e.Format == "integer" && !in.mayKeepUnchecked():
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

func (in input) isHidden() bool {
	return slices.ContainsFunc(in.withElement(), func(e *fulcrum.Element) bool { return e.Hidden })
}

func (in input) isNeverChecked() bool { return in.isHidden() || bool(in.element.Disabled) }

// mayKeepUnchecked reports whether a record can hold a value that the app did not check.
func (in input) mayKeepUnchecked() bool {
	return in.isNeverChecked() || slices.ContainsFunc(in.withElement(), func(e *fulcrum.Element) bool {
		return e.WhenInvisible == "preserve" && len(e.VisibleConditions) > 0
	})
}

func (in input) isList() bool { return in.element.Type == choiceField && in.element.Multiple }

// readAsList makes a list of multiple choices. Where one may hold the separator, it reads them as JSON.
func (im *formImport) readAsList(in *input) {
	if !in.isList() {
		return
	}
	in.create = "[SPLIT_BY('|')]"
	choices := im.choicesOf(in.element)
	holdsSeparator := slices.ContainsFunc(choices, func(c fulcrum.Choice) bool { return strings.Contains(c.Code(), "|") })
	if holdsSeparator || in.element.AllowOther || len(choices) == 0 {
		in.create, in.path = "[PARSE_JSON][LIST]", in.path+"/_list"
	}
}

// isCounted reports whether a form says how many children a repeatable must have.
func isCounted(e *fulcrum.Element) bool {
	return e.Required || len(e.RequiredConditions) > 0 || length(e.MinLength)+length(e.MaxLength) != ""
}

// addChecks writes what the form itself demands of an element as f's check script.
// As in the app, nothing is demanded of one that is read-only or not shown.
func (im *formImport) addChecks(t *table, f *field, in input, rules *conditions) {
	if in.isNeverChecked() {
		return
	}
	e := in.element
	add := func(when clauses, statement string) {
		if len(when) > 0 {
			statement = "IF " + when.String() + ", " + statement
		}
		f.check += "[" + statement + "]"
	}
	shown, shownOK := rules.shown(in)
	if e.Required || len(e.RequiredConditions) > 0 {
		switch required, ok := rules.match(e.RequiredMatch, e.RequiredConditions); {
		case !ok || !shownOK:
			im.todo("%s.%s is required under a condition that has no translation here: write its REQUIRE.", t.name, f.name)
		case e.Type == checkboxField:
			add(shown.and(required...).and(isEmpty(in)), "FAIL("+quote(f.name+" must be ticked")+")")
		default:
			add(shown.and(required...), "REQUIRE")
		}
	}
	limits := limitsOf(in)
	if f.list = im.addList(t, f, e); f.list != "" {
		limits = append(limits, limit{statement: "LOV"})
	}
	if !shownOK && len(limits) > 0 && in.mayKeepUnchecked() {
		im.todo("%s.%s keeps its value while it is not shown, under a condition that has no translation here: put its checks under an IF.", t.name, f.name)
	}
	for _, l := range limits {
		add(shown.and(l.when...), l.statement)
	}
}

// A limit is a statement that checks a value, and when it runs.
type limit struct {
	when      clauses
	statement string
}

func limitsOf(in input) (limits []limit) {
	e := in.element
	add := func(statement string) { limits = append(limits, limit{statement: statement}) }
	least, most := length(e.MinLength), length(e.MaxLength)
	switch {
	case e.Numeric:
		if e.Format == "integer" && in.dataType != "integer" {
			limits = append(limits, limit{clauses{"(FRACTION(@) > 0 OR FRACTION(@) < 0)"}, "FAIL(" + quote(in.name+" must be a whole number") + ")"})
		}
		if least, ok := number(e.Min); ok {
			add("GREATER_THAN_OR_EQUAL_TO(" + least + ")")
		}
		if most, ok := number(e.Max); ok {
			add("LESS_THAN_OR_EQUAL_TO(" + most + ")")
		}
	case e.Type == "TextField":
		if e.Pattern != "" {
			add("MATCH_EXACT_REGULAR_EXPRESSION(" + quote(e.Pattern) + ")")
		}
		if least+most != "" {
			add(fmt.Sprintf("MATCH_EXACT_REGULAR_EXPRESSION('(?s).{%s,%s}')", cmp.Or(least, "0"), most))
		}
	case e.Type == fulcrum.Repeatable:
		if least != "" {
			add("GREATER_THAN_OR_EQUAL_TO(" + least + ")")
		}
		if most != "" {
			add("LESS_THAN_OR_EQUAL_TO(" + most + ")")
		}
	case in.isList():
		return countLimits(in.name, "LENGTH(@)", least, most)
	case slices.Contains(attachmentTypes, e.Type):
		return countLimits(in.name, "LENGTH(SPLIT_BY(@, '|'))", least, most)
	}
	return limits
}

// countLimits bounds how many items a field has. As in the app, one with none passes.
func countLimits(name, count, least, most string) (limits []limit) {
	add := func(operator, bound, words string) {
		if bound != "" {
			message := quote(name+" has ") + " + " + count + " + " + quote("; it must have "+words+" "+bound)
			limits = append(limits, limit{clauses{"IS_NOT_BLANK(@)", "(" + count + " " + operator + " " + bound + ")"}, "FAIL(" + message + ")"})
		}
	}
	add("<", least, "at least")
	add(">", most, "at most")
	return limits
}

func (im *formImport) choicesOf(e *fulcrum.Element) []fulcrum.Choice {
	switch {
	case e.Type == "YesNoField" && e.NeutralEnabled:
		return []fulcrum.Choice{e.Positive, e.Negative, e.Neutral}
	case e.Type == "YesNoField":
		return []fulcrum.Choice{e.Positive, e.Negative}
	case e.ChoiceListID != "" && len(im.shared[e.ChoiceListID].Choices) > 0:
		return im.shared[e.ChoiceListID].Choices
	}
	return e.Choices
}

// addList returns the lovName of an element, or "" if it takes any value.
func (im *formImport) addList(t *table, f *field, e *fulcrum.Element) string {
	if e.Type != "YesNoField" && (e.Type != choiceField || e.AllowOther) {
		return ""
	}
	name := t.name + "." + f.name
	for _, choice := range im.choicesOf(e) {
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
