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
				for i := range c.Args {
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
	define("Validators",
		eval.Func{
			Name: "MANDATORY", Params: params(anyValue("value"), aBlock("message")), Returns: eval.First,
			Summary:  "Passes on a value that is not blank, and otherwise fails with your own message.",
			Examples: []eval.Example{{Script: "[MANDATORY('Weigh the sample first')]", Fail: "MANDATORY"}},
			Run:      mandatory,
		},
	)
}

// failureSteps is the price of wording a failure that is then ignored.
const failureSteps = 100

// attempt evaluates argument i, and takes back its warnings if it fails.
func attempt(c eval.Call, i int) (value.Value, error) {
	before := len(c.Warnings)
	v, err := c.Eval(i)
	if err == nil {
		return v, nil
	}
	// A register that was created on the way keeps its own.
	later := slices.DeleteFunc(c.Warnings[before:], func(w eval.Report) bool { return w.Slot == c.Slot() })
	c.Warnings = c.Warnings[:before+len(later)]
	return value.Void, cmp.Or(c.Spend(failureSteps), err)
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
	return value.Void, &eval.Fault{Rule: c.Site.Name, Invalid: true, Message: text}
}
