package value

import (
	"strconv"
	"strings"

	"github.com/shopspring/decimal"
)

const (
	nanosPerSecond = 1e9
	nanoDigits     = 9
	maxSeconds     = 10000 * 366 * secondsPerDay
)

// Duration makes the duration of seconds plus nanos; either may be negative.
func Duration(seconds, nanos int64) (Value, error) {
	if seconds > maxSeconds || seconds < -maxSeconds {
		return Void, ErrDuration
	}
	seconds, nanos = seconds+nanos/nanosPerSecond, nanos%nanosPerSecond
	if nanos < 0 {
		seconds, nanos = seconds-1, nanos+nanosPerSecond
	}
	return Value{n: seconds, tag: makeTag(KindDuration, 0, int32(nanos))}, nil
}

// DurationOf makes a duration from seconds, rounded to the nanosecond.
func DurationOf(seconds decimal.Decimal) (Value, error) {
	if seconds.Abs().GreaterThan(decimal.NewFromInt(maxSeconds)) {
		return Void, ErrDuration
	}
	whole := seconds.IntPart()
	return Duration(whole, seconds.Sub(decimal.NewFromInt(whole)).Shift(nanoDigits).RoundBank(0).IntPart())
}

// Seconds returns the exact length of a duration.
func (v Value) Seconds() decimal.Decimal { return v.SecondsNumber().Decimal() }

// SecondsNumber returns the exact length of a duration as a number.
func (v Value) SecondsNumber() Value {
	if v.small() == 0 {
		return Int(v.n)
	}
	sum, _ := addNumbers(Int(v.n), smallNumber(int64(v.small()), -nanoDigits)) // at most 21 digits
	return sum
}

func negateDuration(v Value) Value {
	if v.small() == 0 {
		return Value{n: -v.n, tag: v.tag}
	}
	return Value{n: -v.n - 1, tag: makeTag(KindDuration, 0, nanosPerSecond-v.small())}
}

// appendDuration writes ISO 8601, as in PT1H30M.
func (v Value) appendDuration(dst []byte) []byte {
	if v.n < 0 {
		dst, v = append(dst, '-'), negateDuration(v)
	}
	dst = append(dst, "PT"...)
	if hours := v.n / 3600; hours != 0 {
		dst = append(strconv.AppendInt(dst, hours, 10), 'H')
	}
	if minutes := v.n / 60 % 60; minutes != 0 {
		dst = append(strconv.AppendInt(dst, minutes, 10), 'M')
	}
	if v.n%60 != 0 || v.small() != 0 || v.n == 0 {
		dst = append(smallNumber(v.n%60*nanosPerSecond+int64(v.small()), -nanoDigits).appendNumber(dst), 'S')
	}
	return dst
}

// describeDuration writes a duration for people, as in "1d 12hr".
func (v Value) describeDuration() string {
	if v.n < 0 {
		return "minus " + negateDuration(v).describeDuration()
	}
	var parts []string
	for _, part := range []struct {
		count Value
		unit  string
	}{
		{Int(v.n / secondsPerDay), "d"},
		{Int(v.n / 3600 % 24), "hr"},
		{Int(v.n / 60 % 60), "min"},
		{smallNumber(v.n%60*nanosPerSecond+int64(v.small()), -nanoDigits), "s"},
	} {
		if part.count.Sign() != 0 || part.unit == "s" && parts == nil {
			parts = append(parts, part.count.String()+part.unit)
		}
	}
	return strings.Join(parts, " ")
}
