package file

import (
	"strconv"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// Options say what a file does not show by itself. Each may be left empty.
type Options struct {
	// Table is [PRODUCT/]TABLE. By default it is found from the file's name or header.
	Table string
	Lab   string
	// Upload is by default the file's name.
	Upload    string
	DateOrder tabular.DateOrder
	// YearsFrom is the first of the hundred years that a year of two digits may be.
	YearsFrom string
	Decimal   tabular.DecimalMark
	Sheet     string
	Encoding  string
	// Mappings give fields to the columns that the workbook does not know, and Ask says when to ask for more.
	Mappings Mappings
	Ask      Asking
	// ListRepeatedKeys has a key twice listed in [File.RepeatedKeys], and not refused.
	ListRepeatedKeys bool
}

// withYears adds the century to an order, if one is given.
func (o Options) withYears(order tabular.DateOrder) tabular.DateOrder {
	if year, err := strconv.Atoi(o.YearsFrom); err == nil {
		return order.WithYearsFrom(year)
	}
	return order
}

// Validate returns the first option that has no meaning.
func (o Options) Validate() error {
	if order := o.DateOrder; order != "" && order != tabular.DayFirst && order != tabular.MonthFirst && order != tabular.YearFirst {
		return &option.ValueError{Name: option.DateOrder, Value: string(order), Want: "dmy, mdy or ymd"}
	}
	if year, err := strconv.Atoi(o.YearsFrom); o.YearsFrom != "" && (err != nil || year < 1000 || year > 9900) {
		return &option.ValueError{Name: option.YearsFrom, Value: o.YearsFrom, Want: "a year of four digits, such as 1950"}
	}
	if mark := o.Decimal; mark != "" && mark != tabular.DecimalPoint && mark != tabular.DecimalComma {
		return &option.ValueError{Name: option.Decimal, Value: string(mark), Want: "point or comma"}
	}
	if _, err := htmlindex.Get(o.Encoding); o.Encoding != "" && err != nil {
		return &option.ValueError{Name: option.Encoding, Value: o.Encoding, Want: "a name such as utf-8, windows-1252, macintosh or shift_jis"}
	}
	if !utf8.ValidString(o.Lab) || !utf8.ValidString(o.Upload) {
		return option.Errorf("%v %q and %v %q must be UTF-8 text", option.Lab, o.Lab, option.Upload, o.Upload)
	}
	return nil
}
