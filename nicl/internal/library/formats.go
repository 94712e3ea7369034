package library

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/locale"
	"github.com/niclstream/niclstream/nicl/internal/numpattern"
	"github.com/niclstream/niclstream/nicl/internal/printf"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Formats",
		eval.Func{
			Name: "FORMAT_NUMBER", Params: params(aNumber("number"), aText("pattern")), Returns: eval.Text,
			Summary: "The number as text, by a pattern of Java's `DecimalFormat`: `0` is a digit that is always shown, `#` one that is shown if needed, " +
				"`,` groups, `E0` is an exponent and `%` a percentage. `*` stands for the whole part. " +
				"The pattern may end in `(round)`, `(floor)` or `(ceiling)`; the default is `(round)`, which rounds as `ROUND` does.",
			Examples: examples("[3.14159][FORMAT_NUMBER('*.##(round)')]", `"3.14"`, "FORMAT_NUMBER(1234.5, '#,##0.00 g')", `"1,234.50 g"`),
			Prepare: parsing(1, numpattern.Compile, func(c eval.Call, p *numpattern.Pattern) (value.Value, error) {
				return formatNumber(c, p, numpattern.English)
			}),
		},
		eval.Func{
			Name: "FORMAT_NUMBER_IN", Params: params(aNumber("number"), aText("pattern"), aText("locale")), Returns: eval.Text,
			Summary:  "As `FORMAT_NUMBER`, with the group and decimal marks of a locale such as `de` or `fr-CA`, or of a sample number such as `1 234,5`.",
			Examples: examples("FORMAT_NUMBER_IN(1234.5, '#,##0.00', 'de')", `"1.234,50"`),
			Prepare:  parsingTwo(numpattern.Compile, locale.Marks, formatNumber),
		},
		eval.Func{
			Name: "PARSE_NUMBER", Params: params(aText("text"), aText("pattern")), Returns: eval.Number,
			Summary: "The number in a text that fits a pattern of `FORMAT_NUMBER`. Group marks may be left out but not misplaced, " +
				"and a pattern with a point takes any number of places.",
			Examples: append(examples("PARSE_NUMBER('1,234.5 g', '#,##0.# g')", "1234.5", "PARSE_NUMBER('12.5%', '0.#%')", "0.125"),
				eval.Example{Script: "PARSE_NUMBER('1,5', '#,##0.#')", Fail: "PARSE_NUMBER"}),
			Prepare: parsing(1, numpattern.Compile, func(c eval.Call, p *numpattern.Pattern) (value.Value, error) {
				return parseNumber(c, p, numpattern.English)
			}),
		},
		eval.Func{
			Name: "PARSE_NUMBER_IN", Params: params(aText("text"), aText("pattern"), aText("locale")), Returns: eval.Number,
			Summary:  "As `PARSE_NUMBER`, with a locale as in `FORMAT_NUMBER_IN`. The pattern keeps its comma and point.",
			Examples: examples("PARSE_NUMBER_IN('1.234,5', '#,##0.#', 'de')", "1234.5"),
			Prepare:  parsingTwo(numpattern.Compile, locale.Marks, parseNumber),
		},
		eval.Func{
			Name: "FILL_TEMPLATE", Params: params(anyValue("values"), aText("template")), Returns: eval.Text,
			Summary: "The template with each `{key}` replaced from a map, or each `{position}` from a list. `{key:pattern}` formats a number or a date. " +
				"Braces that name nothing stay as they are.",
			Examples: examples("FILL_TEMPLATE(('HARV', 2.5), '{1}: {2:0.00} g')", `"HARV: 2.50 g"`, "FILL_TEMPLATE(MAP_OF('n', 3), '{n} of {all}')", `"3 of {all}"`),
			Run:      fillTemplate,
		},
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

// formattingSteps is the price of writing or reading by a pattern, besides a step for each byte.
const formattingSteps = 20

func payForPattern(c eval.Call, v value.Value, source string) error {
	return c.Spend(formattingSteps + v.Weight() + len(source))
}

func formatNumber(c eval.Call, p *numpattern.Pattern, marks numpattern.Marks) (value.Value, error) {
	if err := payForPattern(c, c.Args[0], c.Text(1)); err != nil {
		return value.Void, err
	}
	return value.Text(p.Format(c.Decimal(0), marks)), nil
}

func parseNumber(c eval.Call, p *numpattern.Pattern, marks numpattern.Marks) (value.Value, error) {
	if err := payForPattern(c, c.Args[0], c.Text(1)); err != nil || c.Args[0].IsBlank() {
		return value.Void, err
	}
	plain, ok := p.Parse(strings.TrimSpace(c.Text(0)), marks)
	if !ok {
		sample := value.Text(p.Format(decimal.New(12345, -1), marks))
		return value.Void, &value.Mismatch{Value: c.Args[0], Wanted: "a number written like " + sample.Describe()}
	}
	return value.ParseNumber(plain)
}

var placeholder = regexp.MustCompile(`\{([^{}:]+)(?::([^{}]*))?\}`)

func fillTemplate(c eval.Call) (value.Value, error) {
	values, template := c.Args[0], c.Text(1)
	if err := c.Spend(8 * len(template)); err != nil || values.IsVoid() {
		return value.Void, err
	}
	if !values.IsCollection() {
		values = value.List([]value.Value{values})
	}
	return rewriteMatches(c, template, placeholder.FindAllStringSubmatchIndex(template, -1), func(out *textBuilder, m match, _ int) error {
		v, ok := templateValue(values, m.group(template, 1).String())
		if !ok {
			v = m.group(template, 0)
		} else if source := m.group(template, 2).String(); source != "" && !v.IsBlank() {
			var err error
			if v, err = formatted(c, v, source); err != nil {
				return err
			}
		}
		return out.addValue(v)
	})
}

func templateValue(values value.Value, key string) (value.Value, bool) {
	if position, err := strconv.Atoi(key); err == nil && values.IsSequence() && position >= 1 && position <= len(values.Items()) {
		return values.Items()[position-1], true
	}
	return values.Get(key)
}

// formatted writes a date by a date pattern, and anything else by a number pattern.
func formatted(c eval.Call, v value.Value, source string) (value.Value, error) {
	if err := payForPattern(c, v, source); err != nil {
		return value.Void, err
	}
	if v.Kind() == value.KindDate {
		f, err := compileDateFormat(source)
		if err != nil {
			return value.Void, err
		}
		return value.Text(f.format(v.Time(), nil)), nil
	}
	number, notNumber := value.ToNumber(v)
	p, err := numpattern.Compile(source)
	if err = cmp.Or(notNumber, err, c.Spend(number.Weight())); err != nil {
		return value.Void, err
	}
	return value.Text(p.Format(number.Decimal(), numpattern.English)), nil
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
