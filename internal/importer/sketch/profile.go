package sketch

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/worksheet/tabular"
)

const (
	// mostValues bounds the distinct cells that are kept of a column.
	mostValues = 64
	// mostOddCells is how many different non-numbers a column of numbers may have, and likewise for dates.
	mostOddCells = 20
)

// A tally counts distinct cells until there are too many to keep.
type tally struct {
	counts   map[string]int
	overflow bool
}

func (t *tally) add(cell string) {
	switch {
	case t.counts[cell] == 0 && len(t.counts) == mostValues:
		t.overflow = true
	case t.counts == nil:
		t.counts = map[string]int{strings.Clone(cell): 1}
	case t.counts[cell] == 0:
		t.counts[strings.Clone(cell)] = 1
	default:
		t.counts[cell]++
	}
}

func (t *tally) cells() []string { return slices.Sorted(maps.Keys(t.counts)) }

func (t *tally) few() bool { return !t.overflow && len(t.counts) <= mostOddCells }

// A profile is what a column's cells look like, before its type is chosen.
type profile struct {
	// filled counts the cells that are neither empty nor a code for no value.
	filled               int
	values, codes        tally
	notNumbers, notDates tally
	numbers, limits      int // limits are such as <0.01, and count as numbers too
	// suffixed counts the numbers that end in suffix, the first unit that a cell had.
	suffixed             int
	suffix               string
	padded, long, exotic int // 007; over 15 digits; 1E5, +1 or 1.10, which no count is
	dates, shortYears    int
	compactDates, timed  int // 20240501; dates with a time of day
	zoned                int
	twoWayNumber         bool
	twoWayDate           bool
	hasTwoCapitals       bool
	longest, whole       int
}

var (
	// missingCode matches what people and programs write in place of a number.
	missingCode = regexp.MustCompile(`^(?i:na|n/a|n\.a\.?|nan|nd|n/d|n\.d\.?|null|nil|none|missing|unknown|no ?data|nr|-+|[–—.?*]|\\N|#N/A|<NA>|NaT|` +
		`#(DIV/0|VALUE|REF|NUM|NULL)!|#NAME\?)$`)
	// missingText matches those codes that are no value in a column of text either.
	missingText = regexp.MustCompile(`^(N/A|n/a|NULL|null|NaN|<NA>|\\N|#.*)$`)
	limitSign   = regexp.MustCompile(`^([<>]=?|[≤≥])\s*`)
	twoCapitals = regexp.MustCompile(`^[A-Z]{2}$`)
	yearPattern = regexp.MustCompile(`^(1[6-9]|2[01])\d\d$`)
)

// anyCentury serves to ask whether a cell is a date at all.
const anyCentury = 2000

func (p *profile) observe(cell string) {
	if cell == "" {
		return
	}
	if len(cell) <= len("#DIV/0!") && !isDigits(cell[len(cell)-1:]) && missingCode.MatchString(cell) {
		p.codes.add(cell)
		return
	}
	p.filled++
	p.values.add(cell)
	p.longest = max(p.longest, len(cell))
	p.hasTwoCapitals = p.hasTwoCapitals || len(cell) == 2 && twoCapitals.MatchString(cell)
	isNumber := p.observeNumber(cell)
	if !isNumber {
		p.notNumbers.add(cell)
	}
	if isNumber && len(cell) != len("20240501") || !p.observeDate(cell, isNumber) {
		p.notDates.add(cell)
	}
}

func (p *profile) observeNumber(cell string) bool {
	if isDigits(cell) {
		const mostDigits = 15 // what a spreadsheet keeps
		p.numbers++
		p.whole++
		p.padded += count(len(cell) > 1 && cell[0] == '0')
		p.long += count(len(cell) > mostDigits)
		return true
	}
	number := cell
	if cell[0] > '9' {
		number = limitSign.ReplaceAllString(cell, "")
	}
	withPoint, pointErr := tabular.Number(number, tabular.DecimalPoint)
	withComma, commaErr := tabular.Number(number, tabular.DecimalComma)
	if withPoint == "" && withComma == "" {
		p.observeUnit(cell)
		return false
	}
	p.numbers++
	p.limits += count(number != cell)
	p.exotic += count(strings.ContainsAny(cell, "eE+., "))
	p.twoWayNumber = p.twoWayNumber || pointErr == nil && commaErr == nil && withPoint != withComma
	return true
}

// observeUnit looks for a number with a unit, for as long as all cells have had that one.
func (p *profile) observeUnit(cell string) {
	if p.suffixed != p.filled-1 {
		return
	}
	if match := numberWithUnit.FindStringSubmatch(cell); match != nil && isNumber(match[1]) && (p.suffix == "" || p.suffix == match[2]) {
		p.suffixed, p.suffix = p.suffixed+1, strings.Clone(match[2])
	}
}

func (p *profile) observeDate(cell string, isNumber bool) bool {
	dayFirst, _ := tabular.Date(cell, tabular.DayFirst)
	monthFirst, _ := tabular.Date(cell, tabular.MonthFirst)
	plain := max(dayFirst, monthFirst)
	if plain == "" {
		if plain = plainDate(cell); plain == "" {
			return false
		}
		p.shortYears++
		p.twoWayDate = true
	}
	p.dates++
	p.compactDates += count(isNumber)
	p.twoWayDate = p.twoWayDate || dayFirst != "" && monthFirst != "" && dayFirst != monthFirst
	_, clock, hasClock := strings.Cut(plain, "T")
	p.timed += count(hasClock)
	p.zoned += count(strings.ContainsAny(clock, "Z+-"))
	return true
}

// mostly reports whether n cells are so many that the others are likely to be mistakes or remarks.
func (p *profile) mostly(n int, others *tally) bool {
	return n > 0 && n*5 >= p.filled*4 && others.few()
}

func (p *profile) holds() tabular.Holds {
	switch {
	case p.mostly(p.numbers, &p.notNumbers):
		return tabular.Numbers
	case p.mostly(p.dates, &p.notDates):
		return tabular.Dates
	}
	return tabular.Texts
}

func count(is bool) int {
	if is {
		return 1
	}
	return 0
}

func isDigits(cell string) bool {
	return cell != "" && strings.IndexFunc(cell, func(r rune) bool { return r < '0' || r > '9' }) < 0
}

func isNumber(cell string) bool {
	withPoint, _ := tabular.Number(cell, tabular.DecimalPoint)
	withComma, _ := tabular.Number(cell, tabular.DecimalComma)
	return withPoint != "" || withComma != ""
}

// plainDate returns a cell as a date in the first order that fits, or "".
func plainDate(cell string) string {
	for _, order := range [...]tabular.DateOrder{tabular.DayFirst, tabular.MonthFirst, tabular.YearFirst} {
		if plain, _ := tabular.Date(cell, order.WithYearsFrom(anyCentury)); plain != "" {
			return plain
		}
	}
	return ""
}
