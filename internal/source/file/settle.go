package file

import (
	"slices"
	"strings"

	"github.com/niclstream/niclstream/worksheet/tabular"
)

// A file has one date order and one decimal mark. Only a cell that reads both
// ways can be misread, so only such a cell refuses a file: when nothing shows
// the way, or when other cells show both. A cell that merely goes against the
// file's way fails by itself, later.

var (
	orders     = [...]tabular.DateOrder{first: tabular.DayFirst, second: tabular.MonthFirst}
	orderWords = [...]string{first: "the day first", second: "the month first"}
	marks      = [...]tabular.DecimalMark{first: tabular.DecimalPoint, second: tabular.DecimalComma}
	markWords  = [...]string{first: "a decimal point", second: "a decimal comma"}
)

const (
	orderFlags = "--date-order dmy or --date-order mdy"
	markFlags  = "--decimal point or --decimal comma"
)

func (f *File) settleDates(columns []*tally, given tabular.DateOrder) (tabular.DateOrder, error) {
	if given != "" {
		return given, f.checkGiven(columns, reading(slices.Index(orders[:], given)), "--date-order "+string(given), orderWords)
	}
	all := sum(columns)
	switch unclear := all.unclear(); {
	case !all.mixed() && all.leaning() != unsettled:
		return orders[all.leaning()], f.checkAlike(columns, all.leaning())
	case !unclear.found():
		return "", nil
	case all.mixed():
		return "", f.conflict(unclear, all, orderWords, f.usableOrders(columns))
	default:
		return "", f.fault(unclear.line, "%s is %s, and no date in the file shows whether the day or the month comes first; give %s",
			unclear.column, quote(unclear.cell), orderFlags)
	}
}

// usableOrders returns the flags to advise, or "" if each would be refused.
func (f *File) usableOrders(columns []*tally) string {
	if f.checkGiven(columns, first, "", orderWords) != nil && f.checkGiven(columns, second, "", orderWords) != nil {
		return ""
	}
	return orderFlags
}

// checkAlike lets one column settle another only if they are written alike:
// 27.10.2019 beside 03/04/2019 has come from elsewhere.
func (f *File) checkAlike(columns []*tally, order reading) error {
	separator := func(w witness) string {
		rest := strings.TrimLeft(tabular.Trim(w.cell), "0123456789")
		return rest[:min(len(rest), 1)]
	}
	for _, column := range columns {
		unclear := column.unclear()
		alike := func(other *tally) bool { return separator(other.example[order]) == separator(unclear) }
		if unclear.found() && column.leaning() != order && !slices.ContainsFunc(columns, alike) {
			return f.fault(unclear.line, "%s is %s, and no date written that way shows whether the day or the month comes first; give %s",
				unclear.column, quote(unclear.cell), orderFlags)
		}
	}
	return nil
}

// settleNumbers takes the mark that goes with the file's format: a comma with
// semicolons, else a point. It is no proof, but a second witness.
func (f *File) settleNumbers(columns []*tally, given tabular.DecimalMark, usual reading) (tabular.DecimalMark, error) {
	if given != "" {
		return given, f.checkGiven(columns, reading(slices.Index(marks[:], given)), "--decimal "+string(given), markWords)
	}
	all := sum(columns)
	if all.mixed() {
		return f.settleMixedNumbers(columns, all)
	}
	mark, doubtful := all.leaning(), all.unclear()
	switch {
	case mark == unsettled && usual == first:
		doubtful = all.either[second] // 1.234 is what it seems
	case mark == unsettled:
	case mark == usual || all.grouped[mark]:
		doubtful = witness{}
	default:
		doubtful = all.either[mark.other()] // a stray 1,5 must not make a thousand of 1.234
	}
	if doubtful.found() {
		return "", f.fault(doubtful.line, "%s is %s, and the file does not show whether that has a decimal mark or a thousands separator; give %s",
			doubtful.column, quote(doubtful.cell), markFlags)
	}
	if mark == unsettled {
		return "", nil
	}
	return marks[mark], nil
}

// settleMixedNumbers settles a file that has both marks. Nothing in it is read
// as a thousands separator unless it can only be one.
func (f *File) settleMixedNumbers(columns []*tally, all *tally) (tabular.DecimalMark, error) {
	// With no mark, each column keeps its own way. Within a column, the odd ones are mistakes.
	mark, result := first, tabular.DecimalMark("")
	if slices.ContainsFunc(columns, (*tally).mixed) {
		if mark = all.leaning(); mark == unsettled {
			mark = first
		}
		result = marks[mark]
	}
	for _, column := range columns {
		if column.either[mark.other()].found() || column.either[mark].found() && column.leaning() != mark {
			return "", f.conflict(column.unclear(), all, markWords, markFlags)
		}
	}
	return result, nil
}

// checkGiven refuses a flag that a whole column speaks against, if that would
// misread some of its cells.
func (f *File) checkGiven(columns []*tally, given reading, flag string, words [2]string) error {
	for _, column := range columns {
		if unclear := column.unclear(); unclear.found() && column.leaning() == given.other() {
			return f.fault(unclear.line, "%s is %s, which %s would read with %s, but %s, with %s; correct the flag, or write the whole file one way",
				unclear.column, quote(unclear.cell), flag, words[given], column.example[given.other()], words[given.other()])
		}
	}
	return nil
}

func (f *File) conflict(unclear witness, all *tally, words [2]string, flags string) error {
	if flags != "" {
		flags = ", or give " + flags
	}
	return f.fault(unclear.line, "%s is %s, which reads two ways, and the file has both: %s, with %s, and %s, with %s; write the whole file one way%s",
		unclear.column, quote(unclear.cell), all.example[first], words[first], all.example[second], words[second], flags)
}
