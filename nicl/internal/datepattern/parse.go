package datepattern

import (
	"cmp"
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

// reading is how far the text has been read. It is copied, so that an optional part can be undone.
type reading struct {
	rest string
	// numbers holds one more than what each letter read, and 0 for a letter that has not been met.
	numbers ['z' + 1]int
	zone    *time.Location
	offset  *time.Location
}

func (r *reading) get(letter byte, otherwise int) int {
	if r.numbers[letter] == 0 {
		return otherwise
	}
	return r.numbers[letter] - 1
}

// Parse reads a date. Without a zone in the text, the date is zoneless. What
// the pattern lacks comes from 1970-01-01T00:00, and yy is in 2000 to 2099. Nil names are English.
func (p *Pattern) Parse(s string, names *Names) (value.Value, error) {
	if p.has("YwWF") {
		return value.Void, errors.New("a date cannot be read by the pattern letters Y, w, W or F")
	}
	r := reading{rest: s}
	if p.read(&r, cmp.Or(names, english)) && r.rest == "" {
		if r.get('h', 0) == 12 && r.numbers['a'] == 0 {
			return value.Void, &value.Mismatch{Value: value.Text(s), Wanted: "clear without AM or PM, since 12 may be noon or midnight"}
		}
		if wall, ok := r.wall(); ok {
			return r.date(wall)
		}
	}
	return value.Void, &value.Mismatch{Value: value.Text(s), Wanted: "a real date of the form " + value.Printable(p.source, 80)}
}

func (p *Pattern) read(r *reading, names *Names) bool {
	var optional []reading
	for i := 0; i < len(p.fields); i++ {
		f := p.fields[i]
		switch {
		case f.letter == '[':
			optional = append(optional, *r)
		case f.letter == ']':
			optional = optional[:len(optional)-1]
		case r.field(f, p.reserved(i), names):
		case len(optional) == 0:
			return false
		default:
			*r, i = optional[len(optional)-1], p.closing(i)-1
		}
	}
	return true
}

// closing finds the end of the optional part that holds field i.
func (p *Pattern) closing(i int) int {
	for open := 1; i < len(p.fields); i++ {
		if p.fields[i].letter == '[' {
			open++
		} else if p.fields[i].letter == ']' {
			if open--; open == 0 {
				break
			}
		}
	}
	return i
}

// reserved counts the digits that the numbers right after field i need.
func (p *Pattern) reserved(i int) (digits int) {
	for i++; i < len(p.fields) && p.fields[i].isNumeric() && digits < 32; i++ {
		digits += p.fields[i].count
	}
	return digits
}

// sameAs maps the letters that read the same thing onto one.
var sameAs = map[byte]byte{'u': 'y', 'L': 'M', 'q': 'Q', 'e': 'E', 'c': 'E'}

func (r *reading) field(f field, reserved int, names *Names) (ok bool) {
	switch {
	case f.letter == 0:
		r.rest, ok = strings.CutPrefix(r.rest, f.text)
		return ok
	case f.isNumeric():
		return r.number(f, reserved)
	case strings.IndexByte(zoneLetters, f.letter) >= 0:
		return r.zoneField()
	}
	// Either length of a name is read, the longest that fits.
	length := 0
	for _, count := range []int{3, 4} {
		for i, word := range (field{letter: f.letter, count: count}).words(names) {
			if len(word) > length && len(word) <= len(r.rest) && strings.EqualFold(r.rest[:len(word)], word) {
				length, r.numbers[cmp.Or(sameAs[f.letter], f.letter)] = len(word), i+2
			}
		}
	}
	r.rest = r.rest[length:]
	return length > 0
}

func (r *reading) number(f field, reserved int) bool {
	letter, most := cmp.Or(sameAs[f.letter], f.letter), longest[f.letter]
	shortYear := letter == 'y' && f.count == 2
	if shortYear || letter == 'M' {
		most = 2
	}
	digits := min(len(r.rest)-len(strings.TrimLeft(r.rest, "0123456789"))-reserved, most)
	// A year, a fraction, and a number that touches the next have no leading zeros to spare.
	if digits < 1 || digits < f.count && (letter == 'y' || letter == 'S' || reserved > 0) {
		return false
	}
	n, _ := strconv.Atoi(r.rest[:digits])
	if letter == 'S' {
		letter, n = 'n', n*fractionUnit(digits)
	} else if shortYear {
		n += 2000
	}
	r.numbers[letter], r.rest = n+1, r.rest[digits:]
	return true
}

var (
	offsetSyntax = regexp.MustCompile(`^(?:GMT|UTC)?([-+])(\d\d?)(?::?([0-5]\d))?`)
	zoneSyntax   = regexp.MustCompile(`^[A-Za-z]+(?:/[-+\w]+)*`)
	// abbreviations holds the hours from UTC of the short names that leave no doubt in North America and Europe.
	abbreviations = map[string]int{
		"Z": 0, "UTC": 0, "GMT": 0, "AST": -4, "ADT": -3, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6,
		"PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8, "HST": -10, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3,
	}
)

func (r *reading) zoneField() (ok bool) {
	if parts := offsetSyntax.FindStringSubmatch(r.rest); parts != nil {
		hours, _ := strconv.Atoi(parts[1] + parts[2])
		minutes, _ := strconv.Atoi(parts[1] + cmp.Or(parts[3], "0"))
		r.offset, r.rest = time.FixedZone("", hours*3600+minutes*60), r.rest[len(parts[0]):]
		return -18 <= hours && hours <= 18
	}
	name := zoneSyntax.FindString(r.rest)
	r.rest = r.rest[len(name):]
	if hours, ok := abbreviations[name]; ok {
		r.offset = time.FixedZone("", hours*3600)
		return true
	}
	r.zone, ok = value.Zone(name)
	return ok
}

// wall puts the fields together, and reports whether they make a real time that they all agree with.
func (r *reading) wall() (time.Time, bool) {
	hour := r.get('H', r.get('k', 0)%24)
	if r.numbers['h'] != 0 || r.numbers['K'] != 0 {
		hour = r.get('h', r.get('K', 0))%12 + 12*(r.get('a', 1)-1)
	}
	month, day := r.get('M', 3*r.get('Q', 1)-2), r.get('d', 1)
	if r.numbers['D'] != 0 {
		month, day = 1, r.get('D', 1)
	}
	t := time.Date(r.get('y', 1970), time.Month(month), day, hour, r.get('m', 0), r.get('s', 0), r.get('n', 0), time.UTC)
	t = t.Add(time.Duration(r.get('A', 0)) * time.Millisecond)
	for _, letter := range []byte("yQMDdhKkHmsA") {
		if actual := (field{letter: letter, count: 1}).number(t); r.get(letter, actual) != actual {
			return t, false
		}
	}
	weekday := int(t.Weekday()) + 1
	return t, r.get('E', weekday) == weekday
}

func (r *reading) date(wall time.Time) (value.Value, error) {
	hasTime := r.offset != nil || r.zone != nil
	for _, letter := range []byte("hKkHmsAn") {
		hasTime = hasTime || r.numbers[letter] != 0
	}
	date, err := value.WallDate(wall, hasTime)
	for _, zone := range []*time.Location{r.offset, r.zone} {
		if zone != nil && err == nil {
			if _, offset := wall.In(zone).Zone(); offset == 0 && zone == r.offset {
				zone = time.UTC
			}
			date, err = date.InZone(zone)
		}
	}
	return date, err
}
