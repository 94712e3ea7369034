package file

import (
	"time"

	"github.com/niclstream/niclstream/worksheet/tabular"
)

// A spreadsheet that expects the month first takes a typed 11/03/2024 for the
// third of November, and leaves 13/03/2024 as text. The other way round is alike.
// So the sign of it is a column whose stored dates all have a day up to 12,
// beside text dates that all have a later one.

// swapWatch looks for that sign in one column.
type swapWatch struct {
	ruledOut     bool
	stored, text witness // the first that would change if swapped, and the first text
	fromSheet    bool    // else the stored dates are text with the year first, as in a sheet saved as CSV
	// The days that the cells cover: the text, and the stored dates either way.
	texts, asStored, asSwapped span
}

type span struct{ from, to time.Time }

func (s *span) add(day time.Time) {
	if s.from.IsZero() || day.Before(s.from) {
		s.from = day
	}
	if day.After(s.to) {
		s.to = day
	}
}

// isNear reports whether s lies within a month of another span.
func (s *span) isNear(other span) bool {
	return !s.from.Before(other.from.AddDate(0, -1, 0)) && !s.to.After(other.to.AddDate(0, 1, 0))
}

func readDay(cell string, order tabular.DateOrder) (time.Time, bool) {
	plain, _ := tabular.Date(cell, order) // empty if it is no date
	day, err := time.Parse(time.DateOnly, plain[:min(len(plain), len(time.DateOnly))])
	return day, err == nil
}

func (w *swapWatch) observe(cell witness, isStored bool) {
	if w.ruledOut || cell.cell == "" {
		return
	}
	dayFirst, fitsDayFirst := readDay(cell.cell, dayFirstShort)
	monthFirst, fitsMonthFirst := readDay(cell.cell, monthFirstShort)
	switch {
	case fitsDayFirst && fitsMonthFirst && startsWithYear(cell.cell):
		w.observeStored(cell, dayFirst, isStored)
	case fitsDayFirst && fitsMonthFirst:
		// A spreadsheet would have converted this one too, unless it names its month.
		w.ruledOut = !dayFirst.Equal(monthFirst)
	case fitsDayFirst:
		w.text = earlier(w.text, cell)
		w.texts.add(dayFirst)
	case fitsMonthFirst:
		w.text = earlier(w.text, cell)
		w.texts.add(monthFirst)
	}
}

func (w *swapWatch) observeStored(cell witness, day time.Time, fromSheet bool) {
	const months = 12
	if w.ruledOut = day.Day() > months; w.ruledOut || day.Day() == int(day.Month()) {
		return
	}
	w.stored, w.fromSheet = earlier(w.stored, cell), w.fromSheet || fromSheet
	w.asStored.add(day)
	w.asSwapped.add(time.Date(day.Year(), time.Month(day.Day()), int(day.Month()), 0, 0, 0, 0, time.UTC))
}

// checkSwap refuses a column with the sign. It only warns if the dates fit the
// others better as they stand, or if nothing shows that a spreadsheet made them.
func (f *File) checkSwap(w *swapWatch) error {
	if w.ruledOut || !w.stored.found() || !w.text.found() {
		return nil
	}
	doubt := f.fault(w.stored.line, "%s is %s, but %s; a spreadsheet seems to have converted only the days up to 12, and swapped their day and month; "+
		"compare them with the original, and write the whole column as year-month-day", w.stored.column, quote(w.stored.cell), w.text)
	fitsAsStored, fitsSwapped := w.asStored.isNear(w.texts), w.asSwapped.isNear(w.texts)
	if w.fromSheet && (fitsSwapped || !fitsAsStored) {
		return doubt
	}
	f.Warnings = append(f.Warnings, *doubt)
	return nil
}
