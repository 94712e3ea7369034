package file

import (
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
	Decimal   tabular.DecimalMark
	Sheet     string
	Encoding  string
}

func (o Options) validate() error {
	if order := o.DateOrder; order != "" && order != tabular.DayFirst && order != tabular.MonthFirst {
		return &option.ValueError{Name: option.DateOrder, Value: string(order), Want: "dmy or mdy"}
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
