package library

import (
	"cmp"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Validators",
		eval.Func{
			Name: "REQUIRE", Shortcut: requireShortcut, Params: oneValue, Manual: true, Summary: "Passes a value that is not blank.",
			Examples: []eval.Example{{Script: "[REQUIRE]", In: "0", Want: "0"}, {Script: "[REQUIRE]", In: `" "`, Fail: "REQUIRE"}},
			Validator: &eval.Validator{
				Whole: true, Expect: expecting("be filled in"),
				Test: func(_ eval.Call, v value.Value) (bool, error) { return !v.IsBlank(), nil },
			},
		},
		eval.Func{
			Name: "REQUIRE_NULL", Params: []eval.Param{{Name: "value", Forgiving: true}}, Manual: true,
			Summary:  "Passes only a blank, or an argument that fails in a way that `COUNT` takes as 0.",
			Examples: []eval.Example{{Script: "[REQUIRE_NULL]", In: `"a"`, Fail: "REQUIRE_NULL"}},
			Validator: &eval.Validator{
				Whole: true, Expect: expecting("be left blank"),
				Test: func(_ eval.Call, v value.Value) (bool, error) { return v.IsBlank(), nil },
			},
		},
		eval.Func{
			Name: "REQUIRE_COLUMN", Params: oneValue, Uses: eval.UsesRecord,
			Summary:  "Passes if the input has a column for the field, even an empty one. A Fulcrum record always has.",
			Examples: []eval.Example{{Script: "[REQUIRE_COLUMN]", In: `""`, Want: `""`}},
			Validator: &eval.Validator{Whole: true, Test: func(c eval.Call, v value.Value) (bool, error) {
				slot := c.Site.Args[0].Slot
				if slot < 0 {
					slot = c.Slot()
				}
				if c.HasColumn(slot) {
					return true, nil
				}
				message := "the column " + c.Name(slot) + " is missing; it must be there, even if it is empty"
				return false, &eval.Fault{Rule: c.Site.Name, Value: v, Message: message, Invalid: true}
			}},
		},
		eval.Func{
			Name: "ASCII", Params: oneValue, Shortcut: asciiShortcut,
			Summary:  "Passes text that is all ASCII: no accents, curly quotes or symbols such as °.",
			Examples: []eval.Example{{Script: "[ASCII]", In: `"4 C"`, Want: `"4 C"`}, {Script: "[ASCII]", In: `"4 °C"`, Fail: "ASCII"}},
			Validator: &eval.Validator{Expect: expectASCII, Test: func(_ eval.Call, v value.Value) (bool, error) {
				return v.Kind() != value.KindText && !v.IsCollection() || isASCII(v.String()), nil
			}},
		},
		limitValidator("GREATER_THAN", 1, 1, "more than", "later than", "0"),
		limitValidator("GREATER_THAN_OR_EQUAL_TO", 0, 1, "at least", "no earlier than", "-1.5"),
		limitValidator("LESS_THAN", -1, -1, "less than", "earlier than", "0"),
		limitValidator("LESS_THAN_OR_EQUAL_TO", -1, 0, "at most", "no later than", "0.1"),
		eval.Func{
			Name: "BETWEEN", Params: params(anyValue("value"), anyValue("least"), anyValue("most")),
			Summary: "Passes a number or a date from `least` to `most`, both included. A blank limit is no limit.",
			Examples: []eval.Example{
				{Script: "[BETWEEN(1, 4)]", In: "4", Want: "4"},
				{Script: "[BETWEEN(1, 4)]", In: "4.5", Fail: "BETWEEN"},
				{Script: "[BETWEEN(2020-01-01, until)]", In: `"2019-12-31"`, Set: `{"until":null}`, Fail: "BETWEEN"},
			},
			PrepareValidator: prepareBetween,
		},
		eval.Func{
			Name: "FAIL", Params: []eval.Param{{Name: "value"}, {Name: "message", Variadic: true}}, Implied: eval.Always,
			Summary: "Never passes, not even a blank. A message, if given, is what the sender reads; several are joined.",
			Examples: []eval.Example{
				{Script: "[IF > 0.25 & < 0.5, FAIL]", In: "0.3", Fail: "FAIL"},
				{Script: "[IF > 2500, FAIL('Weigh it again: ' + @ + ' g is too much')]", In: "12", Want: "12"},
			},
			Validator: &eval.Validator{Whole: true, Test: func(c eval.Call, v value.Value) (bool, error) {
				message, own := authorsMessage(c, "that is not allowed")
				return false, &eval.Fault{Rule: c.Site.Name, Value: v, Message: message, Invalid: true, Conditional: !own}
			}},
		},
		eval.Func{
			Name: "WARN", Params: []eval.Param{{Name: "value"}, {Name: "message", Variadic: true}}, Implied: eval.Always, Uses: eval.UsesRecord,
			Summary:  "Always passes, and adds the message to the outcome as a warning.",
			Examples: []eval.Example{{Script: "[IF > 100, WARN('unusually heavy')]", In: "140", Want: "140"}},
			Validator: &eval.Validator{Whole: true, Test: func(c eval.Call, v value.Value) (bool, error) {
				message, _ := authorsMessage(c, "please check it")
				return true, c.Warn(c.Site.Name, v, message)
			}},
		},
		eval.Func{
			Name: "SKIP", Params: oneValue, Implied: eval.Always, Uses: eval.UsesRecord,
			Summary:  "Leaves the whole row out, with the status `skipped`. It is meant for drafts.",
			Examples: []eval.Example{{Script: "[IF = 'draft', SKIP]", In: `"final"`, Want: `"final"`}},
			Validator: &eval.Validator{
				Whole: true, Test: func(eval.Call, value.Value) (bool, error) { return false, eval.ErrSkipRow },
			},
		},
		eval.Func{
			Name: "MANDATORY", Params: params(anyValue("value"), aBlock("message")), Returns: eval.First,
			Summary:  "Passes on a value that is not blank, and otherwise fails with your own message.",
			Examples: []eval.Example{{Script: "[MANDATORY('Weigh the sample first')]", Fail: "MANDATORY"}},
			Run:      mandatory,
		},
	)
}

// authorsMessage returns the message that the script gives. If it gives none, the
// message names the field and its value, followed by otherwise.
func authorsMessage(c eval.Call, otherwise string) (message string, own bool) {
	var text strings.Builder
	for _, part := range c.Args[1:] {
		text.WriteString(part.String())
	}
	if strings.TrimSpace(text.String()) != "" {
		return text.String(), true
	}
	return c.Introduce(-1, c.Own()) + "; " + otherwise, false
}

func isASCII(s string) bool {
	return value.IsPlainASCII(s) || !strings.ContainsFunc(s, func(r rune) bool { return r >= utf8.RuneSelf })
}

func expectASCII(_ eval.Call, v value.Value) string {
	text := v.String()
	at := strings.IndexFunc(text, func(r rune) bool { return r >= utf8.RuneSelf })
	r, _ := utf8.DecodeRuneInString(text[at:])
	return fmt.Sprintf("be plain ASCII, which character %d, '%s', is not", at+1, value.Printable(string(r), 1))
}

// limitValidator defines a validator that passes when the value's order against the limit is between from and to.
func limitValidator(name string, from, to int, ofNumbers, ofDates, failing string) eval.Func {
	return eval.Func{
		Name: name, Params: []eval.Param{{Name: "value"}, {Name: "limit"}}, Shortcut: limitShortcut(from, to),
		Summary: "Passes a number that is " + ofNumbers + " the limit, or a date that is " + ofDates + " it. A blank limit passes anything.",
		Examples: []eval.Example{
			{Script: "[" + name + "(0)]", In: failing, Fail: name},
			{Script: "[" + name + "(limit)]", In: "7", Set: `{"limit":null}`, Want: "7"},
		},
		Validator: &eval.Validator{
			Test: func(c eval.Call, v value.Value) (bool, error) {
				order, ok := value.QuickCompare(v, c.Args[1])
				if !ok {
					if c.Args[1].IsBlank() {
						return true, nil
					}
					order, ok = value.Compare(v, c.Args[1])
				}
				return ok && from <= order && order <= to, nil
			},
			Expect: func(c eval.Call, v value.Value) string {
				limit, relation := c.Args[1], ofNumbers
				if v.Kind() == value.KindDate || limit.Kind() == value.KindDate {
					relation = ofDates
				}
				if _, ok := value.Compare(v, limit); !ok && limit.Kind() != value.KindText {
					relation = limit.Kind().Phrase() + " that is " + relation
				}
				return "be " + relation + " " + c.Show(1, v)
			},
		},
	}
}

func prepareBetween(s *eval.Site) (*eval.Validator, error) {
	least, hasLeast := s.Constant(1)
	most, hasMost := s.Constant(2)
	if hasLeast && hasMost && !inOrder(least, most) {
		return nil, fmt.Errorf("nothing is from %s to %s; the lower limit comes first, and a number has no commas", least.Describe(), most.Describe())
	}
	return &eval.Validator{
		Test: func(c eval.Call, v value.Value) (bool, error) {
			return inOrder(c.Args[1], v) && inOrder(v, c.Args[2]), nil
		},
		Expect: func(c eval.Call, v value.Value) string {
			switch {
			case c.Args[1].IsBlank():
				return "be at most " + c.Show(2, v)
			case c.Args[2].IsBlank():
				return "be at least " + c.Show(1, v)
			}
			return "be from " + c.Show(1, v) + " to " + c.Show(2, v)
		},
	}, nil
}

// inOrder reports whether a is at most b, or one of them is blank.
func inOrder(a, b value.Value) bool {
	if a.IsBlank() || b.IsBlank() {
		return true
	}
	order, ok := value.Compare(a, b)
	return ok && order <= 0
}

func mandatory(c eval.Call) (value.Value, error) {
	if !c.Args[0].IsBlank() {
		return c.Args[0], nil
	}
	message, err := c.Eval(1)
	if err != nil {
		return value.Void, err
	}
	const longestMessage = 500
	text := cmp.Or(value.Printable(message.String(), longestMessage), c.Field()+" is blank; it must have a value")
	if fault := (&eval.Fault{Rule: c.Site.Name, Invalid: true, Message: text}); !c.Waive(fault) {
		return value.Void, fault
	}
	return value.Void, nil
}

func requireShortcut(_ *eval.Site, general eval.Expr) eval.Expr {
	return func(m *eval.Machine, in value.Value) (value.Value, error) {
		if in.IsPlainlyFilled() {
			return in, nil
		}
		return general(m, in)
	}
}

func asciiShortcut(_ *eval.Site, general eval.Expr) eval.Expr {
	return func(m *eval.Machine, in value.Value) (value.Value, error) {
		if in.IsVoid() || isShortText(in) && value.IsPlainASCII(in.String()) {
			return in, nil
		}
		return general(m, in)
	}
}

func limitShortcut(from, to int) func(*eval.Site, eval.Expr) eval.Expr {
	return func(s *eval.Site, general eval.Expr) eval.Expr {
		arg := s.Args[1]
		if !canPeek(&arg) {
			return general
		}
		return func(m *eval.Machine, in value.Value) (value.Value, error) {
			if order, ok := value.QuickCompare(in, peek(m, &arg)); ok && from <= order && order <= to {
				return in, nil
			}
			return general(m, in)
		}
	}
}
