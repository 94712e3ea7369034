package library

import (
	"errors"
	"regexp"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Numbers", eval.Func{
		Name: "FORMAT_NUMBER", Params: []eval.Param{{Name: "number", Type: eval.Number}, {Name: "pattern", Type: eval.Text}}, Returns: eval.Text,
		Summary: "The number as text. `*` stands for its whole part; after the point, `0` is a digit that is always shown and `#` one that is shown if needed. " +
			"The pattern may end in `(round)`, `(floor)` or `(ceiling)`.",
		Examples: []eval.Example{{Script: "[3.14159][FORMAT_NUMBER('*.##(round)')]", Want: `"3.14"`}},
		Prepare: func(s *eval.Site) (eval.Run, error) {
			compiled, err := eval.Prepared(s, 1, coreCompileNumberFormat)
			return func(c eval.Call) (value.Value, error) {
				parts, err := compiled(c)
				if err != nil {
					return value.Void, err
				}
				d, places := c.Decimal(0), int32(len(parts[1])+len(parts[2]))
				switch parts[3] {
				case "floor":
					d = d.RoundFloor(places)
				case "ceiling":
					d = d.RoundCeil(places)
				default:
					d = d.RoundBank(places)
				}
				_, fraction, _ := strings.Cut(d.String(), ".")
				return value.Text(d.StringFixed(int32(max(len(fraction), len(parts[1]))))), nil
			}, err
		},
	})
}

var coreNumberFormat = regexp.MustCompile(`^[*#]*0?(?:\.(0*)(#*))?(?:\((round|floor|ceiling)\))?$`)

func coreCompileNumberFormat(source string) ([]string, error) {
	if parts := coreNumberFormat.FindStringSubmatch(source); parts != nil {
		return parts, nil
	}
	return nil, errors.New("bad number pattern; it is written like *.##(round)")
}
