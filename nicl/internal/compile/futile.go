package compile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/library"
	"github.com/niclstream/niclstream/nicl/internal/syntax"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// This file finds futile rules: those that compile, but can never do what they
// seem to. They are warnings here, so that a script that ran once still runs, and a
// workbook makes them errors. What NEON's own worksheets do is a plain warning.

// futilef is silent inside an expanded function, whose constants may be switches.
func (s *script) futilef(at syntax.Span, format string, args ...any) {
	if len(s.expanding) == 0 {
		s.report(at, Diagnostic{Warning: true, Futile: true, Message: fmt.Sprintf(format, args...)})
	}
}

// futileInCheckf is futilef in a check, and a plain warning elsewhere.
func (s *script) futileInCheckf(at syntax.Span, format string, args ...any) {
	if s.check {
		s.futilef(at, format, args...)
	} else {
		s.warnf(at, format, args...)
	}
}

// Forbid reports a call that earlier releases compiled. A function's definition is judged where it is used.
func (p *preparation) Forbid(reason string) {
	if p.defining == nil {
		p.diagnose(p.call.Span, p.scope.Published, p.call.Name.Text+": "+reason)
	}
}

// meantBy has the likely meaning of the words that other tools use for a rule, in upper case.
var meantBy = map[string]string{
	"UNIQUE":   "to refuse a value that another row has, write NO_DUPLICATE, or DOES_NOT_EXIST for a sample",
	"RANGE":    "to keep a value within limits, write BETWEEN(least, most)",
	"MIN":      "for a lower limit, write GREATER_THAN_OR_EQUAL_TO",
	"MAX":      "for an upper limit, write LESS_THAN_OR_EQUAL_TO",
	"LENGTH":   "compare it, as in LENGTH <= 20",
	"COUNT":    "compare it, as in COUNT <= 3",
	"REQUIRED": "did you mean REQUIRE?", "NOTNULL": "did you mean REQUIRE?", "NOT_NULL": "did you mean REQUIRE?", "YES": "did you mean REQUIRE?",
	"MANDATORY": "did you mean REQUIRE?", "OPTIONAL": "a field without REQUIRE may be blank, so leave this out",
	"POSITIVE": "did you mean GREATER_THAN(0)?",
	"INTEGER":  "that is a dataType", "NUMERIC": "that is said by the dataType number",
}

// isMiscased reports whether an unknown name is a function in the wrong case, and unlike the name of a field.
func (s *script) isMiscased(name string) bool {
	upper := strings.ToUpper(name)
	return s.isFunction(upper) && (strings.Contains(name, "_") || upper == "TRUE" || upper == "FALSE")
}

// lintUnknownStatement judges an unknown name that stands alone, as in [Require].
// In a create script it may be a field that was left out, unless it is near a function.
func (s *script) lintUnknownStatement(n syntax.Node) {
	name := calledName(n)
	hint := spell.Hint(name, s.functionNames())
	if !s.check && hint == "" {
		return
	}
	if meant := meantBy[strings.ToUpper(name)]; s.check && meant != "" {
		hint = "; " + meant
	} else if hint == "" {
		hint = spell.Hint(name, s.valueNames())
	}
	effect := "throws the value away"
	if s.check {
		effect = "checks nothing"
	}
	s.replaceWarning(n, fmt.Sprintf("unknown name %s, so this %s%s", name, effect, hint))
}

// replaceWarning puts a futile warning in the place of the plain one about an unknown name.
func (s *script) replaceWarning(n syntax.Node, message string) {
	at, name := s.place(n.Extent()), "unknown name "+calledName(n)+","
	s.diagnostics = slices.DeleteFunc(s.diagnostics, func(d Diagnostic) bool {
		return d.Register == s.slot && d.Check == s.check && d.Start == at.Start && strings.Contains(d.Message, name+" which")
	})
	s.report(n.Extent(), Diagnostic{Warning: true, Futile: true, Message: message})
}

// lintValidator finds a validator that never sees the record, or has no limit.
func (s *script) lintValidator(f *eval.Func, n *syntax.Call, nodes []syntax.Node, args []code) {
	if !f.IsValidator() || len(args) == 0 || f.Name == "FAIL" || f.Name == "WARN" || f.Name == "SKIP" {
		return
	}
	switch name := n.Name.Text; {
	case allConstant(args...) && len(args) == 1:
		s.futilef(n.Span, "this tests the constant %s, not the field; write %s alone, or with a field's name without quotes", s.subject(nodes[0]), name)
	case allConstant(args...):
		s.futilef(n.Span, "%s has one argument too many, so it tests the constant %s, not the field%s", name, s.subject(nodes[0]), commaHint(args))
	case args[0].isIn && args[0].fixedBy != nil && allConstant(args[1:]...):
		s.futileValue(args[0].fixedBy)
	}
	if strings.Contains(f.Name, "_THAN") && (args[1].kind == value.KindVoid || args[1].constant && args[1].value.IsBlank()) {
		s.futilef(nodes[1].Extent(), "this is blank, so %s has no limit and passes anything", f.Name)
	}
}

func commaHint(args []code) string {
	if args[0].kind == value.KindNumber {
		return "; a number has no commas, as in 1000 or 2.5"
	}
	return "; leave the first argument out, or name a field without quotes"
}

// lintCondition finds a condition that is the same for every record, unless it says so with TRUE or FALSE.
func (s *script) lintCondition(n syntax.Node, c code) {
	if c.constant && c.kind == value.KindBool && !isBooleanWord(n) {
		s.futileInCheckf(n.Extent(), "this is always %s, whatever the record; a field's name has no quotes", c.value.Describe())
	}
}

func isLiteral(n syntax.Node) bool {
	_, is := n.(*syntax.Literal)
	return is
}

func isBooleanWord(n syntax.Node) bool {
	return isLiteral(n) || calledName(n) == "TRUE" || calledName(n) == "FALSE"
}

// lintTest judges a statement of a check that gives TRUE or FALSE.
func (s *script) lintTest(n syntax.Node, c code, ctx context) {
	switch {
	case c.constant && isBooleanWord(n):
		if c.value.IsTrue() && !ctx.conditional && ctx.last {
			s.futilef(n.Extent(), "TRUE checks nothing; did you mean REQUIRE?")
		}
	case c.constant:
		s.futilef(n.Extent(), "this is always %s, whatever the record; the field's value is @, and a name has no quotes", c.value.Describe())
	case ctx.in.slot == s.slot && s.testsForValue(n):
		s.futilef(n.Extent(), "this checks nothing, because a blank passes every test; did you mean REQUIRE?")
	}
}

// testsForValue reports whether a node says only that the field is not blank.
func (s *script) testsForValue(n syntax.Node) bool {
	switch n := n.(type) {
	case *syntax.Not:
		return s.appliesToField(n.X, "IS_BLANK")
	case *syntax.Binary:
		literal, isLiteral := n.Y.(*syntax.Literal)
		return n.Op == syntax.NotEqual && s.isField(n.X) && (isLiteral && literal.Value.IsBlank() || calledName(n.Y) == "VOID")
	}
	return s.appliesToField(n, "IS_NOT_BLANK")
}

// appliesToField reports whether a node gives the field's own value to a built-in function.
func (s *script) appliesToField(n syntax.Node, function string) bool {
	if calledName(n) != function || !s.isBuiltin(function) || s.isValue(function) {
		return false
	}
	call, hasArguments := n.(*syntax.Call)
	return !hasArguments || len(call.Args) == 0 || s.isField(call.Args[0])
}

func (s *script) isField(n syntax.Node) bool {
	name, isName := n.(*syntax.Name)
	_, isIn := n.(*syntax.InValue)
	return isIn || isName && name.Text == s.name()
}

// lintUnused judges a statement of a check that makes a value.
func (s *script) lintUnused(n syntax.Node, c code, ctx context) {
	switch n.(type) {
	case *syntax.Bind, *syntax.Assign:
		return
	}
	name := calledName(n)
	isNeverBoolean := c.kind != value.KindAny || s.isBuiltin(name) && !s.isValue(name) && meantBy[name] != ""
	switch {
	case s.appliesToField(n, "UNIQUE") && ctx.in.slot == s.slot && !s.splits(s.slot):
		s.futileValue(n)
	case !ctx.last || c.slot == s.slot || !isNeverBoolean && name != "DEFAULT_TO":
	case name == "VOID" || strings.HasPrefix(name, "DEFAULT_TO") || isLiteral(n) && ctx.conditional || s.mayRefuse(n):
		s.warnf(n.Extent(), "this has no effect, because a check never changes the value; it may belong in the create script")
	default:
		s.futileValue(n)
	}
}

// mayRefuse reports whether a node calls something that fails on a bad value, and so checks it after all.
func (s *script) mayRefuse(n syntax.Node) (may bool) {
	converters := []string{"BOOL", "DATE", "INT", "NUM", "URI", "CODE_NAME", "CONVERT_TO_UTC", "DATE_OF", "MANDATORY"}
	syntax.Walk(n, func(n syntax.Node) {
		name := calledName(n)
		if f := library.Lookup(name); f != nil {
			may = may || f.IsValidator() || slices.Contains(converters, f.Name) || strings.HasPrefix(f.Name, "PARSE_")
		}
		may = may || s.function(name) != nil
	})
	return may
}

// futileValue reports a statement of a check that makes a value where a test was meant.
func (s *script) futileValue(n syntax.Node) {
	meant := meantBy[calledName(n)]
	switch n.(type) {
	case *syntax.List, *syntax.Or:
		meant = "to allow only these values, write IN (…)"
	case *syntax.Literal:
		meant = "compare the field with it, as in = " + s.subject(n)
	}
	if b, isBinary := n.(*syntax.Binary); isBinary && b.Op == syntax.Subtract && isLiteral(b.X) && isLiteral(b.Y) {
		meant = "for a range, write BETWEEN(" + s.excerpt(b.X) + ", " + s.excerpt(b.Y) + ")"
	}
	if meant == "" {
		meant = "compare it with something, or move it to the create script"
	}
	s.futilef(n.Extent(), "%s makes a value and checks nothing; %s", s.subject(n), meant)
}
