package file

import (
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/niclstream/niclstream/worksheet/tabular"
)

// Flags say what a file does not. Commands embed them.
type Flags struct {
	Table     string              `placeholder:"TABLE" help:"The table that the files belong to, as [PRODUCT/]TABLE. By default it is found from each file's name or header."`
	Lab       string              `placeholder:"LAB" help:"The lab that the files come from."`
	Upload    string              `placeholder:"NAME" help:"The name of the upload. By default it is the file's name."`
	DateOrder tabular.DateOrder   `placeholder:"dmy|mdy" help:"How to read a date such as 03/04/2019, if the file does not show it."`
	Decimal   tabular.DecimalMark `placeholder:"point|comma" help:"The decimal mark, if the file does not show whether 1,234 is more or less than 2."`
	Sheet     string              `placeholder:"NAME" help:"The sheet of an XLSX file, if several could be the table."`
	Encoding  string              `placeholder:"NAME" help:"The encoding of a file that is not UTF-8, UTF-16 or Windows-1252, such as macintosh or shift_jis."`
}

func (f Flags) validate() error {
	if order := f.DateOrder; order != "" && order != tabular.DayFirst && order != tabular.MonthFirst {
		return fmt.Errorf("--date-order is %q; it must be dmy or mdy", order)
	}
	if mark := f.Decimal; mark != "" && mark != tabular.DecimalPoint && mark != tabular.DecimalComma {
		return fmt.Errorf("--decimal is %q; it must be point or comma", mark)
	}
	if _, err := htmlindex.Get(f.Encoding); f.Encoding != "" && err != nil {
		return fmt.Errorf("--encoding is %q; it must be a name such as utf-8, windows-1252, macintosh or shift_jis", f.Encoding)
	}
	if !utf8.ValidString(f.Lab) || !utf8.ValidString(f.Upload) {
		return fmt.Errorf("--lab %q and --upload %q must be UTF-8 text", f.Lab, f.Upload)
	}
	return nil
}
