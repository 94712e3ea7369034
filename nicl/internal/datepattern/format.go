package datepattern

import (
	"cmp"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

// Format writes t, in its own zone. Nil names are English.
func (p *Pattern) Format(t time.Time, names *Names) string {
	names = cmp.Or(names, english)
	var out []byte
	for _, f := range p.fields {
		switch {
		case f.letter == 0 || f.letter == '[' || f.letter == ']':
			out = append(out, f.text...)
		case f.isNumeric():
			digits := strconv.Itoa(f.number(t))
			out = append(append(out, "000000000"[:max(f.count-len(digits), 0)]...), digits...)
		case strings.IndexByte(zoneLetters, f.letter) >= 0:
			out = append(out, f.zone(t)...)
		default:
			words, index := f.words(names), f.wordIndex(t)
			word := words[index]
			if _, size := utf8.DecodeRuneInString(word); f.count == 5 {
				word = word[:size]
			}
			out = append(out, word...)
		}
	}
	return string(out)
}

func (f field) isNumeric() bool {
	if strings.IndexByte("MLQqec", f.letter) >= 0 {
		return f.count <= 2
	}
	return f.letter != 0 && strings.IndexByte("yuYwWDdFhKkHmsSAn", f.letter) >= 0
}

func (f field) number(t time.Time) int {
	// A week belongs to the year of its Saturday.
	saturday := t.AddDate(0, 0, int(time.Saturday-t.Weekday()))
	switch f.letter {
	case 'y', 'u', 'Y':
		year := t.Year()
		if f.letter == 'Y' {
			year = saturday.Year()
		}
		if f.count == 2 {
			return year % 100
		}
		return year
	case 'Q', 'q':
		return (int(t.Month()) + 2) / 3
	case 'M', 'L':
		return int(t.Month())
	case 'w':
		return (saturday.YearDay() + 6) / 7
	case 'W':
		return (t.Day() + int(time.Saturday-t.Weekday()) + 6) / 7
	case 'D':
		return t.YearDay()
	case 'd':
		return t.Day()
	case 'F':
		return (t.Day() + 6) / 7
	case 'e', 'c':
		return int(t.Weekday()) + 1
	}
	return f.clockNumber(t)
}

func (f field) clockNumber(t time.Time) int {
	switch f.letter {
	case 'h':
		return (t.Hour()+11)%12 + 1
	case 'K':
		return t.Hour() % 12
	case 'k':
		return (t.Hour()+23)%24 + 1
	case 'H':
		return t.Hour()
	case 'm':
		return t.Minute()
	case 's':
		return t.Second()
	case 'S':
		return t.Nanosecond() / fractionUnit(f.count)
	case 'A':
		return ((t.Hour()*60+t.Minute())*60+t.Second())*1000 + t.Nanosecond()/1e6
	}
	return t.Nanosecond()
}

// fractionUnit is the nanoseconds in the last of so many digits of a second.
func fractionUnit(digits int) int {
	unit := 1
	for range 9 - digits {
		unit *= 10
	}
	return unit
}

// words lists what a field that is no number can be.
func (f field) words(names *Names) []string {
	full := f.count == 4
	choose := func(long, short []string) []string {
		if full {
			return long
		}
		return short
	}
	switch f.letter {
	case 'M', 'L':
		return choose(names.Months[:], names.ShortMonths[:])
	case 'Q', 'q':
		return choose([]string{"1st quarter", "2nd quarter", "3rd quarter", "4th quarter"}, []string{"Q1", "Q2", "Q3", "Q4"})
	case 'a':
		return []string{names.AM, names.PM}
	case 'G':
		return choose([]string{"Anno Domini"}, []string{"AD"})
	}
	return choose(names.Days[:], names.ShortDays[:])
}

func (f field) wordIndex(t time.Time) int {
	switch f.letter {
	case 'M', 'L':
		return int(t.Month()) - 1
	case 'Q', 'q':
		return (int(t.Month()) - 1) / 3
	case 'a':
		return t.Hour() / 12
	case 'G':
		return 0
	}
	return int(t.Weekday())
}

func (f field) zone(t time.Time) string {
	_, offset := t.Zone()
	switch {
	case f.letter == 'V' || f.letter == 'z' && f.count == 4:
		return cmp.Or(t.Location().String(), t.Format("Z07:00"))
	case f.letter == 'z':
		return t.Format("MST")
	case f.letter == 'Z' && f.count < 4:
		return t.Format("-0700")
	case f.letter == 'Z' && f.count == 5:
		return t.Format("Z07:00")
	case f.letter == 'X' && offset == 0:
		return "Z"
	case f.letter == 'X' || f.letter == 'x':
		if f.count == 1 && offset%3600 == 0 {
			return t.Format("-07")
		}
		if f.count == 3 || f.count == 5 {
			return t.Format("-07:00")
		}
		return t.Format("-0700")
	case offset == 0:
		return "GMT"
	case f.count == 4:
		return "GMT" + t.Format("-07:00")
	}
	long := strings.TrimSuffix(t.Format("-07:00"), ":00")
	return "GMT" + long[:1] + strings.TrimPrefix(long[1:], "0")
}

// Bounds returns the start of the smallest unit that the pattern shows of t, and the start of the next.
func (p *Pattern) Bounds(t time.Time) (start, next time.Time) {
	if unit := p.clockUnit(); unit > 0 {
		sinceHour := time.Duration(t.Minute())*time.Minute + time.Duration(t.Second())*time.Second + time.Duration(t.Nanosecond())
		start = t.Add(-sinceHour % unit)
		return start, start.Add(unit)
	}
	year, month, day := t.Date()
	switch {
	case p.has("dDEecFwW"):
		start = time.Date(year, month, day, 0, 0, 0, 0, t.Location())
		return start, start.AddDate(0, 0, 1)
	case p.has("MLQq"):
		start = time.Date(year, month, 1, 0, 0, 0, 0, t.Location())
		return start, start.AddDate(0, 1, 0)
	}
	start = time.Date(year, 1, 1, 0, 0, 0, 0, t.Location())
	return start, start.AddDate(1, 0, 0)
}

var clockUnits = map[byte]time.Duration{
	'h': time.Hour, 'H': time.Hour, 'k': time.Hour, 'K': time.Hour, 'm': time.Minute, 's': time.Second, 'A': time.Millisecond, 'n': 1,
}

func (p *Pattern) clockUnit() (finest time.Duration) {
	for _, f := range p.fields {
		unit := clockUnits[f.letter]
		if f.letter == 'S' {
			unit = time.Duration(fractionUnit(f.count))
		}
		if unit > 0 && (finest == 0 || unit < finest) {
			finest = unit
		}
	}
	return finest
}
