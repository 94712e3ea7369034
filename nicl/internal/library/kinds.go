package library

import (
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Types",
		eval.Func{
			Name: "TYPE_OF", Params: params(anyValue("value")), Returns: eval.Text,
			Summary:  "The kind of a value: `void`, `boolean`, `number`, `text`, `date`, `duration`, `list`, `set` or `map`.",
			Examples: examples("TYPE_OF('12')", `"text"`, "TYPE_OF(VOID)", `"void"`),
			Run: func(c eval.Call) (value.Value, error) {
				if c.Args[0].IsVoid() {
					return value.Text("void"), nil
				}
				return value.Text(c.Args[0].Kind().String()), nil
			},
		},
		kindTest("IS_BOOLEAN", hasKind(value.KindBool), "TRUE or FALSE", "FALSE", "'false'"),
		kindTest("IS_NUMBER", hasKind(value.KindNumber), "a number. `SUCCEEDS(NUM)` tells whether text spells one", "1.5", "'1.5'"),
		kindTest("IS_INTEGER", isWholeNumber, "a number without a fraction", "4.0", "4.5"),
		kindTest("IS_TEXT", hasKind(value.KindText), "text, even empty", "''", "VOID"),
		kindTest("IS_DATE", hasKind(value.KindDate), "a date", "2020-05-20", "'2020-05-20'"),
		kindTest("IS_DURATION", hasKind(value.KindDuration), "a duration", "90min", "90"),
		kindTest("IS_LIST", value.Value.IsSequence, "a list or a set", "(1, 2)", "1"),
		kindTest("IS_MAP", hasKind(value.KindMap), "a map", "MAP_OF('a', 1)", "('a', 1)"),
	)
}

func hasKind(kind value.Kind) func(value.Value) bool {
	return func(v value.Value) bool { return v.Kind() == kind }
}

func isWholeNumber(v value.Value) bool {
	return v.Kind() == value.KindNumber && !strings.Contains(v.String(), ".")
}

func kindTest(name string, test func(value.Value) bool, what, yes, no string) eval.Func {
	return eval.Func{
		Name: name, Params: params(anyValue("value")), Returns: eval.Bool,
		Summary:  "Whether the value is " + what + ".",
		Examples: examples(name+"("+yes+")", "true", name+"("+no+")", "false"),
		Run:      func(c eval.Call) (value.Value, error) { return value.Bool(test(c.Args[0])), nil },
	}
}
