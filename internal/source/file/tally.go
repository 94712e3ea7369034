package file

import (
	"fmt"
	"strings"

	"github.com/niclstream/niclstream/worksheet/tabular"
)

// A reading is one of the two ways to read dates, or numbers.
type reading int

const (
	undecided reading = iota - 1
	first             // the day first, or a decimal point
	second            // the month first, or a decimal comma
)

func (r reading) other() reading { return 1 - r }

// A witness is a cell that a message can point to.
type witness struct {
	line         int
	column, cell string
}

func (w witness) found() bool { return w.line != 0 }

func (w witness) String() string {
	return fmt.Sprintf("%s on line %d is %s", w.column, w.line, quote(w.cell))
}

// A tally is what the cells of a column, or of many, show of how to read them.
type tally struct {
	only    [2]int // cells that have only this reading
	example [2]witness
	// either holds the first cell that reads both ways. For numbers there are
	// two: one with a point, one with a comma.
	either [2]witness
	// grouped tells that a cell with only this reading has a thousands separator.
	grouped [2]bool
	// whole tells that the column's field takes no fractions, and unmarked that a cell has neither mark.
	whole, unmarked bool
	years           shortYears
}

func (t *tally) count(fitsFirst, fitsSecond bool, cell witness, kind reading) {
	keep := func(slot *witness) {
		if !slot.found() {
			*slot = cell
		}
	}
	switch {
	case fitsFirst && fitsSecond:
		keep(&t.either[kind])
	case fitsFirst:
		t.only[first]++
		keep(&t.example[first])
	case fitsSecond:
		t.only[second]++
		keep(&t.example[second])
	}
}

// observeDate takes the two orders as the sender's options complete them.
func (t *tally) observeDate(cell witness, given [2]tabular.DateOrder) {
	if startsWithYear(cell.cell) {
		return
	}
	dayFirst, dayErr := tabular.Date(cell.cell, orders[first])
	monthFirst, monthErr := tabular.Date(cell.cell, orders[second])
	if dayErr != nil && monthErr != nil {
		t.years.observe(cell)
		dayFirst, dayErr = tabular.Date(cell.cell, given[first])
		monthFirst, monthErr = tabular.Date(cell.cell, given[second])
	}
	if dayFirst != monthFirst {
		t.count(dayErr == nil, monthErr == nil, cell, first)
	}
}

func startsWithYear(cell string) bool {
	return len(cell) > 4 && cell[4] == '-' && cell[2] != '-' && cell[1] != '-'
}

func (t *tally) observeNumber(cell witness) {
	point, comma := strings.IndexByte(cell.cell, '.'), strings.IndexByte(cell.cell, ',')
	if point < 0 && comma < 0 {
		t.unmarked = t.unmarked || cell.cell != "" && cell.cell != "NA"
		return
	}
	withPoint, pointErr := tabular.Number(cell.cell, tabular.DecimalPoint)
	if comma < 0 && pointErr == nil && withPoint == cell.cell && len(cell.cell)-point < 4 {
		t.count(true, false, cell, first) // the common case: too few digits for a thousand
		return
	}
	_, commaErr := tabular.Number(cell.cell, tabular.DecimalComma)
	kind := first
	if comma >= 0 {
		kind = second
	}
	t.count(pointErr == nil, commaErr == nil, cell, kind)
	t.grouped[first] = t.grouped[first] || pointErr == nil && commaErr != nil && comma >= 0
	t.grouped[second] = t.grouped[second] || commaErr == nil && pointErr != nil && point >= 0
}

// leaning returns the reading that most cells show.
func (t *tally) leaning() reading {
	switch {
	case t.only[first] > t.only[second]:
		return first
	case t.only[second] > t.only[first]:
		return second
	}
	return undecided
}

func (t *tally) mixed() bool { return t.only[first] > 0 && t.only[second] > 0 }

// unclear returns the first cell that reads both ways.
func (t *tally) unclear() witness { return earlier(t.either[first], t.either[second]) }

func earlier(a, b witness) witness {
	if !a.found() || b.found() && b.line < a.line {
		return b
	}
	return a
}

func sum(columns []*tally) *tally {
	var all tally
	for _, column := range columns {
		for r := range all.only {
			all.only[r] += column.only[r]
			all.example[r] = earlier(all.example[r], column.example[r])
			all.either[r] = earlier(all.either[r], column.either[r])
			all.grouped[r] = all.grouped[r] || column.grouped[r]
		}
	}
	return &all
}

// quote returns a cell or a header for a message, shortened if long.
func quote(text string) string {
	const most = 60
	if len(text) > most {
		text = strings.ToValidUTF8(text[:most], "") + "…"
	}
	return fmt.Sprintf("%q", text)
}
