package file

import (
	"regexp"

	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// shortYears is what a column shows of its years of two digits.
type shortYears struct {
	example witness
	count   int
	// leading counts the cells that could also have the year first, as 27/10/19 could.
	leading        int
	leadingExample witness
}

// anyCentury serves to ask whether a cell is a date at all.
const anyCentury = 2000

var (
	dayFirstShort   = tabular.DayFirst.WithYearsFrom(anyCentury)
	monthFirstShort = tabular.MonthFirst.WithYearsFrom(anyCentury)
	yearFirstShort  = tabular.YearFirst.WithYearsFrom(anyCentury)

	twoDigitsFirst = regexp.MustCompile(`^\s*\d\d\D+\d`)
	monthByName    = regexp.MustCompile(`^\s*\d\d\W*\pL`)
)

func isDate(cell string, order tabular.DateOrder) bool {
	_, err := tabular.Date(cell, order)
	return err == nil
}

// observe takes a cell that is no date with the day first, nor with the month first.
func (y *shortYears) observe(cell witness) {
	yearFirst := isDate(cell.cell, yearFirstShort)
	if !yearFirst && !isDate(cell.cell, dayFirstShort) && !isDate(cell.cell, monthFirstShort) {
		return
	}
	y.example, y.count = earlier(y.example, cell), y.count+1
	if yearFirst && twoDigitsFirst.MatchString(cell.cell) && !monthByName.MatchString(cell.cell) {
		y.leadingExample, y.leading = earlier(y.leadingExample, cell), y.leading+1
	}
}

// mayLead reports whether the column could have its years first. A few cells
// that can't be read so prove nothing, since they may be mistakes.
func (y *shortYears) mayLead() bool { return y.leading*4 > y.count*3 }

// decideDatesAndYears sets the file's date order. The century is part of it only
// where a cell needs one, so the flag changes nothing in any other file.
func (t *tableFile) decideDatesAndYears(columns []*tally, options Options) (err error) {
	var short witness
	for _, column := range columns {
		short = earlier(short, column.years.example)
		if doubtful := column.years.leadingExample; options.YearsFrom != "" && options.DateOrder == "" && column.years.mayLead() {
			return t.fault(doubtful.line, "%s is %s, and the file does not show whether the day, the month or the year comes first; give %v",
				doubtful.column, quote(doubtful.cell), anyOrder)
		}
	}
	t.DateOrder, err = t.decideDates(columns, options.DateOrder)
	switch {
	case short.found() && options.YearsFrom != "":
		t.DateOrder = options.withYears(t.DateOrder)
		t.Choices += string(t.DateOrder)
		return err
	case short.found():
		t.warn(short.line, "%s is %s, whose year has two digits, so its row fails; give %v, the first of the hundred years that it may be in",
			short.column, quote(short.cell), option.YearsFrom)
	}
	if sum(columns).unclear().found() {
		t.Choices += string(t.DateOrder)
	}
	return err
}
