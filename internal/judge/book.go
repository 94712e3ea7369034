package judge

import (
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
)

// A Book is the workbook that records are judged by.
type Book struct {
	*worksheet.Workbook
	// Currency has when it became the current revision, and which stored rows it outdates. It is zero for a draft.
	record.Currency
}

// A Table is where a record belongs. When the workbook lacks it, Sheet is nil,
// and its names are those that the record came with.
type Table struct {
	Product, Name string
	Sheet         *worksheet.Worksheet
}

// Table finds a table by its names, or by their subject tokens.
func (b *Book) Table(product, name string) Table {
	if sheet := b.Route(worksheet.Token(product), worksheet.Token(name)); sheet != nil {
		return tableOf(sheet)
	}
	return Table{Product: product, Name: name}
}

func tableOf(sheet *worksheet.Worksheet) Table { return Table{sheet.Product(), sheet.Table(), sheet} }
