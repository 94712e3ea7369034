// Package printf writes values by the formats of C's printf. Numbers stay
// decimal throughout, so %.2f of 2.675 is 2.68, where a binary float gives 2.67.
package printf

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/shopspring/decimal"

	"github.com/niclstream/niclstream/nicl/internal/numpattern"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// Format is a compiled format: texts with a directive between each two.
type Format struct {
	texts      []string
	directives []directive
}

type directive struct {
	flags            string
	width, precision int // the precision is -1 if none is given
	verb             byte
}

// Three digits bound the width and the precision.
var directiveSyntax = regexp.MustCompile(`^([-+ 0]{0,4})([0-9]{0,3})(\.[0-9]{0,3})?l?([sdifeEgGxXo])`)

// Compile reads a format.
func Compile(source string) (*Format, error) {
	var f Format
	var text strings.Builder
	for {
		before, rest, found := strings.Cut(source, "%")
		text.WriteString(before)
		if !found {
			f.texts = append(f.texts, text.String())
			return &f, nil
		}
		if source, found = strings.CutPrefix(rest, "%"); found {
			text.WriteByte('%')
			continue
		}
		parts := directiveSyntax.FindStringSubmatch(rest)
		if parts == nil {
			return nil, fmt.Errorf("the format has %s where it needs a directive such as %%s, %%03d or %%.2f; write %%%% for a percent sign",
				value.Text("%"+value.Printable(rest, 6)).Describe())
		}
		d := directive{flags: parts[1], precision: -1, verb: parts[4][0]}
		d.width, _ = strconv.Atoi(parts[2]) // none is 0
		if parts[3] != "" {
			d.precision, _ = strconv.Atoi(parts[3][1:])
		}
		f.texts, f.directives = append(f.texts, text.String()), append(f.directives, d)
		text.Reset()
		source = rest[len(parts[0]):]
	}
}

// Values counts the values that the format takes.
func (f *Format) Values() int { return len(f.directives) }

// Cost estimates the steps of a Write, besides reading the values.
func (f *Format) Cost() int {
	cost := 0
	for _, d := range f.directives {
		cost += 20 + d.width + d.precision
	}
	return cost
}

// Write formats as many values as Values says. A blank writes only its width in spaces.
func (f *Format) Write(values []value.Value) (string, error) {
	var out strings.Builder
	for i, d := range f.directives {
		text, err := d.write(values[i])
		if err != nil {
			return "", err
		}
		out.WriteString(f.texts[i] + text)
	}
	return out.String() + f.texts[len(f.directives)], nil
}

func (d directive) write(v value.Value) (string, error) {
	if d.verb == 's' && d.precision >= 0 {
		return d.pad("", fmt.Sprintf("%.*s", d.precision, v.String()), false), nil
	}
	if d.verb == 's' || v.IsBlank() {
		return d.pad("", v.String(), false), nil
	}
	number, err := value.ToNumber(v)
	if err != nil {
		return "", err
	}
	digits, err := d.digits(number.Decimal().Abs())
	if err != nil {
		return "", &value.Mismatch{Value: v, Wanted: fmt.Sprintf("a whole number, as %%%c needs", d.verb)}
	}
	if d.verb <= 'Z' {
		digits = strings.ToUpper(digits)
	}
	sign := ""
	switch {
	case number.Sign() < 0 && strings.Trim(digits, "0.") != "":
		sign = "-"
	case strings.Contains(d.flags, "+"):
		sign = "+"
	case strings.Contains(d.flags, " "):
		sign = " "
	}
	return d.pad(sign, digits, strings.Contains(d.flags, "0")), nil
}

func (d directive) pad(sign, text string, zeros bool) string {
	missing := max(d.width-len(sign)-utf8.RuneCountInString(text), 0)
	switch {
	case strings.Contains(d.flags, "-"):
		return sign + text + strings.Repeat(" ", missing)
	case zeros:
		return sign + strings.Repeat("0", missing) + text
	}
	return strings.Repeat(" ", missing) + sign + text
}

var integerBases = map[byte]int{'d': 10, 'i': 10, 'x': 16, 'X': 16, 'o': 8}

// digits writes a number that is not negative. It refuses a fraction that the verb would lose.
func (d directive) digits(number decimal.Decimal) (string, error) {
	if base, ok := integerBases[d.verb]; ok {
		if !number.IsInteger() {
			return "", strconv.ErrSyntax
		}
		digits := number.BigInt().Text(base)
		return strings.Repeat("0", max(d.precision-len(digits), 0)) + digits, nil
	}
	places := d.precision
	if places < 0 {
		places = 6
	}
	switch d.verb {
	case 'f':
		return number.StringFixed(int32(places)), nil
	case 'e', 'E':
		mantissa, power := scientific(number, places)
		return fmt.Sprintf("%se%+03d", mantissa.StringFixed(int32(places)), power), nil
	}
	significant := cmp.Or(places, 1)
	mantissa, power := scientific(number, significant-1)
	if power < -4 || power >= significant {
		return fmt.Sprintf("%se%+03d", mantissa, power), nil
	}
	return mantissa.Shift(int32(power)).String(), nil
}

// scientific rounds a number to one digit and some places, times a power of ten.
func scientific(number decimal.Decimal, places int) (mantissa decimal.Decimal, power int) {
	number = number.Round(int32(places - numpattern.Magnitude(number)))
	power = numpattern.Magnitude(number)
	return number.Shift(int32(-power)), power
}
