package tabular

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"
)

// partDecoder reads the XML tokens of a part, none larger than a row may be.
type partDecoder struct {
	*xml.Decoder
	in         *bufio.Reader
	size       uint64
	tokenBytes int
	depth      int
	equals     int // the = signs since the last <, of which each attribute has one
}

func newPartDecoder(part *zip.File) (*partDecoder, error) {
	content, err := part.Open() // it holds nothing that needs closing
	if err != nil {
		return nil, err
	}
	d := &partDecoder{in: bufio.NewReaderSize(content, blockSize), size: part.UncompressedSize64}
	d.Decoder = xml.NewDecoder(d)
	return d, nil
}

func (d *partDecoder) Read(p []byte) (int, error) { return d.in.Read(p) }

// ReadByte is how encoding/xml reads.
func (d *partDecoder) ReadByte() (byte, error) {
	if d.tokenBytes++; d.tokenBytes > MaxRowBytes {
		return 0, errCellTooLong()
	}
	b, err := d.in.ReadByte()
	switch b {
	case '<':
		d.equals = 0
	case '=':
		if d.equals++; d.equals > maxAttributes {
			return 0, fault(0, "a tag of the file's XML has over the limit of 100,000 attributes; save the file anew")
		}
	}
	return b, err
}

// What the XML may hold. Each bounds what encoding/xml keeps in memory.
const (
	maxAttributes = 100_000 // of one tag
	maxXMLDepth   = 100
	maxEntries    = 2_000_000 // elements and attributes, in a part that is decoded whole
)

// An indexReader gives the tokens of a part that is decoded whole.
type indexReader struct {
	part    *partDecoder
	entries int
}

func (r *indexReader) Token() (xml.Token, error) {
	token, err := r.part.token()
	if start, ok := token.(xml.StartElement); ok {
		r.entries += 1 + len(start.Attr)
	}
	switch {
	case r.entries > maxEntries:
		return nil, fault(0, "the file's styles or list of sheets have over the limit of 2,000,000 entries; copy the table into a new file")
	case r.part.depth > maxXMLDepth:
		return nil, fault(0, "the file's XML is nested over the limit of %d levels; save the file anew", maxXMLDepth)
	}
	return token, err
}

func errCellTooLong() error {
	return fault(0, "a cell is longer than the limit of %d MiB", MaxRowBytes>>20)
}

// token returns the next token, and io.EOF only after a whole document.
func (d *partDecoder) token() (xml.Token, error) {
	d.tokenBytes = 0
	token, err := d.RawToken()
	switch token.(type) {
	case xml.StartElement:
		d.depth++
	case xml.EndElement:
		d.depth--
	}
	if errors.Is(err, io.EOF) && d.depth != 0 {
		return nil, io.ErrUnexpectedEOF
	}
	return token, err
}

// skip reads to the end of the element that has just started.
func (d *partDecoder) skip() error {
	for depth := d.depth; d.depth >= depth; {
		if _, err := d.token(); err != nil {
			return err
		}
	}
	return nil
}

// content is what a cell or a shared string holds.
type content struct {
	text                 string
	hasValue, hasFormula bool
	isInline             bool // the text is the cell's own, whatever value stands beside it
}

// content reads to the end of the element that has just started.
func (d *partDecoder) content() (content, error) {
	var c content
	var value, text []byte
	var into *[]byte
	phonetic, raised := false, false
	for depth := d.depth; d.depth >= depth; {
		token, err := d.token()
		if err != nil {
			return c, err
		}
		switch token := token.(type) {
		case xml.StartElement:
			into = nil
			switch token.Name.Local {
			case "v":
				into, c.hasValue = &value, true
			case "t":
				into, c.hasValue = &text, true
			case "f":
				c.hasFormula = true
			case "rPh":
				phonetic = true
			case "vertAlign":
				if !raised && attribute(token, "val") == "superscript" {
					text, raised = append(text, raisedMark...), true
				}
			}
		case xml.EndElement:
			into, phonetic = nil, phonetic && token.Name.Local != "rPh"
			if raised && token.Name.Local == "r" {
				text, raised = append(text, raisedMark...), false
			}
		case xml.CharData:
			if into != nil && !phonetic {
				*into = append(*into, token...)
			}
		}
		if len(value)+len(text) > MaxRowBytes {
			return c, errCellTooLong()
		}
	}
	if c.isInline = len(text) > 0 && len(value) > 0; len(text) == 0 {
		text = value
	}
	c.text = unescape(string(text))
	return c, nil
}

var escapedCharacter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// unescape undoes the _x000D_ form in which XLSX keeps control characters.
func unescape(text string) string {
	if strings.Contains(text, "_x") {
		text = escapedCharacter.ReplaceAllStringFunc(text, func(escape string) string {
			code, _ := strconv.ParseInt(escape[2:6], 16, 32) // the pattern has checked it
			return string(rune(code))
		})
	}
	return plainLineBreaks(text)
}

func plainLineBreaks(text string) string {
	if strings.Contains(text, "\r") {
		return lineBreaks.Replace(text)
	}
	return text
}
