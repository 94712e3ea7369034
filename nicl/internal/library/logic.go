package library

import (
	"cmp"
	"slices"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Logic",
		eval.Func{
			Name: "TRUE", Returns: eval.Bool, Manual: true, Summary: "The boolean true.",
			Examples: []eval.Example{{Script: "TRUE = !FALSE", Want: "true"}},
			Run:      giving(value.Bool(true)),
		},
		eval.Func{
			Name: "FALSE", Returns: eval.Bool, Manual: true, Summary: "The boolean false.",
			Examples: []eval.Example{{Script: "NOT FALSE", Want: "true"}},
			Run:      giving(value.Bool(false)),
		},
		eval.Func{
			Name: "IDENT", Aliases: []string{"NA"}, Params: oneValue, Returns: eval.First, Manual: true,
			Summary:  "The value as it is.",
			Examples: []eval.Example{{Script: "[IDENT]", In: `"a"`, Want: `"a"`}},
			Run:      func(c eval.Call) (value.Value, error) { return c.Args[0], nil },
		},
		eval.Func{
			Name: "IS_BLANK", Aliases: []string{"IS_NULL"}, Params: oneValue, Returns: eval.Bool, Manual: true, Shortcut: blankShortcut(true),
			Summary:  "Whether the value is VOID, text of only white space, or an empty collection.",
			Examples: []eval.Example{{Script: "IS_BLANK(' ')", Want: "true"}, {Script: "[0][IS_BLANK]", Want: "false"}},
			Run:      func(c eval.Call) (value.Value, error) { return value.Bool(c.Args[0].IsBlank()), nil },
		},
		eval.Func{
			Name: "IS_NOT_BLANK", Aliases: []string{"IS_NOT_NULL"}, Params: oneValue, Returns: eval.Bool, Manual: true, Shortcut: blankShortcut(false),
			Summary:  "The opposite of `IS_BLANK`.",
			Examples: []eval.Example{{Script: "[IS_NOT_BLANK]", In: `"oak"`, Want: "true"}},
			Run:      func(c eval.Call) (value.Value, error) { return value.Bool(!c.Args[0].IsBlank()), nil },
		},
		eval.Func{
			Name: "DEFAULT_TO", Params: []eval.Param{{Name: "value"}, {Name: "default"}}, Manual: true, Shortcut: defaultShortcut,
			Summary: "The value, or the default if the value is blank.",
			Examples: []eval.Example{
				{Script: "[DEFAULT_TO('OK')]", Want: `"OK"`},
				{Script: "[DEFAULT_TO('OK')]", In: `"torn"`, Want: `"torn"`},
			},
			Run: func(c eval.Call) (value.Value, error) {
				if c.Args[0].IsBlank() {
					return c.Args[1], nil
				}
				return c.Args[0], nil
			},
		},
		eval.Func{
			Name: "IIF", Params: params(aCondition("condition"), aBlock("then"), aBlock("otherwise")),
			Summary:  "One value if the condition holds and another if not. Only the one that is chosen is worked out.",
			Examples: examples("[7][IIF(> 5, 'deep', 'shallow')]", `"deep"`),
			Run: func(c eval.Call) (value.Value, error) {
				holds, err := c.Eval(0)
				switch {
				case err != nil:
					return value.Void, err
				case holds.IsTrue():
					return c.Eval(1)
				}
				return c.Eval(2)
			},
		},
		eval.Func{
			Name: "NVL", Params: params(anyValue("value"), aBlock("default")),
			Summary:  "The value, or the default if the value is VOID. Unlike `DEFAULT_TO`, it keeps empty text and empty lists.",
			Examples: examples("NVL(VOID, 0)", "0", "NVL('', 'none')", `""`),
			Run: func(c eval.Call) (value.Value, error) {
				if c.Args[0].IsVoid() {
					return c.Eval(1)
				}
				return c.Args[0], nil
			},
		},
		eval.Func{
			Name: "TRY", Params: params(anyNumberOf(aBlock("attempts"))), Implied: eval.Never,
			Summary:  "The value of the first attempt that does not fail. If all fail, the script fails as the last one did.",
			Examples: examples("['trace'][TRY(NUM, 0)]", "0", "['20.5.2020'][TRY(PARSE_DATE('M/d/yyyy'), PARSE_DATE('d.M.yyyy'))]", `{"date":"2020-05-20T00:00:00Z"}`),
			Run: func(c eval.Call) (v value.Value, err error) {
				last := len(c.Args) - 1
				for i := range c.Args {
					if i == last && c.MayWaive() {
						return c.Eval(i) // Its failure is the script's, and so may be waived.
					}
					if v, err = attempt(c, i); err == nil || !eval.Recoverable(err) {
						break
					}
				}
				return v, err
			},
		},
		eval.Func{
			Name: "SUCCEEDS", Params: params(aBlock("attempt")), Implied: eval.Never, Returns: eval.Bool,
			Summary:  "Whether the attempt can be worked out without failing.",
			Examples: examples("SUCCEEDS(NUM('12,5'))", "false"),
			Run: func(c eval.Call) (value.Value, error) {
				_, err := attempt(c, 0)
				if err != nil && !eval.Recoverable(err) {
					return value.Void, err
				}
				return value.Bool(err == nil), nil
			},
		},
	)
}

// failureSteps is the price of wording a failure that is then ignored.
const failureSteps = 100

// attempt evaluates argument i, and takes back its warnings if it fails.
func attempt(c eval.Call, i int) (value.Value, error) {
	before, postponed := len(c.Warnings), c.Postponed()
	c.BeginAttempt()
	v, err := c.Eval(i)
	c.EndAttempt()
	if err == nil {
		return v, nil
	}
	c.TakeBack(postponed)
	// A register that the attempt caused to be created keeps its warnings.
	later := slices.DeleteFunc(c.Warnings[before:], func(w eval.Report) bool { return w.Slot == c.Slot() })
	c.Warnings = c.Warnings[:before+len(later)]
	return value.Void, cmp.Or(c.Spend(failureSteps), err)
}

func blankShortcut(wanted bool) func(*eval.Site, eval.Expr) eval.Expr {
	return func(_ *eval.Site, general eval.Expr) eval.Expr {
		return func(m *eval.Machine, in value.Value) (value.Value, error) {
			if in.IsVoid() || in.IsPlainlyFilled() {
				return value.Bool(in.IsVoid() == wanted), nil
			}
			return general(m, in)
		}
	}
}

func defaultShortcut(s *eval.Site, general eval.Expr) eval.Expr {
	fallback, ok := s.Constant(1)
	if !ok || fallback.Weight() > shortText {
		return general
	}
	return func(m *eval.Machine, in value.Value) (value.Value, error) {
		switch {
		case in.IsVoid():
			return fallback, nil
		case in.IsPlainlyFilled():
			return in, nil
		}
		return general(m, in)
	}
}
