package datepattern

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Names are the words of a language for months, days from Sunday, and halves of the day.
type Names struct {
	Months, ShortMonths [12]string
	Days, ShortDays     [7]string
	AM, PM              string
}

var english = &Names{
	Months:      [12]string{"January", "February", "March", "April", "May", "June", "July", "August", "September", "October", "November", "December"},
	ShortMonths: [12]string{"Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"},
	Days:        [7]string{"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"},
	ShortDays:   [7]string{"Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"},
	AM:          "AM", PM: "PM",
}

// field is a run of one pattern letter, a bracket of an optional part, or, with no letter, literal text.
type field struct {
	letter byte
	count  int
	text   string
}

// Pattern is a compiled pattern. It is immutable.
type Pattern struct {
	source string
	fields []field
}

// longest gives the pattern letters, and the longest run of each.
var longest = map[byte]int{
	'G': 5, 'y': 9, 'u': 9, 'Y': 9, 'Q': 4, 'q': 4, 'M': 5, 'L': 5, 'w': 2, 'W': 1, 'D': 3, 'd': 2, 'F': 1, 'E': 5, 'e': 5, 'c': 5,
	'a': 2, 'h': 2, 'K': 2, 'k': 2, 'H': 2, 'm': 2, 's': 2, 'S': 9, 'A': 9, 'n': 9,
	'V': 2, 'z': 4, 'O': 4, 'X': 5, 'x': 5, 'Z': 5,
}

const zoneLetters = "VzOXxZ"

// Compile parses a pattern.
func Compile(source string) (*Pattern, error) {
	p := &Pattern{source: source}
	open := 0
	for rest := source; rest != ""; {
		f, length, err := nextField(rest)
		if err != nil {
			return nil, fmt.Errorf("bad date pattern: %w", err)
		}
		switch f.letter {
		case '[':
			open++
		case ']':
			open--
		}
		if open < 0 {
			return nil, errors.New("bad date pattern: a ] closes no [")
		}
		p.fields, rest = append(p.fields, f), rest[length:]
	}
	return p, nil
}

func nextField(s string) (f field, length int, err error) {
	switch c := s[0]; {
	case c == '\'':
		return quoted(s)
	case c == '[' || c == ']':
		return field{letter: c}, 1, nil
	case c|0x20 < 'a' || c|0x20 > 'z':
		return field{text: s[:1]}, 1, nil
	}
	f = field{letter: s[0], count: len(s) - len(strings.TrimLeft(s, s[:1]))}
	switch most := longest[f.letter]; {
	case most == 0:
		err = fmt.Errorf("%c is no pattern letter; put it in single quotes to have it as it is", f.letter)
	case f.count > most:
		err = fmt.Errorf("%c may stand at most %d times in a row", f.letter, most)
	}
	return f, f.count, err
}

func quoted(s string) (field, int, error) {
	if strings.HasPrefix(s, "''") {
		return field{text: "'"}, 2, nil
	}
	for i := 1; i < len(s); i++ {
		if strings.HasPrefix(s[i:], "''") {
			i++
		} else if s[i] == '\'' {
			return field{text: strings.ReplaceAll(s[1:i], "''", "'")}, i + 1, nil
		}
	}
	return field{}, 0, errors.New("a quote is never closed")
}

func (p *Pattern) has(letters string) bool {
	return slices.ContainsFunc(p.fields, func(f field) bool { return f.letter != 0 && strings.IndexByte(letters, f.letter) >= 0 })
}

// HasZone reports whether the pattern shows a zone or an offset.
func (p *Pattern) HasZone() bool { return p.has(zoneLetters) }

// LacksHalfOfDay reports whether the pattern has the hour of a 12-hour clock without AM or PM.
func (p *Pattern) LacksHalfOfDay() bool { return p.has("h") && !p.has("a") }

// Doubt returns what is probably a slip in the pattern, or "".
func (p *Pattern) Doubt() string {
	switch {
	case p.has("Y") && !p.has("w"):
		return "Y is the year of the week, which differs around New Year; the calendar year is y"
	case p.has("D") && p.has("ML"):
		return "D is the day of the year; the day of the month is d"
	case p.has("m") && p.has("d") && !p.has("MLHhKk"):
		return "m is the minute; the month is M"
	case p.has("hK") && !p.has("a"):
		return "h is the hour of a 12-hour clock; add a for AM or PM, or write H"
	}
	return ""
}
