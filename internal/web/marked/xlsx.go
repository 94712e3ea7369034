package marked

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/report"
)

const (
	dataSheet = "Data"
	// textFormat is Excel's "@", which keeps 007 and 1-2 as they are typed.
	textFormat = 49
	// mostComments bounds the notes, which take much time and memory. The colours have no bound.
	mostComments = 2000
)

var fills = map[string]string{
	"": "", "rejected": "F8B9B3", "waiting": "FCE3A1", "warning": "DAD3F7", "waived": "DAD3F7", "corrected": "C8E8D2",
}

type workbook struct {
	file     *excelize.File
	out      *excelize.StreamWriter
	styles   map[string]int
	written  int
	comments int
}

// XLSX writes the corrected rows as text cells. A marked cell has a colour, and a note that says why.
func (s *Sheet) XLSX(w io.Writer) error {
	if s.rows >= excelize.TotalRows || len(s.header) > excelize.MaxColumns {
		return invalid.Errorf("a sheet holds at most %s rows and %s columns; download the file as CSV",
			report.Number(excelize.TotalRows-1), report.Number(excelize.MaxColumns))
	}
	b := &workbook{file: excelize.NewFile(), styles: map[string]int{}}
	defer b.file.Close()
	if err := b.begin(len(s.header)); err != nil {
		return err
	}
	if err := b.add(&row{Cells: s.header}); err != nil {
		return err
	}
	if err := s.each(b.add); err != nil {
		return err
	}
	if err := b.out.Flush(); err != nil {
		return err
	}
	return b.file.Write(w)
}

func (b *workbook) begin(columns int) (err error) {
	const width = 20
	if err := b.file.SetSheetName(b.file.GetSheetName(0), dataSheet); err != nil {
		return err
	}
	for kind, colour := range fills {
		style := excelize.Style{NumFmt: textFormat}
		if colour != "" {
			style.Fill = excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{colour}}
		}
		if b.styles[kind], err = b.file.NewStyle(&style); err != nil {
			return err
		}
	}
	if b.out, err = b.file.NewStreamWriter(dataSheet); err != nil {
		return err
	}
	return errors.Join(b.out.SetColWidth(1, max(columns, 1), width),
		b.out.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}))
}

func (b *workbook) add(r *row) error {
	b.written++
	cells := make([]any, len(r.Cells))
	for i, text := range r.Cells {
		if len(text) > excelize.TotalCellChars && len(utf16.Encode([]rune(text))) > excelize.TotalCellChars {
			return invalid.Errorf("row %d has a cell that is too long for a sheet; download the file as CSV", b.written)
		}
		// What is wrong with no one column stands in the first.
		own := slices.DeleteFunc(slices.Clone(r.Marks), func(m mark) bool { return max(m.Column, 0) != i })
		kind, messages := "", make([]string, len(own))
		for j, m := range own {
			kind, messages[j] = cmp.Or(kind, m.Kind), m.Kind+": "+report.Printable(m.Message)
		}
		cells[i] = excelize.Cell{StyleID: b.styles[kind], Value: text}
		if err := b.comment(i+1, messages); err != nil {
			return err
		}
	}
	first, err := excelize.CoordinatesToCellName(1, b.written)
	if err != nil {
		return err
	}
	return b.out.SetRow(first, cells)
}

func (b *workbook) comment(column int, messages []string) error {
	if len(messages) == 0 || b.comments == mostComments {
		return nil
	}
	b.comments++
	cell, err := excelize.CoordinatesToCellName(column, b.written)
	if err != nil {
		return err
	}
	const width, height = 360, 120
	return b.file.AddComment(dataSheet, excelize.Comment{Cell: cell, Author: "niclstream", Text: strings.Join(messages, "\n"), Width: width, Height: height})
}
