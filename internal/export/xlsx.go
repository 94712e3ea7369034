package export

import (
	"archive/zip"
	"compress/flate"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/report"
)

// sheetRows is the most rows that an XLSX sheet holds under its header.
const sheetRows = excelize.TotalRows - 1

const (
	dataSheet       = "Data"
	dictionarySheet = "Dictionary"

	// Excel shows and keeps this many digits of a number, and no number of more than 308.
	excelDigits, excelExponent = 15, 307

	otherFormats = "CSV, Parquet and JSON Lines can hold it"
)

var (
	excelEpoch = time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	// Excel counts a 29 February 1900, so its earlier dates are off by one.
	excelFirstDay = time.Date(1900, 3, 1, 0, 0, 0, 0, time.UTC)
)

// writeXLSX writes nothing to w until the library has all the rows, in a temporary file.
func writeXLSX(w io.Writer, table *Table, source Source) error {
	count, err := source.Count()
	if err != nil {
		return err
	}
	if count > sheetRows {
		return invalid.Errorf("the export has %s, and an XLSX sheet holds only %s; %s, or filter the rows",
			report.Count(count, "row"), report.Number(sheetRows), otherFormats)
	}
	book, err := newSpreadsheet()
	if err != nil {
		return err
	}
	defer book.Close()
	if err := book.writeData(table, source); err != nil {
		return err
	}
	if err := book.writeDictionary(table); err != nil {
		return err
	}
	// Left to itself, the library builds the whole archive in memory.
	book.SetZipWriter(func(io.Writer) excelize.ZipWriter {
		archive := zip.NewWriter(w)
		archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) { return flate.NewWriter(w, flate.BestSpeed) })
		return archive
	})
	return book.Write(io.Discard)
}

type spreadsheet struct {
	*excelize.File
	headerStyle, dateStyle, timeStyle int
}

func newSpreadsheet() (*spreadsheet, error) {
	s := &spreadsheet{File: excelize.NewFile()}
	var errs [5]error
	errs[0] = s.SetSheetName(s.GetSheetName(0), dataSheet)
	_, errs[1] = s.NewSheet(dictionarySheet)
	s.headerStyle, errs[2] = s.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	s.dateStyle, errs[3] = s.NewStyle(&excelize.Style{CustomNumFmt: new("yyyy-mm-dd")})
	s.timeStyle, errs[4] = s.NewStyle(&excelize.Style{CustomNumFmt: new("yyyy-mm-dd hh:mm:ss")})
	return s, errors.Join(errs[:]...)
}

// begin starts a sheet with a header that stays in view.
func (s *spreadsheet) begin(name string, header []string) (*excelize.StreamWriter, error) {
	sheet, err := s.NewStreamWriter(name)
	if err != nil {
		return nil, err
	}
	const columnWidth = 20
	cells := make([]any, len(header))
	for i, title := range header {
		cells[i] = title
	}
	return sheet, errors.Join(
		sheet.SetColWidth(1, len(header), columnWidth),
		sheet.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}),
		sheet.SetRow("A1", cells, excelize.RowOpts{StyleID: s.headerStyle}))
}

func (s *spreadsheet) writeData(table *Table, source Source) error {
	header := make([]string, len(table.Columns))
	for i := range header {
		header[i] = table.Columns[i].Name
	}
	sheet, err := s.begin(dataSheet, header)
	if err != nil {
		return err
	}
	cells, line := make([]any, len(header)), 1
	err = table.eachRow(source, func(row *Row) (err error) {
		for i, value := range row.Cells {
			if cells[i], err = s.cell(table.Columns[i].Kind, value); err != nil {
				return invalid.Errorf("%s of record %s %v; %s", header[i], row.Outcome.RecordID, err, otherFormats)
			}
		}
		line++
		return sheet.SetRow("A"+strconv.Itoa(line), cells)
	})
	if err != nil {
		return err
	}
	return sheet.Flush()
}

// cell returns a value as the type that Excel has for it, or as text if that type would change it.
func (s *spreadsheet) cell(kind Kind, value Value) (any, error) {
	switch {
	case value == Blank:
		return nil, nil
	case value.isBoolean():
		return value == "true", nil
	case value.IsNumber() && fitsExcel(value):
		return strconv.ParseFloat(string(value), 64)
	case kind == Time || kind == Date:
		if t, ok := value.Time(kind); ok && !t.Before(excelFirstDay) && t.Nanosecond()%int(time.Millisecond) == 0 {
			days := float64(t.UnixMilli()-excelEpoch.UnixMilli()) / float64(24*time.Hour/time.Millisecond)
			if kind == Date {
				return excelize.Cell{StyleID: s.dateStyle, Value: days}, nil
			}
			return excelize.Cell{StyleID: s.timeStyle, Value: days}, nil
		}
	}
	text := value.String()
	return text, checkExcelText(text)
}

func fitsExcel(number Value) bool {
	whole, fraction := number.digits()
	return len(whole) <= excelExponent && len(fraction) <= excelExponent && len(strings.Trim(whole+fraction, "0")) <= excelDigits
}

// checkExcelText refuses what the library would silently cut or replace.
func checkExcelText(text string) error {
	if len(text) > excelize.TotalCellChars && len(utf16.Encode([]rune(text))) > excelize.TotalCellChars {
		return fmt.Errorf("is longer than the %s characters of an XLSX cell", report.Number(excelize.TotalCellChars))
	}
	for _, r := range text {
		if r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xfffe || r == 0xffff {
			return fmt.Errorf("has the control character %U, which can't be written to XLSX", r)
		}
	}
	return nil
}

func (s *spreadsheet) writeDictionary(table *Table) error {
	sheet, err := s.begin(dictionarySheet, []string{"field", "type", "units", "role", "codes", "description"})
	if err != nil {
		return err
	}
	for i, c := range table.Columns {
		codes := strings.Join(c.Codes, ListSeparator)
		if checkExcelText(codes) != nil {
			codes = report.Count(len(c.Codes), "code") + ", which the workbook lists"
		}
		if err := sheet.SetRow("A"+strconv.Itoa(i+2), []any{c.Name, c.TypeInWords(), c.Units, c.Roles.String(), codes, c.Description}); err != nil {
			return err
		}
	}
	return sheet.Flush()
}
