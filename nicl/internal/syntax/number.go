package syntax

import (
	"errors"
	"math/big"
	"regexp"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

const digitRun = `\d+(?:_\d+)*`

var (
	dateSyntax   = regexp.MustCompile(`^\d{4}-\d\d-\d\d(?:T(?:\d\d(?::\d\d(?::\d\d(?:\.\d+)?)?)?Z?)?)?`)
	hexSyntax    = regexp.MustCompile(`^0[xX][[:xdigit:]]+(?:_[[:xdigit:]]+)*`)
	numberSyntax = regexp.MustCompile(strings.ReplaceAll(`^(?:(?:D\.D|\.D|D)[eE][-+]?D(?:\.D)?|D\.D|\.D|D\.?)`, "D", digitRun))
)

// unitSeconds gives the length of each unit of duration.
var unitSeconds = map[string]decimal.Decimal{
	"us": decimal.New(1, -6), "ms": decimal.New(1, -3), "s": decimal.New(1, 0), "sec": decimal.New(1, 0),
	"min": decimal.New(60, 0), "h": decimal.New(3600, 0), "hr": decimal.New(3600, 0),
	"d": decimal.New(86400, 0), "day": decimal.New(86400, 0), "days": decimal.New(86400, 0),
}

// numeric scans a date, a number or a duration.
func (s *scanner) numeric() token {
	start := s.at
	v, err := s.numericValue()
	if glued := s.take(func(r rune) bool { return isWord(r) || r == '.' }); glued != "" {
		written := value.Printable(s.source[start:s.at], 40)
		if strings.Trim(strings.ToLower(glued), "abcdefghijklmnopqrstuvwxyz") == "" && v.Kind() == value.KindNumber {
			return illegalToken("%s is not a number; the units of a duration are us, ms, s, sec, min, h, hr, d, day and days", written)
		}
		return illegalToken("%s is not a number or a date", written)
	}
	if err != nil {
		return illegalToken("%v", err)
	}
	return token{kind: literal, value: v}
}

func (s *scanner) match(syntax *regexp.Regexp) string {
	text := syntax.FindString(s.rest())
	s.at += len(text)
	return strings.ReplaceAll(text, "_", "")
}

func (s *scanner) numericValue() (value.Value, error) {
	if text := s.match(dateSyntax); text != "" {
		date, err := value.ParseDate(text)
		if err != nil {
			return value.Void, errors.New(text + " is not a real date")
		}
		return value.Date(date.Time().In(time.UTC))
	}
	if text := s.match(hexSyntax); text != "" {
		n, _ := new(big.Int).SetString(text[2:], 16)
		return value.Number(decimal.NewFromBigInt(n, 0))
	}
	number, err := parseNumber(s.match(numberSyntax))
	afterNumber := s.at
	s.take(func(r rune) bool { return r == ' ' })
	seconds, isUnit := unitSeconds[s.take(isWord)]
	if !isUnit {
		s.at = afterNumber
	}
	if !isUnit || err != nil {
		return number, err
	}
	return value.DurationOf(number.Decimal().Mul(seconds))
}

// parseNumber differs from the reading of data in allowing a fractional exponent.
func parseNumber(text string) (value.Value, error) {
	mantissaText, exponentText, _ := strings.Cut(strings.ToUpper(text), "E")
	if whole, fraction, _ := strings.Cut(exponentText, "."); strings.Trim(fraction, "0") == "" {
		return value.ParseNumber(strings.TrimSuffix(mantissaText+"E"+whole, "E"))
	}
	mantissa, err := value.ParseNumber(mantissaText)
	if err != nil {
		return value.Void, err
	}
	exponent, err := value.ParseNumber(exponentText)
	if err != nil {
		return value.Void, err
	}
	return value.Scientific(mantissa.Decimal(), exponent.Decimal())
}
