package tabular

import (
	"errors"
	"strings"

	"github.com/niclstream/niclstream/internal/option"
)

// DecimalMark is the character that starts a number's fraction. The zero value
// means that nothing has settled it.
type DecimalMark string

// The decimal marks.
const (
	DecimalPoint DecimalMark = "point" // 1,234.5
	DecimalComma DecimalMark = "comma" // 1.234,5
)

var (
	errNotNumber    = errors.New("it must be a number, such as 12 or 0.5")
	errPercent      = errors.New("it must be a number without a percent sign")
	errWantPoint    = errors.New("it is written with a decimal comma, but the file's numbers have a decimal point")
	errWantComma    = errors.New("it is written with a decimal point, but the file's numbers have a decimal comma")
	errCommaUnclear = option.Errorf("its comma may be a decimal comma or a thousands separator; remove it, or give %v", option.Decimal.Set("comma", "point"))
)

// Number returns a cell of a number column in plain form: an optional minus,
// digits, an optional fraction after a point, and an optional exponent. An
// empty cell and NA give "". A cell already in that form is returned without
// allocating.
//
// With no mark, a point is a decimal point, and a comma is read only where it
// has one meaning. The error is a clause to follow the cell, as in
// "mass is 1,234; its comma may be…".
func Number(cell string, mark DecimalMark) (string, error) {
	cell = Trim(cell)
	if cell == "" || cell == "NA" {
		return "", nil
	}
	if isPlainNumber(cell) && (mark != DecimalComma || !strings.Contains(cell, ".")) {
		return cell, nil
	}
	withPoint, pointFits := respellNumber(cell, '.', ",")
	withComma, commaFits := respellNumber(cell, ',', ".")
	switch {
	case !pointFits && !commaFits && strings.HasSuffix(cell, "%"):
		return "", errPercent
	case !pointFits && !commaFits:
		return "", errNotNumber
	case mark == DecimalPoint && !pointFits:
		return "", errWantPoint
	case mark == DecimalComma && !commaFits:
		return "", errWantComma
	case mark == DecimalComma || !pointFits:
		return withComma, nil
	case mark != DecimalPoint && commaFits && strings.Contains(cell, ","):
		return "", errCommaUnclear
	}
	return withPoint, nil
}

func isPlainNumber(s string) bool {
	s = strings.TrimPrefix(s, "-")
	n := countDigits(s)
	if n == 0 {
		return false
	}
	if s = s[n:]; s != "" && s[0] == '.' {
		if n = countDigits(s[1:]); n == 0 {
			return false
		}
		s = s[1+n:]
	}
	return s == "" || isExponent(s)
}

func isExponent(s string) bool {
	if len(s) < 2 || s[0] != 'e' && s[0] != 'E' {
		return false
	}
	if s[1] == '+' || s[1] == '-' {
		return allDigits(s[2:])
	}
	return allDigits(s[1:])
}

// respellNumber reads s with the given decimal mark and thousands separator.
func respellNumber(s string, mark byte, thousands string) (string, bool) {
	sign, s := cutSign(s)
	exponent := ""
	if i := strings.IndexAny(s, "eE"); i >= 0 {
		if s, exponent = s[:i], s[i:]; !isExponent(exponent) {
			return "", false
		}
	}
	whole, fraction := s, ""
	if i := strings.IndexByte(s, mark); i >= 0 {
		whole, fraction = s[:i], s[i+1:]
	}
	if countDigits(fraction) != len(fraction) || whole == "" && fraction == "" {
		return "", false
	}
	whole, ok := ungroup(whole, thousands)
	if !ok {
		return "", false
	}
	if fraction == "" {
		return sign + whole + exponent, true
	}
	return sign + whole + "." + fraction + exponent, true
}

func cutSign(s string) (sign, rest string) {
	for _, minus := range [...]string{"-", "\u2212"} {
		if rest, ok := strings.CutPrefix(s, minus); ok {
			return "-", rest
		}
	}
	return "", strings.TrimPrefix(s, "+")
}

// ungroup removes thousands separators, which must be alike and stand before
// every third digit.
func ungroup(s, thousands string) (string, bool) {
	lead := countDigits(s)
	switch {
	case s == "":
		return "0", true
	case lead == len(s):
		return s, true
	case lead == 0 || lead > 3 || s[0] == '0':
		return "", false
	}
	for _, separator := range [...]string{thousands, " ", "\u00a0", "\u202f", "\u2009", "'", "\u2019"} {
		rest := s[lead:]
		for strings.HasPrefix(rest, separator) && countDigits(rest[len(separator):]) == 3 {
			rest = rest[len(separator)+3:]
		}
		if rest == "" {
			return strings.ReplaceAll(s, separator, ""), true
		}
	}
	return "", false
}
