package value

import (
	"errors"
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"strings"
	"unsafe"

	"github.com/shopspring/decimal"
)

// A number is small, a coefficient times a power of ten held in the Value
// itself, whenever it fits. Otherwise ptr holds a *decimal.Decimal without
// trailing zeros. A small coefficient is never math.MinInt64, so it can be negated.
const (
	smallDigits = 18
	// smallExponent keeps results of the fast paths clear of MaxExponent.
	smallExponent = MaxExponent - 2*smallDigits
)

var pow10 = func() (p [20]uint64) {
	p[0] = 1
	for i := 1; i < len(p); i++ {
		p[i] = 10 * p[i-1]
	}
	return p
}()

// ErrNotNumber is ParseNumber's answer to text that is no number.
var ErrNotNumber = errors.New("not a number")

func smallNumber(coefficient int64, exponent int32) Value {
	return Value{n: coefficient, tag: makeTag(KindNumber, 0, exponent)}
}

func bigNumber(d decimal.Decimal) Value {
	return Value{ptr: unsafe.Pointer(&d), tag: uint64(KindNumber)}
}

// Int makes a whole number.
func Int[T ~int | ~int64](n T) Value {
	if int64(n) == math.MinInt64 {
		return bigNumber(decimal.NewFromInt(int64(n)))
	}
	return smallNumber(int64(n), 0)
}

// Number makes a number, unless d is beyond the limits.
func Number(d decimal.Decimal) (Value, error) {
	return fromBig(d.Coefficient(), int64(d.Exponent()))
}

// Rounded makes a number of d rounded half-even to Precision digits, as every inexact result is.
func Rounded(d decimal.Decimal) (Value, error) {
	return fromBig(roundBig(d.Coefficient(), int64(d.Exponent()), Precision, false))
}

func fromBig(coefficient *big.Int, exponent int64) (Value, error) {
	if coefficient.IsInt64() && coefficient.Int64() != math.MinInt64 && fitsSmall(exponent) {
		return smallNumber(coefficient.Int64(), int32(exponent)), nil
	}
	if coefficient.BitLen() > 16*MaxExponent {
		return Void, ErrDigits
	}
	return fromDigits(coefficient.Sign() < 0, strings.TrimPrefix(coefficient.String(), "-"), exponent)
}

func fitsSmall(exponent int64) bool { return -smallExponent <= exponent && exponent <= smallExponent }

func fromDigits(negative bool, digits string, exponent int64) (Value, error) {
	digits = strings.TrimLeft(digits, "0")
	significant := strings.TrimRight(digits, "0")
	exponent += int64(len(digits) - len(significant))
	switch scientific := exponent + int64(len(significant)) - 1; {
	case significant == "":
		return Int(0), nil
	case len(significant) > MaxDigits:
		return Void, ErrDigits
	case scientific > MaxExponent || scientific < -MaxExponent:
		return Void, ErrExponent
	}
	coefficient, _ := new(big.Int).SetString(significant, 10)
	if negative {
		coefficient.Neg(coefficient)
	}
	if len(significant) <= smallDigits && fitsSmall(exponent) {
		return smallNumber(coefficient.Int64(), int32(exponent)), nil
	}
	return bigNumber(decimal.NewFromBigInt(coefficient, int32(exponent))), nil
}

// ParseNumber reads a number as data holds it: an optional sign, digits with
// an optional point, and an optional exponent.
func ParseNumber(s string) (Value, error) {
	negative := s != "" && s[0] == '-'
	if negative || s != "" && s[0] == '+' {
		s = s[1:]
	}
	var coefficient, exponent int64
	digits, point, end := 0, false, 0
	for ; end < len(s); end++ {
		if c := s[end]; isDigit(c) {
			coefficient = 10*coefficient + int64(c-'0')
			digits++
			if point {
				exponent--
			}
		} else if c == '.' && !point {
			point = true
		} else {
			break
		}
	}
	if digits == 0 {
		return Void, ErrNotNumber
	}
	if end < len(s) {
		written, err := parseExponent(s[end:])
		if err != nil {
			return Void, err
		}
		exponent += written
	}
	if digits > smallDigits || !fitsSmall(exponent) {
		return fromDigits(negative, strings.Replace(s[:end], ".", "", 1), exponent)
	}
	if negative {
		coefficient = -coefficient
	}
	return smallNumber(coefficient, int32(exponent)), nil
}

func parseExponent(s string) (int64, error) {
	if s[0] != 'e' && s[0] != 'E' {
		return 0, ErrNotNumber
	}
	exponent, err := strconv.ParseInt(s[1:], 10, 32)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, ErrExponent
	case err != nil:
		return 0, ErrNotNumber
	}
	return exponent, nil
}

func isDigit(c byte) bool { return c-'0' <= 9 }

// Decimal returns a number as a decimal, and zero for any other kind.
func (v Value) Decimal() decimal.Decimal {
	switch {
	case v.Kind() != KindNumber:
		return decimal.Zero
	case v.ptr != nil:
		return *(*decimal.Decimal)(v.ptr)
	}
	return decimal.New(v.n, v.small())
}

// Int64 returns v if it is a whole number that fits.
func (v Value) Int64() (int64, bool) {
	if v.Kind() != KindNumber {
		return 0, false
	}
	if v.ptr != nil {
		d := v.Decimal()
		if d.Exponent() < 0 || d.Exponent() > smallDigits || !d.BigInt().IsInt64() {
			return 0, false
		}
		return d.IntPart(), true
	}
	switch exponent := v.small(); {
	case exponent >= 0 || v.n == 0:
		return scale(v.n, exponent)
	case exponent < -smallDigits:
		return 0, false
	default:
		unit := int64(pow10[-exponent])
		return v.n / unit, v.n%unit == 0
	}
}

// Sign returns -1, 0 or 1 for a number or a duration.
func (v Value) Sign() int {
	switch {
	case v.Kind() == KindNumber && v.ptr != nil:
		return v.Decimal().Sign()
	case v.n < 0:
		return -1
	case v.n > 0 || v.Kind() == KindDuration && v.small() > 0:
		return 1
	}
	return 0
}

// scale multiplies n by a power of ten, if the product fits.
func scale(n int64, by int32) (int64, bool) {
	switch {
	case by == 0 || n == 0:
		return n, true
	case by > smallDigits:
		return 0, false
	}
	return multiply(n, int64(pow10[by]))
}

func multiply(a, b int64) (int64, bool) {
	hi, lo := bits.Mul64(magnitude(a), magnitude(b))
	return a * b, hi == 0 && lo <= math.MaxInt64
}

func magnitude(n int64) uint64 { return uint64(max(n, -n)) }

func countDigits(n uint64) int {
	digits := bits.Len64(n) * 1233 >> 12 // log10(2) is about 1233/4096
	if n >= pow10[digits] {
		digits++
	}
	return digits
}

func (v Value) numberWeight() int {
	if v.ptr == nil {
		return int(max(v.small(), -v.small()))
	}
	// Big arithmetic is slow enough to count as the longest number.
	exponent := v.Decimal().Exponent()
	return MaxDigits + int(max(exponent, -exponent))
}

// appendNumber writes v with no exponent and no trailing zeros.
func (v Value) appendNumber(dst []byte) []byte {
	if v.ptr != nil {
		return append(dst, v.Decimal().String()...)
	}
	n, exponent := v.n, int(v.small())
	if n == 0 {
		return append(dst, '0')
	}
	for exponent < 0 && n%10 == 0 {
		n, exponent = n/10, exponent+1
	}
	if exponent >= 0 {
		return appendZeros(strconv.AppendInt(dst, n, 10), exponent)
	}
	if n < 0 {
		dst = append(dst, '-')
	}
	var buffer [20]byte
	digits := strconv.AppendUint(buffer[:0], magnitude(n), 10)
	whole := len(digits) + exponent
	if whole <= 0 {
		return append(appendZeros(append(dst, "0."...), -whole), digits...)
	}
	return append(append(append(dst, digits[:whole]...), '.'), digits[whole:]...)
}

func appendZeros(dst []byte, count int) []byte {
	for range count {
		dst = append(dst, '0')
	}
	return dst
}
