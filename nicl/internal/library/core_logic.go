package library

import (
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// coreValue is the one parameter of a function that takes anything as it is.
var coreValue = []eval.Param{{Name: "value"}}

func coreConstant(v value.Value) eval.Run {
	return func(eval.Call) (value.Value, error) { return v, nil }
}

func init() {
	define("Logic",
		eval.Func{
			Name: "TRUE", Returns: eval.Bool, Manual: true, Summary: "The boolean true.",
			Examples: []eval.Example{{Script: "TRUE = !FALSE", Want: "true"}},
			Run:      coreConstant(value.Bool(true)),
		},
		eval.Func{
			Name: "FALSE", Returns: eval.Bool, Manual: true, Summary: "The boolean false.",
			Examples: []eval.Example{{Script: "NOT FALSE", Want: "true"}},
			Run:      coreConstant(value.Bool(false)),
		},
		eval.Func{
			Name: "IDENT", Aliases: []string{"NA"}, Params: coreValue, Returns: eval.First, Manual: true,
			Summary:  "The value as it is.",
			Examples: []eval.Example{{Script: "[IDENT]", In: `"a"`, Want: `"a"`}},
			Run:      func(c eval.Call) (value.Value, error) { return c.Args[0], nil },
		},
		eval.Func{
			Name: "IS_BLANK", Aliases: []string{"IS_NULL"}, Params: coreValue, Returns: eval.Bool, Manual: true, Shortcut: coreBlankShortcut(true),
			Summary:  "Whether the value is VOID, text of only white space, or an empty collection.",
			Examples: []eval.Example{{Script: "IS_BLANK(' ')", Want: "true"}, {Script: "[0][IS_BLANK]", Want: "false"}},
			Run:      func(c eval.Call) (value.Value, error) { return value.Bool(c.Args[0].IsBlank()), nil },
		},
		eval.Func{
			Name: "IS_NOT_BLANK", Aliases: []string{"IS_NOT_NULL"}, Params: coreValue, Returns: eval.Bool, Manual: true, Shortcut: coreBlankShortcut(false),
			Summary:  "The opposite of `IS_BLANK`.",
			Examples: []eval.Example{{Script: "[IS_NOT_BLANK]", In: `"oak"`, Want: "true"}},
			Run:      func(c eval.Call) (value.Value, error) { return value.Bool(!c.Args[0].IsBlank()), nil },
		},
		eval.Func{
			Name: "DEFAULT_TO", Params: []eval.Param{{Name: "value"}, {Name: "default"}}, Manual: true, Shortcut: coreDefaultShortcut,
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
	)
}
