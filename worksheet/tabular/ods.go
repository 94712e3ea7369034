package tabular

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"io"
	"strconv"
	"strings"
)

// Limits of an ODS file, whose sheets all stand in one part.
const (
	maxODSStyles = 100_000 // of hidden sheets and raised text
	maxODSLines  = 1 << 24 // as many as LibreOffice allows
	// maxODSSkipped bounds the bytes that are passed over to reach every sheet.
	maxODSSkipped = 8 * MaxUnpackedBytes
)

// odsBook is an open OpenDocument spreadsheet. Go's libraries for the format
// load a whole document, and write out its repeated rows without a limit.
type odsBook struct {
	content        *zip.File
	hidden, raised map[string]bool // the names of such styles
}

func openODS(parts archive) ([]sheet, error) {
	if isEncryptedODS(parts) {
		return nil, &Error{Message: hasPassword}
	}
	if parts["content.xml"] == nil {
		return nil, &Error{Message: notSpreadsheet}
	}
	b := &odsBook{content: parts["content.xml"], hidden: map[string]bool{}, raised: map[string]bool{}}
	sheets, err := b.readIndex()
	for i := range sheets {
		// Spreadsheet programs save their settings, and libraries don't.
		sheets[i].mayBeUncalculated = parts["settings.xml"] == nil
	}
	return sheets, err
}

func isEncryptedODS(parts archive) bool {
	var manifest struct {
		Encryption *struct{} `xml:"file-entry>encryption-data"`
	}
	return decodePart(parts["meta-inf/manifest.xml"], &manifest) == nil && manifest.Encryption != nil
}

// readIndex finds the styles that matter, and where each sheet starts.
func (b *odsBook) readIndex() ([]sheet, error) {
	const tableDepth = 4 // document-content/body/spreadsheet/table
	d, err := newPartDecoder(b.content)
	if err != nil {
		return nil, err
	}
	var sheets []sheet
	style, isSpreadsheet, skipped := "", false, int64(0)
	for {
		offset := d.InputOffset()
		token, err := d.token()
		switch {
		case errors.Is(err, io.EOF) && !isSpreadsheet:
			return nil, &Error{Message: notSpreadsheet}
		case errors.Is(err, io.EOF):
			return sheets, nil
		case err != nil:
			return nil, err
		}
		element, _ := token.(xml.StartElement)
		switch name := element.Name.Local; {
		case name == "style":
			style = attribute(element, "name")
		case name == "table-properties" && attribute(element, "display") == "false":
			b.hidden[style] = true
		case name == "text-properties" && isRaisedPosition(attribute(element, "text-position")):
			b.raised[style] = true
		case name == "spreadsheet":
			isSpreadsheet = true
		case name == "table" && d.depth == tableDepth:
			skipped += offset
			sheets = append(sheets, sheet{
				name: attribute(element, "name"), hidden: b.hidden[attribute(element, "style-name")],
				open: func() (sheetScanner, []merge, error) { return b.scan(offset) },
			})
		}
		if len(sheets) > maxSheets {
			return nil, errTooManySheets()
		}
		if skipped > maxODSSkipped || len(b.hidden)+len(b.raised) > maxODSStyles {
			return nil, fault(0, "the file has too many large sheets, or too many styles; copy the table into a new file")
		}
	}
}

// isRaisedPosition reads a position such as "super 58%" or "33% 58%".
func isRaisedPosition(position string) bool {
	return strings.HasPrefix(position, "super") || position != "" && position[0] != '0' && isDigit(position[0])
}

// odsScanner streams the rows of one sheet.
type odsScanner struct {
	book    *odsBook
	decoder *partDecoder
	line    int
	cells   []sheetCell
	column  int // of the next cell
	repeats int // how many more times the row stands
	// The sizes of the row and of the sheet so far, with repeats written out.
	rowBytes, sheetBytes int64
}

func (b *odsBook) scan(offset int64) (sheetScanner, []merge, error) {
	d, err := newPartDecoder(b.content)
	if err == nil {
		_, err = io.CopyN(io.Discard, d.in, offset)
	}
	if err == nil {
		_, err = d.token() // the start of the table
	}
	return &odsScanner{book: b, decoder: d}, nil, err
}

func (s *odsScanner) progress() float64 {
	return float64(s.decoder.InputOffset()) / float64(max(s.decoder.size, 1))
}

func (s *odsScanner) scanRow() (int, []sheetCell, error) {
	for s.repeats == 0 {
		if s.decoder.depth == 0 {
			return s.line, nil, io.EOF
		}
		if err := s.step(); err != nil {
			return s.line + 1, nil, err
		}
	}
	s.line, s.repeats = s.line+1, s.repeats-1
	if s.sheetBytes += s.rowBytes; s.sheetBytes > MaxUnpackedBytes || s.line > maxODSLines {
		return s.line, nil, errTooLargeUnpacked()
	}
	return s.line, s.cells, nil
}

// step reads the sheet's next token, and the whole row if that starts one.
func (s *odsScanner) step() error {
	token, err := s.decoder.token()
	element, _ := token.(xml.StartElement)
	switch element.Name.Local {
	case "shapes":
		return s.decoder.skip()
	case "table-row":
		times := count(element, "number-rows-repeated", maxODSLines)
		if err := s.readRow(); err != nil {
			return err
		}
		if len(s.cells) == 0 {
			s.line = min(s.line+times, maxODSLines)
		} else {
			s.repeats = times
		}
	}
	return err
}

// count returns an attribute that says how many there are, from 1 to most.
func count(element xml.StartElement, name string, most int) int {
	n, _ := strconv.Atoi(attribute(element, name)) // without it there is one
	return min(max(n, 1), most)
}

func (s *odsScanner) readRow() error {
	s.cells, s.column, s.rowBytes = s.cells[:0], 0, 0
	for depth := s.decoder.depth; s.decoder.depth >= depth; {
		token, err := s.decoder.token()
		if element, ok := token.(xml.StartElement); ok {
			err = s.readCells(element)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// readCells reads an element that stands for one cell or for several alike.
func (s *odsScanner) readCells(element xml.StartElement) error {
	times := count(element, "number-columns-repeated", MaxColumns+1)
	first := s.column
	s.column = min(s.column+times, MaxColumns+1)
	if element.Name.Local != "table-cell" {
		return s.decoder.skip() // it is covered by a merged cell
	}
	shown, err := s.shownText()
	if err != nil {
		return err
	}
	cell, err := odsCell(element, shown)
	if err != nil || cell == (sheetCell{}) {
		return err
	}
	if s.column > MaxColumns {
		return tooManyCells(s.line + 1)
	}
	cell.below = count(element, "number-rows-spanned", maxODSLines) - 1
	for cell.column = first; cell.column < s.column; cell.column++ {
		s.cells = append(s.cells, cell)
	}
	if s.rowBytes += int64(times) * int64(len(cell.text)+len(cell.shown)+leastCellBytes); s.rowBytes > MaxRowBytes {
		return errRowTooLong(s.line + 1)
	}
	return nil
}

// shownText reads to the end of a cell, and returns its paragraphs.
func (s *odsScanner) shownText() (string, error) {
	var text []byte
	paragraphs, raisedDepth := 0, 0
	for depth := s.decoder.depth; s.decoder.depth >= depth; {
		token, err := s.decoder.token()
		switch token := token.(type) {
		case xml.StartElement:
			switch name := token.Name.Local; {
			case name == "p" || name == "h":
				if paragraphs++; paragraphs > 1 {
					text = append(text, '\n')
				}
			case s.decoder.depth == depth+1 || name == "annotation":
				err = s.decoder.skip() // a comment or a drawing
			case name == "span" && raisedDepth == 0 && s.book.raised[attribute(token, "style-name")]:
				text, raisedDepth = append(text, raisedMark...), s.decoder.depth
			default:
				text = append(text, spacing(token)...)
			}
		case xml.EndElement:
			if s.decoder.depth < raisedDepth {
				text, raisedDepth = append(text, raisedMark...), 0
			}
		case xml.CharData:
			if s.decoder.depth > depth {
				text = append(text, token...)
			}
		}
		if err != nil {
			return "", err
		}
		if len(text) > MaxRowBytes {
			return "", errCellTooLong()
		}
	}
	return string(text), nil
}

// spacing returns the white space that an element stands for, if any.
func spacing(element xml.StartElement) string {
	switch element.Name.Local {
	case "s":
		return strings.Repeat(" ", count(element, "c", MaxRowBytes+1))
	case "tab":
		return "\t"
	case "line-break":
		return "\n"
	}
	return ""
}
