package tabular

import (
	"errors"
	"strings"
)

var (
	errNoSuchTime = errors.New("its time must be one from 00:00 to 23:59, such as 08:05 or 1:05 PM")
	errZoneName   = errors.New("its time zone must be Z, UTC or an offset such as -07:00, since an abbreviation can mean several zones")
)

type clock struct {
	hour, minute, second int
	hasMinute, hasSecond bool
	fraction             string
}

// appendDate appends a day, and consumes what follows it: a time and a zone, if any.
func (s *dateScanner) appendDate(out []byte, day civilDay) ([]byte, error) {
	if s.rest == "" || s.rest == "T" {
		return day.append(out), nil
	}
	marked := s.skipWord("T")
	if !marked {
		s.skip(",")
		s.skipSpace()
		s.skipWord("at")
		s.skipSpace()
	}
	c, err := s.clock()
	if err != nil {
		return nil, err
	}
	s.skipSpace()
	twelveHour, err := s.meridiem(&c)
	switch {
	case err != nil:
		return nil, err
	case !c.hasMinute && !marked && !twelveHour:
		return nil, errNotDate
	case c.endsDay():
		c.hour = 0
		if day, err = day.next(); err != nil {
			return nil, err
		}
	case c.hour > 23 || c.minute > 59 || c.second > 59:
		return nil, errNoSuchTime
	}
	s.skipSpace()
	return s.appendZone(c.append(day.append(out)))
}

// endsDay recognises 24:00, which loggers write for the next midnight.
func (c clock) endsDay() bool {
	return c.hour == 24 && c.minute == 0 && c.second == 0 && strings.Trim(c.fraction, "0") == ""
}

func (s *dateScanner) clock() (clock, error) {
	var c clock
	switch n := countDigits(s.rest); n {
	case 4, 6:
		c.hour, c.minute, c.hasMinute = s.take(2), s.take(2), true
		if c.hasSecond = n == 6; c.hasSecond {
			c.second = s.take(2)
		}
	case 1, 2:
		c.hour = s.take(n)
		if c.minute, c.hasMinute = s.afterColon(); c.hasMinute {
			c.second, c.hasSecond = s.afterColon()
		}
	default:
		return c, errNotDate
	}
	if c.hasSecond && (s.skip(".") || s.skip(",")) {
		n := countDigits(s.rest)
		if n == 0 || n > 9 {
			return c, errNoSuchTime
		}
		c.fraction, s.rest = s.rest[:n], s.rest[n:]
	}
	return c, nil
}

func (s *dateScanner) afterColon() (int, bool) {
	if !strings.HasPrefix(s.rest, ":") || countDigits(s.rest[1:]) != 2 {
		return 0, false
	}
	s.rest = s.rest[1:]
	return s.take(2), true
}

// meridiem applies AM or PM, and reports whether there was one.
func (s *dateScanner) meridiem(c *clock) (bool, error) {
	afternoon := s.skipWord("pm") || s.skip("p.m.") || s.skip("P.M.")
	if !afternoon && !s.skipWord("am") && !s.skip("a.m.") && !s.skip("A.M.") {
		return false, nil
	}
	if c.hour > 12 || c.hour == 0 && afternoon {
		return true, errNoSuchTime
	}
	if c.hour %= 12; afternoon {
		c.hour += 12
	}
	return true, nil
}

func (c clock) append(out []byte) []byte {
	out = appendTwo(append(out, 'T'), c.hour)
	out = appendTwo(append(out, ':'), c.minute)
	if c.hasSecond {
		out = appendTwo(append(out, ':'), c.second)
	}
	if c.fraction != "" {
		out = append(append(out, '.'), c.fraction...)
	}
	return out
}

func (s *dateScanner) appendZone(out []byte) ([]byte, error) {
	utc := s.skipWord("Z", "UTC", "GMT")
	switch {
	case strings.HasPrefix(s.rest, "+") || strings.HasPrefix(s.rest, "-"):
		var ok bool
		if out, ok = s.appendOffset(out); !ok {
			return nil, errZoneName
		}
	case utc:
		out = append(out, 'Z')
	case s.word() != "":
		return nil, errZoneName
	}
	// Nicl writes a date's zone after it, as in [US/Alaska], and reads it back.
	if s.rest != "" && (s.rest[0] != '[' || !strings.HasSuffix(s.rest, "]")) {
		return nil, errNotDate
	}
	return append(out, s.rest...), nil
}

func (s *dateScanner) appendOffset(out []byte) ([]byte, bool) {
	sign := s.rest[0]
	s.rest = s.rest[1:]
	var hours, minutes int
	switch n := countDigits(s.rest); n {
	case 4:
		hours, minutes = s.take(2), s.take(2)
	case 1, 2:
		hours = s.take(n)
		minutes, _ = s.afterColon()
	default:
		return nil, false
	}
	out = appendTwo(append(out, sign), hours)
	return appendTwo(append(out, ':'), minutes), hours <= 18 && minutes <= 59
}
