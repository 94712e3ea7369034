package compile

import (
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/syntax"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// This file holds the warnings about scripts that compile but can hardly be meant.

// subject names a node in a warning.
func (s *script) subject(n syntax.Node) string {
	if text := s.excerpt(n); text != "" {
		return text
	}
	return "@"
}

func isSingle(k value.Kind) bool { return k != value.KindVoid && k < value.KindList }

// canBe reports whether c may be, or be read as, a value of kind k. In doubt it may.
func canBe(c code, k value.Kind) bool {
	switch {
	case c.kind == k || !isSingle(c.kind) || !isSingle(k) || c.constant && c.value.IsBlank():
		return true
	case c.kind != value.KindText || k != value.KindNumber && k != value.KindDate:
		return false
	case !c.constant:
		return true
	case k == value.KindNumber:
		_, err := value.ToNumber(c.value)
		return err == nil
	}
	_, err := value.ToDate(c.value)
	return err == nil
}

func canMeet(x, y code) bool { return canBe(x, y.kind) || canBe(y, x.kind) }

func (s *script) describe(n syntax.Node, c code) string {
	if c.constant {
		return c.value.Explain()
	}
	return s.subject(n) + " (" + c.kind.Phrase() + ")"
}

func (s *script) lintComparison(n *syntax.Binary, x, y code) {
	switch n.Op {
	case syntax.In:
		s.lintMembership(n.X, x, n.Y, y)
	case syntax.Contains:
		s.lintMembership(n.Y, y, n.X, x)
		if x.constant && x.kind == value.KindText {
			s.warnf(n.OpSpan, "CONTAINS looks for an element of a list; to look inside text, use MATCHES")
		}
	case syntax.Equal, syntax.NotEqual:
		if y.constant && y.value.IsSequence() && !y.value.IsBlank() && isSingle(x.kind) && !x.list && !s.splits(x.slot) {
			s.futileInCheckf(n.OpSpan, "%s is never equal to a whole list; did you mean IN?", s.subject(n.X))
		}
		if !canMeet(x, y) && (x.kind == value.KindBool || y.kind == value.KindBool) {
			s.futileInCheckf(n.Y.Extent(), "%s is never equal to %s; a boolean is TRUE or FALSE, without quotes", s.describe(n.X, x), s.describe(n.Y, y))
			return
		}
		s.lintEquality(n.X, x, n.Y, y)
		if !y.constant {
			s.lintLiteral(y, n.X, x)
		}
	default:
		if !allConstant(x, y) {
			s.lintOrdering(n.X, x, n.Y, y)
		}
	}
}

// splits reports whether a register has a create script, and so might hold a list.
func (s *script) splits(slot int) bool {
	return slot == noSlot || s.defining != nil || s.script(slot, false).hasStatements()
}

func (s *script) lintMembership(xNode syntax.Node, x code, yNode syntax.Node, y code) {
	if !y.constant || !y.value.IsSequence() {
		s.lintEquality(xNode, x, yNode, y)
		return
	}
	written, _ := yNode.(*syntax.List)
	const most = 1000 // a computed list may be very long
	for i, item := range y.value.Items()[:min(len(y.value.Items()), most)] {
		if written != nil {
			yNode = written.Items[i]
		}
		s.lintEquality(xNode, x, yNode, constant(item))
	}
}

func (s *script) lintEquality(xNode syntax.Node, x code, yNode syntax.Node, y code) {
	if !canMeet(x, y) {
		s.warnf(yNode.Extent(), "%s is never equal to %s", s.describe(xNode, x), s.describe(yNode, y))
		return
	}
	s.lintLiteral(x, yNode, y)
}

// lintLiteral looks a literal up in the list of the field, or among the classes, that it is compared with.
func (s *script) lintLiteral(x code, yNode syntax.Node, y code) {
	if !y.constant || y.value.IsBlank() || !isSingle(y.kind) {
		return
	}
	if x.sampleClass {
		s.nameClasses(yNode.Extent(), []string{y.value.String()})
	}
	if x.slot == noSlot || x.slot == s.slot && !s.check {
		return // a create script may be mapping what was typed onto the list
	}
	field := s.declarations[x.slot]
	list := s.scope.Lists[field.List]
	if list == nil || slices.ContainsFunc(list.Codes, func(code string) bool { return matchesCode(y.value, code, x.kind) }) {
		return
	}
	hint := ""
	if near := spell.Nearest(y.value.String(), slices.Values(list.Codes)); near != "" {
		hint = "; did you mean " + value.Text(near).Describe() + "?"
	}
	s.warnf(yNode.Extent(), "%s is not in the list of %s (%s), so it never matches%s", y.value.Describe(), field.Name, field.List, hint)
}

func matchesCode(literal value.Value, code string, field value.Kind) bool {
	if number, err := value.ToNumber(literal); err == nil && field == value.KindNumber {
		literal = number
	}
	return value.Equal(literal, value.Text(code))
}

func (s *script) lintOrdering(xNode syntax.Node, x code, yNode syntax.Node, y code) {
	switch {
	case x.kind == value.KindBool:
		s.warnf(xNode.Extent(), "%s is TRUE or FALSE, which has no order; join comparisons with AND", s.subject(xNode))
	case !canMeet(x, y):
		s.warnf(yNode.Extent(), "%s cannot be compared with %s", s.describe(xNode, x), s.describe(yNode, y))
	case x.kind == value.KindText && y.kind == value.KindText && y.constant && !y.value.IsBlank() && canBe(y, value.KindNumber):
		s.warnf(yNode.Extent(), "two texts compare letter by letter, so '10' is less than '9'; leave out the quotes to compare numbers")
	}
}

// samples holds a value of each kind that arithmetic may meet, with the readings of text.
var samples = func() map[value.Kind][]value.Value {
	date, _ := value.ParseDate("2020-01-01")
	duration, _ := value.Duration(1, 0)
	return map[value.Kind][]value.Value{
		value.KindBool: {value.Bool(true)}, value.KindNumber: {value.Int(1)}, value.KindDate: {date},
		value.KindDuration: {duration}, value.KindText: {value.Text("1"), value.Text("2020-01-01")},
	}
}()

// arithmeticKind finds the kind of a result by trying the operator on samples, and warns if none works.
func (s *script) arithmeticKind(n *syntax.Binary, x, y code) value.Kind {
	if n.Op == syntax.Add && (isJoinable(x) || isJoinable(y)) {
		s.lintJoin(n, x, y)
		return value.KindText
	}
	if n.Op == syntax.Add && (s.isTypedText(x) && y.kind == value.KindNumber || s.isTypedText(y) && x.kind == value.KindNumber) {
		s.warnf(n.OpSpan, "+ joins, because this script gets its cell as text; to add, put [NUM] before it")
	}
	if !isSingle(x.kind) || !isSingle(y.kind) || allConstant(x, y) {
		return value.KindAny
	}
	result := ofKind(value.KindVoid)
	for _, a := range samplesOf(x) {
		for _, b := range samplesOf(y) {
			if v, err := arithmetic[n.Op](a, b); err == nil && v.IsVoid() {
				return value.KindAny
			} else if err == nil {
				result = result.or(ofKind(v.Kind()))
			}
		}
	}
	if result.kind != value.KindVoid {
		return result.kind
	}
	hint := ""
	if x.kind == value.KindDate && y.kind == value.KindNumber {
		hint = "; give the number a unit, as in 24hr or 7d"
	}
	s.warnf(n.OpSpan, "%s does not work on %s and %s%s", n.Op, s.describe(n.X, x), s.describe(n.Y, y), hint)
	return value.KindAny
}

// isTypedText reports whether c may be the cell of a register that is converted only after its script.
func (s *script) isTypedText(c code) bool {
	return !s.check && s.facts[s.slot].ConvertsLate && c.kind == value.KindAny && (c.isIn || c.slot == s.slot)
}

func samplesOf(c code) []value.Value {
	if c.constant && c.kind == value.KindText && !canBe(c, value.KindNumber) {
		return []value.Value{c.value}
	}
	return samples[c.kind]
}

func isJoinable(c code) bool { return c.constant && c.kind == value.KindText && c.value.Weight() > 0 }

func (s *script) lintJoin(n *syntax.Binary, x, y code) {
	if isJoinable(x) {
		x, y = y, x
	}
	if x.kind == value.KindNumber && !x.constant && !y.value.IsBlank() && canBe(y, value.KindNumber) {
		s.warnf(n.OpSpan, "+ joins, because %s is text; leave out the quotes to add", y.value.Describe())
	}
}

func (s *script) lintCall(f *eval.Func, n *syntax.Call, nodes []syntax.Node, args []code, ctx context) {
	for i, arg := range args {
		param := f.Param(i)
		if wanted := param.Type.Kind(); param.Mode == eval.Eager && wanted != value.KindText && wanted != value.KindBool &&
			!canBe(arg, wanted) && !allConstant(args...) {
			s.warnf(n.Span, "%s wants %s as %s, not %s", n.Name.Text, wanted.Phrase(), param.Name, s.describe(nodes[i], arg))
		}
	}
	switch f.Name {
	case "GREATER_THAN", "GREATER_THAN_OR_EQUAL_TO", "LESS_THAN", "LESS_THAN_OR_EQUAL_TO":
		s.lintOrdering(nodes[0], args[0], nodes[1], args[1])
	case "BETWEEN":
		s.lintOrdering(nodes[0], args[0], nodes[1], args[1])
		s.lintOrdering(nodes[0], args[0], nodes[2], args[2])
	case "MIN", "MAX", "SUM", "MEAN":
		if !ctx.check && len(n.Args) == 1 && args[0].constant && isSingle(args[0].kind) && ctx.in.kind != value.KindVoid {
			s.warnf(n.Span, "%s uses @ only when it has no argument, so this is always %s; write %[1]s(@, %[2]s)", f.Name, s.subject(nodes[0]))
		}
	}
}

// lintResult warns of a create script whose value the register cannot hold.
func (s *script) lintResult(c code) {
	t := s.declarations[s.slot].Type
	switch {
	case t == value.Untyped:
	case t == value.TypeBoolean && (c.kind == value.KindBool || c.kind == value.KindText || c.kind == value.KindNumber):
	case c.kind == value.KindBool && strings.HasPrefix(strings.TrimLeft(s.source, "[ "), "="):
		s.warnf(s.tree.Span, "this makes TRUE or FALSE the value of %s; a formula has no = before it, and a test belongs in the check script", s.name())
	case c.kind == value.KindBool:
		s.warnf(s.tree.Span, "this makes TRUE or FALSE the value of %s; a test belongs in the check script", s.name())
	case c.kind == value.KindDuration && t.Kind() == value.KindNumber:
		s.warnf(s.tree.Span, "this gives a duration, but %s holds a number; add [DAYS] or [HOURS]", s.name())
	case t.Kind() != value.KindText && !canBe(c, t.Kind()):
		s.warnf(s.tree.Span, "this gives %s, but %s holds %s", c.kind.Phrase(), s.name(), t.Kind().Phrase())
	}
}
