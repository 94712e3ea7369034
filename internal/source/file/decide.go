package file

import (
	"fmt"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// A file has one date order and one decimal mark, which are decided from its
// cells. A cell such as 03/04/2019 is unclear: it has two readings, so it could
// be misread silently. A file with an unclear cell is refused if its other cells
// show neither reading, or both. A clear cell that disagrees with the decision
// can't be misread, so only its own row fails, when it is evaluated.

var (
	orders     = [...]tabular.DateOrder{first: tabular.DayFirst, second: tabular.MonthFirst}
	orderWords = [...]string{first: "the day first", second: "the month first"}
	marks      = [...]tabular.DecimalMark{first: tabular.DecimalPoint, second: tabular.DecimalComma}
	markWords  = [...]string{first: "a decimal point", second: "a decimal comma"}
)

var (
	eitherOrder = option.DateOrder.Set(string(tabular.DayFirst), string(tabular.MonthFirst))
	anyOrder    = option.DateOrder.Set(string(tabular.DayFirst), string(tabular.MonthFirst), string(tabular.YearFirst))
	eitherMark  = option.Decimal.Set(string(tabular.DecimalPoint), string(tabular.DecimalComma))
)

func (f *File) decideDates(columns []*tally, given tabular.DateOrder) (tabular.DateOrder, error) {
	if given == tabular.YearFirst {
		return given, nil // no cell is read with the day or the month first by a guess
	}
	if given != "" {
		return given, f.checkGiven(columns, reading(slices.Index(orders[:], given)), option.DateOrder.Set(string(given)), orderWords)
	}
	all := sum(columns)
	switch unclear := all.unclear(); {
	case !all.mixed() && all.leaning() != undecided:
		return orders[all.leaning()], f.checkAlike(columns, all.leaning())
	case !unclear.found():
		return "", nil
	case all.mixed():
		return "", f.conflict(unclear, all, orderWords, f.orderAdvice(columns))
	default:
		return "", f.fault(unclear.line, "%s is %s, and no date in the file shows whether the day or the month comes first; give %v",
			unclear.column, quote(unclear.cell), eitherOrder)
	}
}

// orderAdvice returns the option to advise, or nil if both orders would be refused.
func (f *File) orderAdvice(columns []*tally) *option.Mention {
	if f.checkGiven(columns, first, eitherOrder, orderWords) != nil && f.checkGiven(columns, second, eitherOrder, orderWords) != nil {
		return nil
	}
	return &eitherOrder
}

// checkAlike lets one column decide the order of another only if both use the
// same separator. 27.10.2019 says nothing about 03/04/2019, which another
// program probably wrote.
func (f *File) checkAlike(columns []*tally, order reading) error {
	separator := func(w witness) string {
		rest := strings.TrimLeft(tabular.Trim(w.cell), "0123456789")
		return rest[:min(len(rest), 1)]
	}
	for _, column := range columns {
		unclear := column.unclear()
		alike := func(other *tally) bool { return separator(other.example[order]) == separator(unclear) }
		if unclear.found() && column.leaning() != order && !slices.ContainsFunc(columns, alike) {
			return f.fault(unclear.line, "%s is %s, and no date written that way shows whether the day or the month comes first; give %v",
				unclear.column, quote(unclear.cell), eitherOrder)
		}
	}
	return nil
}

// decideNumbers finds the file's decimal mark. Files tend to have a comma if
// semicolons separate the cells, and else a point. That supports what the cells
// show, but proves nothing by itself.
func (f *File) decideNumbers(columns []*tally, given tabular.DecimalMark, separator byte) (tabular.DecimalMark, error) {
	usual := first
	if separator == ';' {
		usual = second
	}
	if given != "" {
		return given, f.checkGiven(columns, reading(slices.Index(marks[:], given)), option.Decimal.Set(string(given)), markWords)
	}
	all := sum(columns)
	if all.mixed() {
		return f.decideMixedNumbers(columns, all)
	}
	mark, doubtful := all.leaning(), all.unclear()
	switch {
	case mark == undecided && usual == first:
		doubtful = all.either[second] // 1.234 is what it seems
	case mark == undecided:
	case mark == usual || all.grouped[mark]:
		doubtful = f.checkThousands(columns, mark, separator)
	default:
		doubtful = all.either[mark.other()] // a stray 1,5 must not make a thousand of 1.234
	}
	if doubtful.found() {
		return "", f.fault(doubtful.line, "%s is %s, and the file does not show whether that has a decimal mark or a thousands separator; give %v",
			doubtful.column, quote(doubtful.cell), eitherMark)
	}
	if mark == undecided {
		return "", nil
	}
	return marks[mark], nil
}

// checkThousands returns a cell that the file's mark would make a thousand times
// larger without good reason. Columns come from different hands: 47.375 may stand
// beside 2,5. Where there is some reason but no proof in the column, it warns.
func (f *File) checkThousands(columns []*tally, mark reading, separator byte) (doubtful witness) {
	fileGroups := sum(columns).grouped[mark]
	for _, column := range columns {
		cell := column.either[mark.other()]
		proven := column.whole || column.grouped[mark] || mark == first && column.only[first] > 0
		// Few files with decimal commas have commas between their cells.
		likely := fileGroups || mark == first && (separator == ',' || column.unmarked)
		switch {
		case !cell.found() || proven:
		case likely:
			f.warn(cell.line, "%s is %s, which is read with a thousands separator, since the file's other numbers have %s",
				cell.column, quote(cell.cell), markWords[mark])
		default:
			doubtful = earlier(doubtful, cell)
		}
	}
	return doubtful
}

// decideMixedNumbers decides a file that has both marks. Nothing in it is read
// as a thousands separator unless it can only be one.
func (f *File) decideMixedNumbers(columns []*tally, all *tally) (tabular.DecimalMark, error) {
	// With no mark, each column keeps its own way. Within a column, the odd ones are mistakes.
	mark, result := first, tabular.DecimalMark("")
	if slices.ContainsFunc(columns, (*tally).mixed) {
		if mark = all.leaning(); mark == undecided {
			mark = first
		}
		result = marks[mark]
	}
	for _, column := range columns {
		if column.either[mark.other()].found() || column.either[mark].found() && column.leaning() != mark {
			return "", f.conflict(column.unclear(), all, markWords, &eitherMark)
		}
	}
	return result, nil
}

// checkGiven refuses the reading that the sender chose if most of a column's
// clear cells have the other one, since its unclear cells would be misread.
func (f *File) checkGiven(columns []*tally, given reading, setting option.Mention, words [2]string) error {
	for _, column := range columns {
		if unclear := column.unclear(); unclear.found() && column.leaning() == given.other() {
			return f.fault(unclear.line, "%s is %s, which %v would read with %s, but %s, with %s; correct the flag, or write the whole file one way",
				unclear.column, quote(unclear.cell), setting, words[given], column.example[given.other()], words[given.other()])
		}
	}
	return nil
}

// conflict refuses a file that shows both readings. advice may be nil.
func (f *File) conflict(unclear witness, all *tally, words [2]string, advice *option.Mention) error {
	problem := fmt.Sprintf("%s is %s, which reads two ways, and the file has both: %s, with %s, and %s, with %s; write the whole file one way",
		unclear.column, quote(unclear.cell), all.example[first], words[first], all.example[second], words[second])
	if advice == nil {
		return f.fault(unclear.line, "%s", problem)
	}
	return f.fault(unclear.line, "%s, or give %v", problem, *advice)
}
