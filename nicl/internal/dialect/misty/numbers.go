package misty

import (
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/niclstream/niclstream/nicl/internal/numpattern"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// This file reads and writes numbers in Misty's formats.

// A style is what the letter of a format means. One without a point is for integers.
type style struct {
	radix              int
	separator, point   string
	separation, places int
}

var styles = map[string]style{
	"e": {10, "", ".", 0, 0}, "n": {10, "", ".", 0, 0}, "s": {10, " ", ".", 3, 0}, "u": {10, "_", ".", 3, 0},
	"d": {10, ",", ".", 3, 2}, "c": {10, ".", ",", 3, 2}, "v": {10, ".", ",", 3, 2},
	// A result never depends on the machine, so the locale is always English.
	"l": {10, ",", ".", 3, 0},
	"i": {10, "_", "", 0, 1}, "b": {2, "_", "", 0, 1}, "o": {8, "_", "", 0, 1}, "h": {16, "_", "", 0, 1}, "t": {32, "_", "", 0, 1},
}

// alphabet returns the digits of a radix. Those of 32 and 37 are Crockford's, without I, L and O.
func alphabet(radix int) string {
	if radix == 32 || radix == 37 {
		return "0123456789ABCDEFGHJKMNPQRSTVWXYZ*~$=U"[:radix]
	}
	return "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"[:radix]
}

// radixStyle reads an input that is null or a radix.
func radixStyle(format datum) (style, bool) {
	radix, ok := format.int()
	if format.isNull() || radix == 10 {
		return styles["n"], true
	}
	return style{radix: radix}, ok && 2 <= radix && radix <= 37
}

func readNumber(digits string, format datum) value.Value {
	s, ok := radixStyle(format)
	switch letter := format.String(); {
	case !format.isText():
	case letter == "" || letter == "j":
		s, ok = styles["n"], true
		unsigned := strings.TrimPrefix(digits, "-")
		if prefixed := map[string]string{"0x": "h", "0o": "o", "0b": "b"}[unsigned[:min(2, len(unsigned))]]; letter == "j" && prefixed != "" {
			s, digits = styles[prefixed], strings.Replace(digits, unsigned[:2], "", 1)
		}
	default:
		s, ok = styles[letter]
		ok = ok && letter != "e" && letter != "c" // These are only for writing.
	}
	if !ok {
		return value.Void
	}
	whole, fraction, hasPoint := digits, "", false
	if s.point != "" {
		whole, fraction, hasPoint = strings.Cut(digits, s.point)
	}
	if s.separator != "" {
		groups := strings.Split(whole, s.separator)
		if len(groups) > 1 && slices.Contains(groups, "") {
			return value.Void
		}
		whole = strings.Join(groups, "")
	}
	if s.point == "" {
		return readInteger(whole, s.radix)
	}
	if hasPoint {
		whole += "." + fraction
	}
	number, _ := value.ParseNumber(whole)
	return number
}

var lookAlikes = strings.NewReplacer("O", "0", "I", "1", "L", "1")

func readInteger(digits string, radix int) value.Value {
	digits, negative := strings.CutPrefix(strings.ToUpper(digits), "-")
	if radix == 32 || radix == 37 {
		digits = lookAlikes.Replace(digits)
	}
	if digits == "" || len(digits) > value.MaxDigits {
		return value.Void
	}
	n := new(big.Int)
	for _, r := range digits {
		digit := strings.IndexRune(alphabet(radix), r)
		if digit < 0 {
			return value.Void
		}
		n.Add(n.Mul(n, big.NewInt(int64(radix))), big.NewInt(int64(digit)))
	}
	if negative {
		n.Neg(n)
	}
	number, _ := value.Number(decimal.NewFromBigInt(n, 0))
	return number
}

var formatSyntax = regexp.MustCompile(`^(\d?)([a-z])(\d{0,2})$`)

// writeNumber gives null for a format that is not one. Digits beyond the places are dropped, not rounded.
func (c call) writeNumber(d, format datum) datum {
	s, ok := radixStyle(format)
	letter := "n"
	if parts := formatSyntax.FindStringSubmatch(format.String()); format.isText() && parts != nil {
		letter = parts[2]
		s, ok = styles[letter]
		if separation, err := strconv.Atoi(parts[1]); err == nil {
			s.separation = separation
		}
		if places, err := strconv.Atoi(parts[3]); err == nil {
			s.places = places
		}
	}
	if !ok || !c.Pay(c.at, 20+s.places+d.Weight()*(1+d.Weight()/64)) {
		return null
	}
	number, exponent := d.Decimal().Abs(), ""
	const largest, smallest = 20, -6 // the powers of ten between which n writes no exponent
	if power := numpattern.Magnitude(number); letter == "e" || letter == "n" && s.radix == 10 && (power > largest || power < smallest) {
		number, exponent = number.Shift(int32(-power)), "e"+strconv.Itoa(power)
	}
	written := s.write(number)
	if d.Sign() < 0 && strings.Trim(written, "0.,_ ") != "" {
		written = "-" + written
	}
	return c.made(written + exponent)
}

// write writes a number that is not negative.
func (s style) write(number decimal.Decimal) string {
	whole, fraction, _ := strings.Cut(number.String(), ".")
	switch {
	case s.point == "":
		var digits []byte
		for n, digit := number.BigInt(), new(big.Int); n.Sign() > 0 || len(digits) < max(s.places, 1); {
			n.QuoRem(n, big.NewInt(int64(s.radix)), digit)
			digits = append(digits, alphabet(s.radix)[digit.Int64()])
		}
		slices.Reverse(digits)
		whole, fraction = string(digits), ""
	case s.places > 0:
		fraction = (fraction + strings.Repeat("0", s.places))[:s.places]
	}
	var out strings.Builder
	for i := range len(whole) {
		if i > 0 && s.separation > 0 && (len(whole)-i)%s.separation == 0 {
			out.WriteString(s.separator)
		}
		out.WriteByte(whole[i])
	}
	if fraction != "" {
		out.WriteString(s.point + fraction)
	}
	return out.String()
}
