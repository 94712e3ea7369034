package library

import (
	"fmt"
	"slices"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/printf"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Formats",
		eval.Func{
			Name: "SPRINTF", Params: params(aText("format"), anyNumberOf(anyValue("values"))), Implied: eval.Never, Returns: eval.Text,
			Summary: "Values written into a format as in C: `%s`, `%d`, `%f`, `%e`, `%g`, `%x`, `%o` and `%%`, with flags, width and precision. " +
				"A half rounds away from zero. A blank writes nothing, and only blanks give VOID.",
			Examples: examples("SPRINTF('%s_%03d', 'HARV', 7)", `"HARV_007"`, "[2.675][SPRINTF('%.2f g', @)]", `"2.68 g"`),
			Prepare: func(s *eval.Site) (eval.Run, error) {
				if source, ok := s.Constant(0); ok {
					if format, err := printf.Compile(source.String()); err == nil && format.Values() != len(s.Args)-1 {
						return nil, valueCountError(format, len(s.Args)-1)
					}
				}
				return parsing(0, printf.Compile, sprintf)(s)
			},
		},
	)
}

func valueCountError(format *printf.Format, given int) error {
	return fmt.Errorf("the format has places for %d values, but is given %d; write @ for the in-value", format.Values(), given)
}

func sprintf(c eval.Call, format *printf.Format) (value.Value, error) {
	values := c.Args[1:]
	if format.Values() != len(values) {
		return value.Void, valueCountError(format, len(values))
	}
	if len(values) > 0 && !slices.ContainsFunc(values, func(v value.Value) bool { return !v.IsBlank() }) {
		return value.Void, nil
	}
	if err := c.Spend(format.Cost()); err != nil {
		return value.Void, err
	}
	text, err := format.Write(values)
	return value.Text(text), err
}
