package numpattern

import (
	"errors"
	"fmt"
	"strings"

	"github.com/shopspring/decimal"
)

// Marks are the signs between groups of digits and before the fraction.
type Marks struct{ Group, Decimal string }

// English has the marks that patterns themselves are written with.
var English = Marks{Group: ",", Decimal: "."}

// maxLength bounds a pattern, and with it the work of one call.
const maxLength = 2000

// Pattern is a compiled pattern.
type Pattern struct {
	positive, negative       affixes
	minWhole, maxWhole       int
	minFraction, maxFraction int
	hasPoint                 bool
	group                    int // digits in a group, or 0
	minExponent              int // digits of the exponent, or 0 if there is none
	round                    func(decimal.Decimal, int32) decimal.Decimal
}

// affixes is the text around the digits.
type affixes struct {
	prefix, suffix string
	shift          int32 // 2 with a percent sign, 3 with a per mille sign
}

var roundings = map[string]func(decimal.Decimal, int32) decimal.Decimal{
	"(round)":   decimal.Decimal.Round,
	"(floor)":   decimal.Decimal.RoundFloor,
	"(ceiling)": decimal.Decimal.RoundCeil,
}

// Compile reads a pattern.
func Compile(source string) (*Pattern, error) {
	if len(source) > maxLength {
		return nil, fmt.Errorf("a number pattern may have at most %d characters", maxLength)
	}
	p := &Pattern{round: decimal.Decimal.Round}
	rest := source
	if i := strings.LastIndexByte(rest, '('); i >= 0 && roundings[rest[i:]] != nil {
		rest, p.round = rest[:i], roundings[rest[i:]]
	}
	if err := p.read(rest); err != nil {
		return nil, fmt.Errorf("the number pattern %.60q %w", source, err)
	}
	return p, nil
}

func (p *Pattern) read(source string) error {
	digits, rest, err := p.positive.read(source)
	if err != nil {
		return err
	}
	p.negative = affixes{prefix: "-" + p.positive.prefix, suffix: p.positive.suffix}
	if negative, ok := strings.CutPrefix(rest, ";"); ok {
		p.negative = affixes{}
		if _, rest, err = p.negative.read(negative); err != nil {
			return err
		}
	}
	if rest != "" {
		return errors.New(`goes on after its digits; put such text in quotes, as in 0\' cm.\'`)
	}
	return p.readDigits(digits)
}

const digitSigns = "#0*,."

// read takes a prefix, digits and a suffix off the source.
func (a *affixes) read(source string) (digits, rest string, err error) {
	if a.prefix, source, err = a.readLiteral(source); err != nil {
		return "", "", err
	}
	rest = strings.TrimLeft(source, digitSigns)
	if strings.HasPrefix(rest, "E0") {
		rest = strings.TrimLeft(rest[1:], "0")
	}
	digits = source[:len(source)-len(rest)]
	if !strings.ContainsAny(digits, "#0*") {
		return "", "", errors.New("has no place for a digit (0, # or *)")
	}
	if a.suffix, rest, err = a.readLiteral(rest); err != nil {
		return "", "", err
	}
	if word := strings.Trim(a.suffix, "()"); len(word) > 0 && a.suffix == "("+word+")" {
		return "", "", errors.New("may end in (round), (floor) or (ceiling), but no other word in parentheses")
	}
	return digits, rest, nil
}

func (a *affixes) readLiteral(source string) (literal, rest string, err error) {
	var b strings.Builder
	quoted := false
	for i, r := range source {
		switch {
		case r == '\'':
			// The second of two quotes in a row stands for itself.
			if quoted = !quoted; strings.HasSuffix(source[:i], "'") && trailingQuotes(source[:i])%2 == 1 {
				b.WriteRune(r)
			}
			continue
		case quoted:
		case strings.ContainsRune(digitSigns+";", r):
			return b.String(), source[i:], nil
		case r == '%':
			a.shift = 2
		case r == '‰':
			a.shift = 3
		}
		b.WriteRune(r)
	}
	if quoted {
		return "", "", errors.New("has a quote that is not closed")
	}
	return b.String(), "", nil
}

func trailingQuotes(s string) int { return len(s) - len(strings.TrimRight(s, "'")) }

func (p *Pattern) readDigits(digits string) error {
	digits, exponent, _ := strings.Cut(digits, "E")
	whole, fraction, hasPoint := strings.Cut(strings.ReplaceAll(digits, "*", "0"), ".")
	if i := strings.LastIndexByte(whole, ','); i >= 0 {
		if p.group = len(whole) - i - 1; p.group == 0 {
			return errors.New("has a comma with no digits after it")
		}
	}
	whole = strings.ReplaceAll(whole, ",", "")
	required, optional := strings.TrimLeft(whole, "#"), strings.TrimLeft(fraction, "0")
	if strings.Trim(required, "0") != "" || strings.Trim(optional, "#") != "" {
		return errors.New("must have its digits in the order #,##0.00##")
	}
	p.minWhole, p.maxWhole = len(required), len(whole)
	p.minFraction, p.maxFraction = len(fraction)-len(optional), len(fraction)
	p.hasPoint, p.minExponent = hasPoint, len(exponent)
	if p.minWhole == 0 && p.minFraction == 0 && whole != "" {
		p.minWhole = 1 // as in Java, #.## writes 0.5
	}
	return nil
}
