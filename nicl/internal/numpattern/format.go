package numpattern

import (
	"fmt"
	"strings"

	"github.com/shopspring/decimal"
)

// Format writes a number.
func (p *Pattern) Format(number decimal.Decimal, marks Marks) string {
	number = number.Shift(p.positive.shift)
	exponent := ""
	if p.minExponent > 0 {
		number, exponent = p.scientific(number)
	} else {
		number = p.round(number, int32(p.maxFraction))
	}
	around := p.positive
	if number.IsNegative() {
		around = p.negative
	}
	return around.prefix + p.digits(number.Abs(), marks) + exponent + around.suffix
}

// scientific rounds a number and splits it into a mantissa and a written exponent.
func (p *Pattern) scientific(number decimal.Decimal) (mantissa decimal.Decimal, exponent string) {
	engineering := p.maxWhole > max(p.minWhole, 1)
	power := 0
	if !number.IsZero() {
		number = p.round(number, int32(p.maxWhole+p.maxFraction-1-Magnitude(number)))
		if power = Magnitude(number); engineering {
			power -= (power%p.maxWhole + p.maxWhole) % p.maxWhole
		} else {
			power -= p.maxWhole - 1
		}
	}
	sign := ""
	if power < 0 {
		sign = "-"
	}
	return number.Shift(int32(-power)), fmt.Sprintf("E%s%0*d", sign, p.minExponent, max(power, -power))
}

// Magnitude returns the power of ten of a number's first digit, and 0 for zero.
func Magnitude(number decimal.Decimal) int {
	if number.IsZero() {
		return 0
	}
	return len(number.Abs().Coefficient().String()) + int(number.Exponent()) - 1
}

func (p *Pattern) digits(number decimal.Decimal, marks Marks) string {
	whole, fraction, _ := strings.Cut(number.String(), ".")
	whole = strings.TrimLeft(whole, "0")
	whole = zeros(p.minWhole-len(whole)) + whole
	fraction += zeros(p.minFraction - len(fraction))
	if whole == "" && fraction == "" {
		whole = "0"
	}
	var b strings.Builder
	for i := range len(whole) {
		if i > 0 && p.group > 0 && (len(whole)-i)%p.group == 0 {
			b.WriteString(marks.Group)
		}
		b.WriteByte(whole[i])
	}
	if fraction != "" || p.hasPoint && p.maxFraction == 0 {
		b.WriteString(marks.Decimal + fraction)
	}
	return b.String()
}

func zeros(count int) string { return strings.Repeat("0", max(count, 0)) }
