package tabular

import (
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
)

// rowDepth tells worksheet/sheetData/row from the rows that anchor drawings.
const rowDepth = 3

// sheetRows streams the rows of one sheet.
type sheetRows struct {
	book    *workbook
	table   *table // nil while the header is being looked for
	decoder *partDecoder
	row     rawRow
	size    int          // of the row's text
	rounded map[int]bool // the columns already warned of
}

func (w *workbook) rows(s sheet, t *table) (source, error) {
	decoder, err := newPartDecoder(s.part)
	if err != nil {
		return nil, damaged(0, err)
	}
	return &sheetRows{book: w, table: t, decoder: decoder, row: rawRow{kinds: []Kind{}}}, nil
}

func (s *sheetRows) progress() float64 {
	return float64(s.decoder.InputOffset()) / float64(max(s.decoder.size, 1))
}

func (s *sheetRows) next() (*rawRow, error) {
	for {
		token, err := s.decoder.token()
		if errors.Is(err, io.EOF) {
			return nil, io.EOF
		}
		switch token := token.(type) {
		case xml.StartElement:
			err = s.start(token)
		case xml.EndElement:
			if token.Name.Local == "row" && s.decoder.depth == rowDepth-1 {
				return &s.row, nil
			}
		}
		if err != nil {
			return nil, damaged(s.row.line, err)
		}
	}
}

func (s *sheetRows) start(element xml.StartElement) error {
	switch element.Name.Local {
	case "row":
		if s.decoder.depth != rowDepth {
			return nil
		}
		s.row.cells, s.row.kinds, s.size = s.row.cells[:0], s.row.kinds[:0], 0
		line, err := strconv.Atoi(attribute(element, "r"))
		if err != nil {
			line = s.row.line + 1
		}
		if line <= s.row.line {
			return errors.New("its rows are out of order")
		}
		s.row.line = line
	case "c":
		return s.readCell(element)
	case "mergeCell":
		return s.checkMerge(attribute(element, "ref"))
	}
	return nil
}

func (s *sheetRows) readCell(element xml.StartElement) error {
	column := len(s.row.cells)
	if reference := attribute(element, "r"); reference != "" {
		column, _ = parseReference(reference)
	}
	if column < len(s.row.cells) || column >= MaxColumns {
		return errors.New("its cells are out of order")
	}
	cellType, style := attribute(element, "t"), attribute(element, "s")
	c, err := s.decoder.content()
	if err != nil {
		return err
	}
	text, kind, err := s.book.value(c, cellType, style)
	if err != nil {
		return err
	}
	if s.size += len(text); s.size > MaxRowBytes {
		return fault(s.row.line, "the row is longer than the limit of %d MiB", MaxRowBytes>>20)
	}
	if kind == NumberCell && countDigits(text) > keptDigits {
		s.warnOfRounding(column, text)
	}
	for len(s.row.cells) < column {
		s.row.cells, s.row.kinds = append(s.row.cells, ""), append(s.row.kinds, TextCell)
	}
	s.row.cells, s.row.kinds = append(s.row.cells, text), append(s.row.kinds, kind)
	return nil
}

// warnOfRounding points at what may be a barcode that lost its last digits when
// the spreadsheet took it for a number.
func (s *sheetRows) warnOfRounding(column int, text string) {
	if s.rounded[column] || !s.isWanted(column, s.row.line) {
		return
	}
	if s.rounded == nil {
		s.rounded = map[int]bool{}
	}
	s.rounded[column] = true
	s.table.warn(fault(s.row.line, "cell %s%d is the number %.40s, of which a spreadsheet keeps only %d digits; "+
		"if the column holds IDs or barcodes, format it as text, and enter them again", columnName(column), s.row.line, text, keptDigits))
}

// isWanted reports whether a cell is data that the caller may use.
func (s *sheetRows) isWanted(column, line int) bool {
	if s.table == nil || line <= s.table.headerLine {
		return false
	}
	i := slices.Index(s.table.columns, column)
	return i >= 0 && s.table.wants(i)
}

// value returns a cell's text. A formula gives the result that was saved with it.
func (w *workbook) value(c content, cellType, style string) (string, Kind, error) {
	switch {
	case c.hasFormula && (!c.hasValue || c.text == "" && cellType != "str"):
		return "", uncalculatedCell, nil
	case c.text == "":
		return "", TextCell, nil
	}
	switch cellType {
	case "s":
		text, err := w.strings.get(c.text)
		return text, TextCell, err
	case "b":
		if c.text == "0" || c.text == "false" {
			return "FALSE", TextCell, nil
		}
		return "TRUE", TextCell, nil
	case "e":
		return c.text, ErrorCell, nil
	case "d":
		if day, clock, _ := strings.Cut(c.text, "T"); !w.format(style).clock && strings.Trim(clock, "0:.Z") == "" {
			return day, TextCell, nil
		}
		// A spreadsheet's dates have no zone, though some writers add Z.
		return strings.TrimSuffix(c.text, "Z"), TextCell, nil
	case "", "n":
		return w.format(style).text(c.text, w.date1904)
	}
	return c.text, TextCell, nil
}

func (w *workbook) format(style string) cellFormat {
	i, _ := strconv.Atoi(style) // a cell without a style has style 0
	if i < 0 || i >= len(w.formats) {
		return cellFormat{}
	}
	return w.formats[i]
}

// checkMerge refuses a cell merged over rows of data. Only its first row holds
// the value, and whether the others share it is not ours to say.
func (s *sheetRows) checkMerge(cells string) error {
	from, to, _ := strings.Cut(cells, ":")
	column, firstLine := parseReference(from)
	_, lastLine := parseReference(to)
	if lastLine <= firstLine || !s.isWanted(column, firstLine) {
		return nil
	}
	return fault(firstLine, "the cells %s%d to %[1]s%[3]d are merged, so only the first has the value; unmerge them, and fill in each row", columnName(column), firstLine, lastLine)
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
