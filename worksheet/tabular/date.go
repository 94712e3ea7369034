package tabular

import (
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/option"
)

// DateOrder says how to read a date such as 03/04/2019. The zero value means
// that nothing has settled it. It may also say how to read a year of two digits;
// see [DateOrder.WithYearsFrom].
type DateOrder string

// The date orders. A date that starts with a year of four digits needs none.
const (
	DayFirst   DateOrder = "dmy"
	MonthFirst DateOrder = "mdy"
	YearFirst  DateOrder = "ymd" // for 19/10/27
)

// WithYearsFrom returns an order that reads a year of two digits as one of the
// hundred years from first on. It is written like "dmy+1950", so it is stored
// and sent wherever the order is.
func (o DateOrder) WithYearsFrom(first int) DateOrder {
	order, _ := o.split()
	return order + "+" + DateOrder(strconv.Itoa(first))
}

// split returns the order alone, and the first year, or 0.
func (o DateOrder) split() (order DateOrder, firstYear int) {
	before, after, found := strings.Cut(string(o), "+")
	if !found || len(after) != 4 || !allDigits(after) {
		return o, 0
	}
	return DateOrder(before), twoDigits(after)*100 + twoDigits(after[2:])
}

var (
	errNotDate        = errors.New("it must be a date, such as 2019-10-07 or 2019-10-07 08:05")
	errNoSuchDay      = errors.New("the calendar has no such day")
	errShortYear      = errors.New("its year must have four digits, as in 2019-10-07")
	errSerial         = errors.New("it looks like a spreadsheet's day number; format the cell as a date, and save the file again")
	errOrderUnclear   = option.Errorf("the day or the month may come first; write it as year-month-day, or give %v", option.DateOrder.Set("dmy", "mdy"))
	errWantDayFirst   = errors.New("it has the month first, but the file's dates have the day first")
	errWantMonthFirst = errors.New("it has the day first, but the file's dates have the month first")
)

// Date returns a cell of a date column in ISO 8601 form: 2019-10-07, then
// optionally T08:05, seconds, their fraction, and Z or an offset such as
// -07:00, each only if the cell had it. An empty cell and NA give "". A cell
// already in that form is returned without allocating.
//
// With no order, a date that starts with its day or month is read only where it
// has one meaning. The error is a clause to follow the cell, as for [Number].
func Date(cell string, order DateOrder) (string, error) {
	cell = Trim(cell)
	if cell == "" || cell == "NA" {
		return "", nil
	}
	if isPlainDate(cell) {
		return cell, nil
	}
	s := dateScanner{rest: cell}
	day, err := s.day(order)
	if err != nil {
		return "", err
	}
	var buf [48]byte
	out, err := s.appendDate(buf[:0], day)
	if err != nil {
		return "", err
	}
	if string(out) == cell {
		return cell, nil
	}
	return string(out), nil
}

// isPlainDate recognises the commonest ISO forms without the scanner.
func isPlainDate(s string) bool {
	if len(s) < 10 || s[4] != '-' || s[7] != '-' {
		return false
	}
	century, year := twoDigits(s), twoDigits(s[2:])
	if century > 99 || year > 99 || !(civilDay{century*100 + year, twoDigits(s[5:]), twoDigits(s[8:])}).valid() {
		return false
	}
	if s = s[10:]; s == "" {
		return true
	}
	if len(s) < 6 || s[0] != 'T' || s[3] != ':' || twoDigits(s[1:]) > 23 || twoDigits(s[4:]) > 59 {
		return false
	}
	if s = s[6:]; len(s) >= 3 && s[0] == ':' && twoDigits(s[1:]) <= 59 {
		s = s[3:]
	}
	return s == "" || s == "Z"
}

// twoDigits returns the number that s starts with, or 100 if it is none.
func twoDigits(s string) int {
	if !isDigit(s[0]) || !isDigit(s[1]) {
		return 100
	}
	return int(s[0]-'0')*10 + int(s[1]-'0')
}

type civilDay struct{ year, month, day int }

func (d civilDay) valid() bool {
	if d.year < 1 || d.year > 9999 || d.month < 1 || d.month > 12 || d.day < 1 {
		return false
	}
	return d.day <= 28 || d.day <= time.Date(d.year, time.Month(d.month+1), 0, 0, 0, 0, 0, time.UTC).Day()
}

func (d civilDay) checked() (civilDay, error) {
	if !d.valid() {
		return d, errNoSuchDay
	}
	return d, nil
}

func (d civilDay) next() (civilDay, error) {
	year, month, day := time.Date(d.year, time.Month(d.month), d.day+1, 0, 0, 0, 0, time.UTC).Date()
	return civilDay{year, int(month), day}.checked()
}

func (d civilDay) append(out []byte) []byte {
	out = appendTwo(appendTwo(out, d.year/100), d.year%100)
	out = appendTwo(append(out, '-'), d.month)
	return appendTwo(append(out, '-'), d.day)
}

func appendTwo(out []byte, n int) []byte {
	const digits = "0123456789"
	return append(out, digits[n/10], digits[n%10])
}

// dateScanner consumes a typed date from left to right.
type dateScanner struct{ rest string }

// datePart is a number with its count of digits, or a month's name with none.
type datePart struct{ value, digits int }

func (p datePart) named() bool { return p.digits == 0 }

// inCentury returns the year of two digits as one of the hundred from first on.
func (p datePart) inCentury(first int) datePart {
	return datePart{first + (p.value-first%100+100)%100, 4}
}

func (s *dateScanner) day(order DateOrder) (civilDay, error) {
	switch n := countDigits(s.rest); {
	case n == 8 && twoDigits(s.rest) >= 18 && twoDigits(s.rest) <= 21:
		year, month, day := s.take(4), s.take(2), s.take(2)
		return civilDay{year, month, day}.checked()
	case n == 5 && isPlainNumber(s.rest):
		return civilDay{}, errSerial
	}
	s.skipWeekday()
	var parts [3]datePart
	for i := range parts {
		if i > 0 {
			s.rest = strings.TrimLeft(s.rest, "-/., \u00a0")
		}
		var ok bool
		if parts[i], ok = s.part(); !ok {
			return civilDay{}, errNotDate
		}
	}
	if strings.HasPrefix(s.rest, ":") && parts[2].digits <= 2 && parts[0].digits <= 2 {
		return civilDay{}, errNotDate // The hour is where the year should be: Oct 7 08:05.
	}
	return arrange(parts[0], parts[1], parts[2], order)
}

// arrange decides which of a date's three parts is which.
func arrange(a, b, c datePart, order DateOrder) (civilDay, error) {
	order, firstYear := order.split()
	switch {
	case firstYear == 0 || a.digits > 2 || c.digits > 2:
	case order == YearFirst && a.digits == 2:
		a = a.inCentury(firstYear)
	case c.digits == 2:
		c = c.inCentury(firstYear)
	}
	switch {
	case b.digits > 2 || c.named() || a.named() && b.named():
		return civilDay{}, errNotDate
	case a.digits == 4 && c.digits <= 2:
		return civilDay{a.value, b.value, c.value}.checked()
	case a.digits <= 2 && c.digits == 2:
		return civilDay{}, errShortYear
	case a.digits > 2 || c.digits != 4:
		return civilDay{}, errNotDate
	}
	dayFirst, monthFirst := civilDay{c.value, b.value, a.value}, civilDay{c.value, a.value, b.value}
	switch {
	case a.named():
		return monthFirst.checked()
	case b.named() || dayFirst == monthFirst:
		return dayFirst.checked()
	case !dayFirst.valid() && !monthFirst.valid():
		return civilDay{}, errNoSuchDay
	case order == DayFirst && !dayFirst.valid():
		return civilDay{}, errWantDayFirst
	case order == MonthFirst && !monthFirst.valid():
		return civilDay{}, errWantMonthFirst
	case order == DayFirst || !monthFirst.valid():
		return dayFirst, nil
	case order == MonthFirst || !dayFirst.valid():
		return monthFirst, nil
	}
	return civilDay{}, errOrderUnclear
}

func (s *dateScanner) part() (datePart, bool) {
	n := countDigits(s.rest)
	if n > 4 {
		return datePart{}, false
	}
	if n > 0 {
		part := datePart{s.take(n), n}
		if n <= 2 {
			s.skipWord("st", "nd", "rd", "th")
		}
		return part, true
	}
	word := s.word()
	for month := time.January; month <= time.December; month++ {
		if abbreviates(word, month.String()) {
			s.rest = s.rest[len(word):]
			return datePart{value: int(month)}, true
		}
	}
	return datePart{}, false
}

func (s *dateScanner) skipWeekday() {
	word := s.word()
	for day := time.Sunday; word != "" && day <= time.Saturday; day++ {
		if abbreviates(word, day.String()) {
			s.rest = strings.TrimLeft(s.rest[len(word):], "., ")
		}
	}
}

func abbreviates(word, name string) bool {
	return len(word) >= 3 && len(word) <= len(name) && strings.EqualFold(word, name[:len(word)])
}

// take consumes n characters that are known to be digits.
func (s *dateScanner) take(n int) int {
	value := 0
	for _, c := range []byte(s.rest[:n]) {
		value = value*10 + int(c-'0')
	}
	s.rest = s.rest[n:]
	return value
}

// word returns the letters that come next, without consuming them.
func (s *dateScanner) word() string {
	n := 0
	for n < len(s.rest) && (s.rest[n]|0x20)-'a' < 26 {
		n++
	}
	return s.rest[:n]
}

// skipWord consumes the next word if it is one of these, in any case.
func (s *dateScanner) skipWord(words ...string) bool {
	next := s.word()
	for _, word := range words {
		if strings.EqualFold(next, word) {
			s.rest = s.rest[len(next):]
			return true
		}
	}
	return false
}

func (s *dateScanner) skip(prefix string) bool {
	var found bool
	s.rest, found = strings.CutPrefix(s.rest, prefix)
	return found
}

func (s *dateScanner) skipSpace() { s.rest = strings.TrimLeft(s.rest, " \u00a0\u202f") }
