// Package starter tells a lab how to fill in a table: in words, and as an empty file.
package starter

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/worksheet"
)

// Fields returns the fields that people type. A script that sets a field only in some rows
// leaves the others to be typed if it sets a constant, or if the field is required.
func Fields(table *worksheet.Worksheet) []worksheet.Field {
	return slices.DeleteFunc(table.Fields(), func(f worksheet.Field) bool {
		typedElsewhere := isConditional(f.Create) && (fixedResult.MatchString(f.Create) || strings.Contains(f.Check, "REQUIRE"))
		return f.Derived || table.Computes(f.Name) && !typedElsewhere
	})
}

// Kind says in plain words what a field takes.
func Kind(field worksheet.Field) string {
	switch {
	case field.IsDay():
		return "date"
	case field.IsBoolean():
		return "yes or no"
	case field.IsDate():
		return "date and time"
	case field.Type == "real":
		return "number"
	case field.IsNumber():
		return "whole number"
	case field.Type == "uri":
		return "web address"
	}
	return "text"
}

// CSV writes the header, with the byte-order mark that makes Excel keep UTF-8.
func CSV(w io.Writer, table *worksheet.Worksheet) error {
	var header []string
	for _, field := range Fields(table) {
		header = append(header, report.SafeCell(field.Name))
	}
	if _, err := io.WriteString(w, "\ufeff"); err != nil {
		return err
	}
	out := csv.NewWriter(w)
	out.UseCRLF = true
	return out.WriteAll([][]string{header})
}

const (
	dataSheet = "Data"
	// listSheet is hidden, so that readers don't take it for the table.
	listSheet = "Lists"

	textFormat  = 49 // Excel's "@", which keeps 007 and 1-2 as they are typed
	promptRunes = 250
)

// XLSX writes a sheet whose columns have their formats, hints and lists of codes.
func XLSX(w io.Writer, table *worksheet.Worksheet) error {
	book := excelize.NewFile()
	defer book.Close()
	err := book.SetSheetName(book.GetSheetName(0), dataSheet)
	if err == nil {
		_, err = book.NewSheet(listSheet)
	}
	for i, field := range Fields(table) {
		if err == nil {
			err = addColumn(book, i+1, field)
		}
	}
	err = errors.Join(err, book.SetSheetVisible(listSheet, false),
		book.SetPanes(dataSheet, &excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}))
	if err != nil {
		return fmt.Errorf("make the template of %s: %w", table, err)
	}
	return book.Write(w)
}

func addColumn(book *excelize.File, number int, field worksheet.Field) error {
	column, err := excelize.ColumnNumberToName(number)
	if err != nil {
		return err
	}
	var cells excelize.Style
	switch {
	case field.IsDay():
		cells.CustomNumFmt = new("yyyy-mm-dd")
	case field.IsDate():
		cells.CustomNumFmt = new("yyyy-mm-dd hh:mm")
	case !field.IsNumber():
		cells.NumFmt = textFormat
	}
	cellStyle, cellErr := book.NewStyle(&cells)
	headStyle, headErr := book.NewStyle(&excelize.Style{NumFmt: textFormat, Font: &excelize.Font{Bold: true}})
	return errors.Join(cellErr, headErr,
		book.SetColStyle(dataSheet, column, cellStyle),
		book.SetColWidth(dataSheet, column, column, float64(min(max(len(field.Name)+3, 18), 60))),
		book.SetCellStr(dataSheet, column+"1", field.Name),
		book.SetCellStyle(dataSheet, column+"1", column+"1", headStyle),
		addHints(book, column, field))
}

// addHints says what a field takes and offers its codes, but refuses nothing: that is for the rules.
func addHints(book *excelize.File, column string, field worksheet.Field) error {
	hints := excelize.NewDataValidation(true)
	hints.SetSqref(fmt.Sprintf("%s2:%[1]s%d", column, excelize.TotalRows))
	demands, title := DemandsOf(field), ""
	if demands.Required {
		title = "Required"
	}
	lines := slices.Concat([]string{strings.TrimSuffix(Kind(field)+", in "+field.Units, ", in ")}, demands.Sentences, []string{field.Description})
	prompt := []rune(strings.TrimSpace(strings.Join(lines, "\n")))
	hints.SetInput(title, string(prompt[:min(len(prompt), promptRunes)]))
	if len(field.Codes) > 0 {
		if err := book.SetSheetCol(listSheet, column+"1", &field.Codes); err != nil {
			return err
		}
		hints.SetSqrefDropList(fmt.Sprintf("%s!$%s$1:$%[2]s$%d", listSheet, column, len(field.Codes)))
	}
	return book.AddDataValidation(dataSheet, hints)
}
