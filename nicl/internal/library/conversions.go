package library

import (
	"slices"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	date := conversion("DATE", eval.Date, value.ToDate, "Reads text such as `2020-05-31`, `2020-05-31 14:30` or `2020-05-31T14:30:00-06:00` as a date.",
		eval.Example{Script: "DATE('2020-05-31 14:30')", Want: `{"date":"2020-05-31T14:30:00Z"}`})
	date.Run = func(c eval.Call) (value.Value, error) { return value.Each(c.Args[0], c.ReadDate) }
	date.Aliases = []string{"AS_DATE"}
	text := func(v value.Value) (value.Value, error) { return value.Text(v.String()), nil }
	define("Conversions", date,
		conversion("NUM", eval.Number, numberFrom, "Reads text as a number. TRUE is 1 and FALSE is 0.",
			eval.Example{Script: "NUM('1.50')", Want: "1.5"}, eval.Example{Script: "NUM('1,5')", Fail: "NUM"}),
		conversion("INT", eval.Number, wholePart, "As `NUM`, and drops the fraction.",
			eval.Example{Script: "INT(-7.9)", Want: "-7"}),
		conversion("BOOL", eval.Bool, truthOf, "Reads `true`, `yes`, `t`, `y` and `false`, `no`, `f`, `n`, in either case. A number is TRUE unless it is 0.",
			eval.Example{Script: "BOOL('Y')", Want: "true"}, eval.Example{Script: "BOOL('maybe')", Fail: "BOOL"}),
		conversion("STRING", eval.Text, text, "The text of a value. A number has no exponent and no trailing zeros.",
			eval.Example{Script: "STRING(1.50E3)", Want: `"1500"`}, eval.Example{Script: "'on ' + 2019-06-16 STRING", Want: `"on 2019-06-16T00:00:00Z"`}),
		conversion("URI", eval.Text, text, "The text of an address. `VERIFY_URL` checks one.",
			eval.Example{Script: "URI('https://example.org/') + 'a.zip'", Want: `"https://example.org/a.zip"`}),
		eval.Func{
			Name: "VOID", Params: oneValue, Returns: eval.Single, Summary: "No value, whatever it is given.",
			Examples: []eval.Example{{Script: "[IF = 'none', VOID]", In: `"none"`, Want: "null"}},
			Run:      giving(value.Void),
		},
		collector("LIST", eval.List, value.List, "A list of the arguments. One list or set gives its elements",
			eval.Example{Script: "LIST('a')", Want: `["a"]`}),
		collector("SET", eval.Set, value.Set, "A set of the arguments, without repeats. One list or set gives its elements",
			eval.Example{Script: "[SPLIT_BY('|')][SET]", In: `"b|a|b"`, Want: `["b","a"]`}),
	)
}

func conversion(name string, result eval.Type, convert func(value.Value) (value.Value, error), summary string, examples ...eval.Example) eval.Func {
	return eval.Func{
		Name: name, Params: oneValue, Returns: result, Elementwise: true, Examples: examples,
		Summary: summary + " A blank gives VOID, and a list is converted element by element.",
		Run:     func(c eval.Call) (value.Value, error) { return value.Each(c.Args[0], convert) },
	}
}

func numberFrom(v value.Value) (value.Value, error) {
	switch {
	case v.Kind() != value.KindBool:
		return value.ToNumber(v)
	case v.IsTrue():
		return value.Int(1), nil
	}
	return value.Int(0), nil
}

func wholePart(v value.Value) (value.Value, error) {
	number, err := numberFrom(v)
	if err != nil {
		return value.Void, err
	}
	return value.Number(number.Decimal().Truncate(0))
}

func truthOf(v value.Value) (value.Value, error) {
	if v.Kind() == value.KindNumber {
		return value.Bool(v.Sign() != 0), nil
	}
	return value.ToBool(v)
}

func collector(name string, result eval.Type, build func([]value.Value) value.Value, summary string, example eval.Example) eval.Func {
	return eval.Func{
		Name: name, Params: []eval.Param{{Name: "values", Variadic: true}}, Returns: result,
		Summary: summary + ", and one blank gives VOID.", Examples: []eval.Example{example},
		Run: func(c eval.Call) (value.Value, error) {
			switch first := c.Args[0]; {
			case len(c.Args) == 1 && first.IsBlank():
				return value.Void, nil
			case len(c.Args) == 1 && first.IsSequence():
				return build(first.Items()), c.Spend(4 * len(first.Items()))
			}
			return build(slices.Clone(c.Args)), nil
		},
	}
}
