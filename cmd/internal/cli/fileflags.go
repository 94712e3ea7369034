package cli

import (
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// FileFlags are the flags of every command that reads files of records.
type FileFlags struct {
	Table  string `placeholder:"TABLE" help:"The table that the files belong to, as [PRODUCT/]TABLE. By default it is found from each file's name or header."`
	Lab    string `placeholder:"LAB" help:"The lab that the files come from."`
	Upload string `placeholder:"NAME" help:"The name of the upload. By default it is the file's name."`
	ReadingFlags
}

// ReadingFlags say how to read a file that does not show it.
type ReadingFlags struct {
	DateOrder tabular.DateOrder   `placeholder:"dmy|mdy|ymd" help:"How to read a date such as 03/04/2019 or 19/04/03, if the file does not show it."`
	YearsFrom string              `placeholder:"YEAR" help:"Read a year of two digits as one of the hundred from this one on: with 1950, 77 is 1977 and 24 is 2024."`
	Decimal   tabular.DecimalMark `placeholder:"point|comma" help:"The decimal mark, if the file does not show whether 1,234 is more or less than 2."`
	Sheet     string              `placeholder:"NAME" help:"The sheet of a spreadsheet, if several could be the table."`
	Encoding  string              `placeholder:"NAME" help:"The encoding of a file that is not UTF-8, UTF-16 or Windows-1252, such as macintosh or shift_jis."`
}

// Options returns the flags as package file takes them.
func (f FileFlags) Options() file.Options {
	return file.Options{
		Table: f.Table, Lab: f.Lab, Upload: f.Upload,
		DateOrder: f.DateOrder, YearsFrom: f.YearsFrom, Decimal: f.Decimal, Sheet: f.Sheet, Encoding: f.Encoding,
	}
}
