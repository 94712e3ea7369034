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
	return d.in.ReadByte()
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

// content is what a cell or a shared string holds.
type content struct {
	text                 string
	hasValue, hasFormula bool
}

// content reads to the end of the element that has just started.
func (d *partDecoder) content() (content, error) {
	var c content
	var text []byte
	inText, phonetic := false, false
	for depth := d.depth; d.depth >= depth; {
		token, err := d.token()
		if err != nil {
			return c, err
		}
		switch token := token.(type) {
		case xml.StartElement:
			name := token.Name.Local
			inText, phonetic = name == "v" || name == "t", phonetic || name == "rPh"
			c.hasValue, c.hasFormula = c.hasValue || inText, c.hasFormula || name == "f"
		case xml.EndElement:
			inText, phonetic = false, phonetic && token.Name.Local != "rPh"
		case xml.CharData:
			if inText && !phonetic {
				text = append(text, token...)
			}
		}
		if len(text) > MaxRowBytes {
			return c, errCellTooLong()
		}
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
	if strings.Contains(text, "\r") {
		return lineBreaks.Replace(text)
	}
	return text
}

// sharedStrings holds a workbook's texts end to end.
type sharedStrings struct {
	text string
	ends []int
}

func (s *sharedStrings) read(part *zip.File) error {
	d, err := newPartDecoder(part)
	if err != nil {
		return err
	}
	var all strings.Builder
	for {
		token, err := d.token()
		if errors.Is(err, io.EOF) {
			s.text = all.String()
			return nil
		} else if err != nil {
			return err
		}
		if start, ok := token.(xml.StartElement); ok && start.Name.Local == "si" {
			c, err := d.content()
			if err != nil {
				return err
			}
			all.WriteString(c.text)
			s.ends = append(s.ends, all.Len())
		}
	}
}

func (s *sharedStrings) get(index string) (string, error) {
	i, err := strconv.Atoi(strings.TrimSpace(index))
	switch {
	case err != nil || i < 0 || i >= len(s.ends):
		return "", errors.New("a cell's text is missing")
	case i == 0:
		return s.text[:s.ends[0]], nil
	}
	return s.text[s.ends[i-1]:s.ends[i]], nil
}
