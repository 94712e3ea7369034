package tabular

import (
	"archive/zip"
	"bufio"
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"
)

// rowDepth tells worksheet/sheetData/row from the rows that anchor drawings.
const rowDepth = 3

// xlsxScanner streams the rows of one sheet.
type xlsxScanner struct {
	book    *workbook
	decoder *partDecoder
	line    int
	cells   []sheetCell
	size    int // of the row's text
}

func (w *workbook) scan(part *zip.File) (sheetScanner, []merge, error) {
	merges, known := w.merges[part]
	if !known {
		var err error
		if merges, err = readMerges(part); err != nil {
			return nil, nil, err
		}
		w.merges = map[*zip.File][]merge{part: merges}
	}
	decoder, err := newPartDecoder(part)
	return &xlsxScanner{book: w, decoder: decoder}, merges, err
}

func (s *xlsxScanner) progress() float64 {
	return float64(s.decoder.InputOffset()) / float64(max(s.decoder.size, 1))
}

func (s *xlsxScanner) scanRow() (int, []sheetCell, error) {
	for {
		token, err := s.decoder.token()
		switch token := token.(type) {
		case xml.StartElement:
			err = s.start(token)
		case xml.EndElement:
			if token.Name.Local == "row" && s.decoder.depth == rowDepth-1 {
				return s.line, s.cells, nil
			}
		}
		if err != nil {
			return s.line, nil, err
		}
	}
}

func (s *xlsxScanner) start(element xml.StartElement) error {
	switch element.Name.Local {
	case "row":
		if s.decoder.depth != rowDepth {
			return nil
		}
		s.cells, s.size = s.cells[:0], 0
		line, err := strconv.Atoi(attribute(element, "r"))
		if err != nil {
			line = s.line + 1
		}
		if line <= s.line {
			return errors.New("its rows are out of order")
		}
		s.line = line
	case "c":
		return s.readCell(element)
	}
	return nil
}

func (s *xlsxScanner) readCell(element xml.StartElement) error {
	next := 0
	if len(s.cells) > 0 {
		next = s.cells[len(s.cells)-1].column + 1
	}
	column := next
	if reference := attribute(element, "r"); reference != "" {
		column, _ = parseReference(reference)
	}
	if column < next || column >= MaxColumns {
		return errors.New("its cells are out of order")
	}
	cellType, style := attribute(element, "t"), attribute(element, "s")
	c, err := s.decoder.content()
	if err != nil {
		return err
	}
	if c.isInline {
		cellType = "str"
	}
	cell, err := s.book.value(c, cellType, style)
	if err != nil {
		return err
	}
	if s.size += len(cell.text); s.size > MaxRowBytes {
		return errRowTooLong(s.line)
	}
	cell.column, cell.formula = column, c.hasFormula
	cell.zero = c.hasFormula && cellType != "s" && strings.Trim(c.text, "0.") == ""
	s.cells = append(s.cells, cell)
	return nil
}

// value returns a cell. A formula gives the result that was saved with it.
func (w *workbook) value(c content, cellType, style string) (sheetCell, error) {
	switch {
	case c.hasFormula && (!c.hasValue || c.text == "" && cellType != "str"):
		return sheetCell{kind: uncalculatedCell}, nil
	case c.text == "":
		return sheetCell{}, nil
	}
	switch cellType {
	case "s":
		text, err := w.strings.get(c.text)
		return sheetCell{text: text}, err
	case "b":
		return booleanCell(c.text != "0" && c.text != "false"), nil
	case "e":
		return sheetCell{text: c.text, kind: ErrorCell}, nil
	case "d":
		if day, clock, _ := strings.Cut(c.text, "T"); !w.format(style).clock && strings.Trim(clock, "0:.Z") == "" {
			return sheetCell{text: day, note: NoteDate}, nil
		}
		// A spreadsheet's dates have no zone, though some writers add Z.
		return sheetCell{text: strings.TrimSuffix(c.text, "Z"), note: NoteDate}, nil
	case "", "n":
		return w.format(style).cell(c.text, w.date1904)
	}
	return sheetCell{text: c.text}, nil
}

func booleanCell(value bool) sheetCell {
	if value {
		return sheetCell{text: "TRUE"}
	}
	return sheetCell{text: "FALSE"}
}

func (w *workbook) format(style string) cellFormat {
	i, _ := strconv.Atoi(style) // a cell without a style has style 0
	if i < 0 || i >= len(w.formats) {
		return cellFormat{}
	}
	return w.formats[i]
}

var mergeTag = regexp.MustCompile(`^(?:\w+:)?mergeCell\s[^>]*?\bref\s*=\s*["']([^"':]*):([^"']*)`)

// readMerges reads ahead, since a sheet lists its merged cells after its rows.
// Looking only at the start of each tag takes a fraction of the time of decoding.
func readMerges(part *zip.File) ([]merge, error) {
	content, err := part.Open() // it holds nothing that needs closing
	if err != nil {
		return nil, err
	}
	var merges []merge
	for in := bufio.NewReaderSize(content, blockSize); ; {
		tag, err := in.ReadSlice('<')
		if errors.Is(err, io.EOF) {
			return sortMerges(merges), nil
		} else if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return nil, err
		}
		if !bytes.Contains(tag, []byte("mergeCell")) {
			continue
		}
		if corners := mergeTag.FindSubmatch(tag); corners != nil {
			column, first := parseReference(string(corners[1]))
			_, last := parseReference(string(corners[2]))
			if merges, err = addMerge(merges, merge{column, first, last}); err != nil {
				return nil, err
			}
		}
	}
}

// parseReference reads "C7" as column 2 and line 7. The column is -1 if missing.
func parseReference(reference string) (column, line int) {
	for reference != "" && reference[0]-'A' < 26 && column <= MaxColumns {
		column, reference = column*26+int(reference[0]-'A')+1, reference[1:]
	}
	line, _ = strconv.Atoi(reference)
	return column - 1, line
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
