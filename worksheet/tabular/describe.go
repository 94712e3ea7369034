package tabular

import "fmt"

// Holds is the kind of value that a column is meant to hold.
type Holds uint8

// The kinds of column.
const (
	Unused Holds = iota // the caller ignores it
	Texts
	Numbers
	WholeNumbers
	Dates
)

// A Column is what the caller knows of a column of the header.
type Column struct {
	Holds Holds
	Unit  string
}

// Describe says what each column of [Reader.Header] is meant to hold, and goes
// back to the first row. With that the Reader tells a row of units from a
// record, and row names from a column that lacks its header. It also refuses
// what it would else only warn of: formulas that were never calculated, and
// text that is plainly Mac Roman.
func (r *Reader) Describe(columns []Column) error {
	t := r.table
	if len(columns) != len(t.header) {
		return fmt.Errorf("%s: %d columns are described, but the header has %d", r.name, len(columns), len(t.header))
	}
	t.described = columns
	if t.reconsider != nil {
		if err := t.reconsider(); err != nil {
			return named(r.name, err)
		}
	}
	return r.Rewind()
}

// fits reports whether a cell could stand in such a column.
func (h Holds) fits(cell string) bool {
	switch h {
	case Numbers:
		return isNumber(cell)
	case WholeNumbers:
		_, digits := cutSign(cell)
		_, whole := ungroup(digits, ",")
		return whole
	case Dates:
		return isDate(cell)
	default:
		return true
	}
}

func (h Holds) isTyped() bool { return h != Unused && h != Texts }

// isNumber reports whether a cell is a number with either decimal mark.
func isNumber(cell string) bool {
	plain, err := Number(cell, DecimalPoint)
	if err != nil {
		plain, _ = Number(cell, DecimalComma) // empty if it is none
	}
	return plain != ""
}

// isDate reports whether a cell is a date in either order.
func isDate(cell string) bool {
	plain, err := Date(cell, DayFirst.WithYearsFrom(2000))
	if err != nil {
		plain, _ = Date(cell, MonthFirst.WithYearsFrom(2000)) // empty if it is none
	}
	return plain != ""
}
