package value

import (
	"errors"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // zones work where the system has none
)

// ErrNotDate is ParseDate's answer to text that is no date.
var ErrNotDate = errors.New("not a date")

// ParseDate reads a date in the manner of ISO 8601: 2020-05-01, then optionally
// T or a space and a time from 13 to 13:04:05.123456789, then optionally Z or
// an offset, then optionally a zone's name in square brackets.
func ParseDate(s string) (Value, error) {
	days, ok := parseDay(s)
	if !ok {
		return Void, ErrNotDate
	}
	seconds, rest := days*secondsPerDay, s[len(time.DateOnly):]
	if rest == "" || rest == "T" {
		return makeDate(seconds, 0, zoneless|timeless, nil)
	}
	if rest[0] != 'T' && rest[0] != ' ' && rest[0] != 't' {
		return Void, ErrNotDate
	}
	clock, nanos, rest, ok := parseClock(rest[1:])
	switch {
	case !ok:
		return Void, ErrNotDate
	case rest == "":
		return makeDate(seconds+clock, nanos, zoneless, nil)
	}
	offset, zone, ok := parseZone(strings.TrimPrefix(rest, " "))
	if !ok {
		return Void, ErrNotDate
	}
	return makeDate(seconds+clock-offset, nanos, 0, zone)
}

// pair reads the two digits at s[i:], or gives -1.
func pair(s string, i int) int64 {
	if len(s) < i+2 || !isDigit(s[i]) || !isDigit(s[i+1]) {
		return -1
	}
	return int64(s[i]-'0')*10 + int64(s[i+1]-'0')
}

var daysBefore = [...]int64{0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365}

// parseDay counts the days from 1970 to the date that s starts with.
func parseDay(s string) (int64, bool) {
	if len(s) < len(time.DateOnly) || s[4] != '-' || s[7] != '-' {
		return 0, false
	}
	century, year, month, day := pair(s, 0), pair(s, 2), pair(s, 5), pair(s, 8)
	if century < 0 || year < 0 || century+year == 0 || month < 1 || month > 12 || day < 1 {
		return 0, false
	}
	year += 100 * century
	start, length := daysBefore[month-1], daysBefore[month]-daysBefore[month-1]
	if year%4 == 0 && (year%100 != 0 || year%400 == 0) {
		if month == 2 {
			length++
		} else if month > 2 {
			start++
		}
	}
	past := year - 1
	return firstSecond/secondsPerDay + 365*past + past/4 - past/100 + past/400 + start + day - 1, day <= length
}

func parseClock(s string) (seconds int64, nanos int32, rest string, ok bool) {
	hour := pair(s, 0)
	if hour < 0 || hour > 23 {
		return 0, 0, "", false
	}
	seconds, s = hour*3600, s[2:]
	for _, unit := range [...]int64{60, 1} {
		if s == "" || s[0] != ':' {
			return seconds, 0, s, true
		}
		n := pair(s, 1)
		if n < 0 || n > 59 {
			return 0, 0, "", false
		}
		seconds, s = seconds+n*unit, s[3:]
	}
	if len(s) > 1 && s[0] == '.' && isDigit(s[1]) {
		s = s[1:]
		for unit := int32(nanosPerSecond / 10); unit > 0 && s != "" && isDigit(s[0]); unit /= 10 {
			nanos, s = nanos+unit*int32(s[0]-'0'), s[1:]
		}
	}
	return seconds, nanos, s, true
}

func parseZone(s string) (offset int64, zone *time.Location, ok bool) {
	s, name, named := strings.Cut(s, "[")
	if s != "Z" && s != "z" && s != "UTC" && s != "GMT" {
		if offset, ok = parseOffset(s); !ok {
			return 0, nil, false
		}
	}
	if !named {
		return offset, fixedZone(offset), true
	}
	name, closed := strings.CutSuffix(name, "]")
	zone, ok = Zone(name)
	if zone == time.UTC {
		zone = nil
	}
	return offset, zone, ok && closed
}

// parseOffset reads +05, +0530, +05:30 or +05:30:15.
func parseOffset(s string) (int64, bool) {
	if s == "" || s[0] != '+' && s[0] != '-' {
		return 0, false
	}
	clock := s[1:]
	if len(clock) == len("0530") {
		clock = clock[:2] + ":" + clock[2:]
	}
	offset, nanos, rest, ok := parseClock(clock)
	if !ok || nanos != 0 || rest != "" || offset > 18*3600 {
		return 0, false
	}
	if s[0] == '-' {
		offset = -offset
	}
	return offset, true
}

// zones caches the zones by name. Only real ones enter it, so it stays small.
var zones sync.Map

func fixedZone(offset int64) *time.Location {
	if offset == 0 {
		return nil
	}
	return time.FixedZone("", int(offset))
}

// Zone finds a time zone by its IANA name, such as America/Denver.
func Zone(name string) (*time.Location, bool) {
	cached, _ := zones.Load(name)
	if zone, ok := cached.(*time.Location); ok {
		return zone, true
	}
	// What differs between machines, or spells one zone in many ways, is no name.
	if name == "" || name == "Local" || name[0] < 'A' || name[0] > 'Z' || strings.Contains(name, ".") || strings.Contains(name, "//") {
		return nil, false
	}
	name = strings.Clone(name)
	zone, err := time.LoadLocation(name)
	if err != nil {
		return nil, false
	}
	zones.Store(name, zone)
	return zone, true
}
