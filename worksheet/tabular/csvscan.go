package tabular

import (
	"errors"
	"io"
	"math/bits"
	"slices"
	"strings"
)

// csvScanner splits text into rows and cells.
//
// It stands in for encoding/csv, which drops empty rows (they count as lines),
// does not end a row at a lone CR, and holds the rest of the file in memory
// after an unclosed quote. Cells are slices of one string a block, so that
// reading a row allocates nothing.
type csvScanner struct {
	dialect
	stream textStream
	stops  [256]bool // what ends a cell that is not quoted
	buf    []byte
	text   string // read, and not yet scanned
	atEOF  bool
	atTop  bool // only comments have come so far

	row        rawRow
	multiline  bool // a cell of the row has a line break
	careless   int  // the row's first column with quotes that are not doubled, or -1
	unfinished bool // the row has no line end
}

// errNeedMore means that the text ends within the row.
var errNeedMore = errors.New("the row continues")

func newCSVScanner(text textFile, d dialect) *csvScanner {
	s := &csvScanner{dialect: d, stream: text.open(), atTop: true}
	s.stops[d.separator], s.stops['\r'], s.stops['\n'] = true, true, true
	if d.separator == ' ' {
		s.stops['\t'] = true
	}
	if d.declared {
		s.row.line = -1 // a spreadsheet does not show the sep= line
	}
	return s
}

func (s *csvScanner) progress() float64 { return s.stream.progress() }

func (s *csvScanner) next() (*rawRow, error) {
	s.row.line++
	for {
		if s.atEOF && (s.text == "" || s.text == "\x1a") { // DOS ends a file with ^Z
			return nil, io.EOF
		}
		size, err := s.scanRowOrComment()
		switch {
		case err == nil && size <= MaxRowBytes:
			s.text = s.text[size:]
			return &s.row, nil
		case err != nil && !errors.Is(err, errNeedMore):
			return nil, err
		case len(s.text) > MaxRowBytes:
			return nil, fault(s.row.line, "the row is longer than the limit of %d MiB; look for a quote (\") that is never closed", MaxRowBytes>>20)
		}
		if err := s.fill(); err != nil {
			return nil, err
		}
	}
}

// fill reads on. It at least doubles a long row, to keep rescanning linear.
func (s *csvScanner) fill() error {
	kept, want := len(s.text), max(blockSize, len(s.text))
	s.buf = slices.Grow(append(s.buf[:0], s.text...), want)
	n, err := io.ReadFull(s.stream, s.buf[kept:kept+want])
	s.text = string(s.buf[:kept+n])
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		s.atEOF = true
		return nil
	}
	return err
}

// scanRowOrComment forgives stray quotes in the comments that a file starts with.
func (s *csvScanner) scanRowOrComment() (int, error) {
	if s.atTop && len(s.text) > 1 {
		s.atTop = s.text[0] == '#' && s.text[1] != s.separator || s.text[0] == '\r' || s.text[0] == '\n' || strings.HasPrefix(s.text, "# ")
	}
	if !s.atTop {
		return s.scanRow(s.quoting != unquoted)
	}
	line := s.text
	if end := strings.IndexAny(line, "\r\n"); end >= 0 {
		line = line[:end]
	}
	if strings.Count(line, `"`)%2 == 0 {
		if size, err := s.scanRow(true); err == nil || errors.Is(err, errNeedMore) {
			return size, err
		}
	}
	return s.scanRow(false)
}

// scanRow scans the row that s.text starts with, and returns its size. Without
// quotes, a quote is a character like any other.
func (s *csvScanner) scanRow(quotes bool) (int, error) {
	text := s.text
	s.multiline, s.careless, s.row.quoted = false, -1, s.row.quoted[:0]
	if s.separator == ' ' {
		return s.scanSpaced(quotes && !s.wideGaps)
	}
	cells, i, ended := scanUnquoted(text, s.separator, s.row.cells[:0])
	if ended {
		s.row.cells = cells
		return s.scanLineEnd(i)
	}
	for ; ; i++ {
		start := i
		for i < len(text) && text[i] == ' ' {
			i++
		}
		if quotes && i < len(text) && text[i] == '"' {
			cell, end, err := s.scanQuoted(i+1, len(cells))
			if err != nil {
				return 0, err
			}
			cells, i = append(cells, unprotect(cell)), end
		} else {
			for i < len(text) && !s.stops[text[i]] {
				i++
			}
			cells = append(cells, unprotect(text[start:i]))
		}
		if len(cells) > MaxColumns {
			return 0, tooManyCells(s.row.line)
		}
		if i == len(text) || text[i] != s.separator {
			s.row.cells = cells
			return s.scanLineEnd(i)
		}
	}
}

func tooManyCells(line int) error {
	return fault(line, "the row has more cells than the limit of %d", MaxColumns)
}

// unprotect reads ="007" as a spreadsheet shows it. Exports write that to keep the zeros.
func unprotect(cell string) string {
	if len(cell) < 3 || cell[0] != '=' || cell[1] != '"' || cell[len(cell)-1] != '"' {
		return cell
	}
	text := cell[2 : len(cell)-1]
	if strings.Contains(strings.ReplaceAll(text, `""`, ""), `"`) {
		return cell // a longer formula
	}
	return strings.ReplaceAll(text, `""`, `"`)
}

// scanSpaced is scanRow for cells that runs of spaces part.
func (s *csvScanner) scanSpaced(quotes bool) (int, error) {
	text := s.text
	s.row.cells = s.row.cells[:0]
	for i := 0; len(s.row.cells) <= MaxColumns; {
		for i < len(text) && (text[i] == ' ' || text[i] == '\t') {
			i++
		}
		if i == len(text) || s.stops[text[i]] {
			return s.scanLineEnd(i)
		}
		if quotes && text[i] == '"' {
			cell, end, err := s.scanQuoted(i+1, len(s.row.cells))
			if err != nil {
				return 0, err
			}
			s.row.cells, i = append(s.row.cells, cell), end
			continue
		}
		start := i
		for i < len(text) && (!s.stops[text[i]] || s.isNarrowGap(i)) {
			i++
		}
		s.row.cells = append(s.row.cells, text[start:i])
	}
	return 0, tooManyCells(s.row.line)
}

func (s *csvScanner) isNarrowGap(i int) bool {
	return s.wideGaps && s.text[i] == ' ' && i+1 < len(s.text) && !s.stops[s.text[i+1]]
}

// scanUnquoted scans a row's cells up to the first with a quote, eight bytes at
// a time. It returns where the line ends, or else where the next cell starts.
func scanUnquoted(text string, separator byte, cells []string) (_ []string, at int, ended bool) {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	separators, start := ones*uint64(separator), 0
	for i := 0; i+8 <= len(text) && len(cells)+8 <= MaxColumns; i += 8 {
		t := text[i : i+8]
		w := uint64(t[0]) | uint64(t[1])<<8 | uint64(t[2])<<16 | uint64(t[3])<<24 |
			uint64(t[4])<<32 | uint64(t[5])<<40 | uint64(t[6])<<48 | uint64(t[7])<<56
		// It marks every separator, quote and line end, and a few other bytes.
		marks := (((w ^ separators) - ones) | ((w ^ ones*'"') - ones) | (w - ones*('\r'+1))) &^ w & highs
		for ; marks != 0; marks &= marks - 1 {
			switch end := i + bits.TrailingZeros64(marks)/8; text[end] {
			case separator:
				cells, start = append(cells, text[start:end]), end+1
			case '\n', '\r':
				return append(cells, text[start:end]), end, true
			case '"':
				return cells, start, false
			}
		}
	}
	return cells, start, false
}

func (s *csvScanner) scanLineEnd(i int) (int, error) {
	rest := s.text[i:]
	s.unfinished = rest == ""
	switch {
	case len(rest) < 3 && !s.atEOF:
		return 0, errNeedMore
	case rest == "":
		return i, nil
	case rest[0] == '\n':
		return i + 1, nil
	case strings.HasPrefix(rest, "\r\n"):
		return i + 2, nil
	case strings.HasPrefix(rest, "\r\r\n"): // CRLF, written through Windows' text mode
		return i + 3, nil
	}
	return i + 1, nil
}

var lineBreaks = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// scanQuoted scans a cell from after its opening quote to its separator.
func (s *csvScanner) scanQuoted(start, column int) (cell string, end int, err error) {
	for len(s.row.quoted) < column {
		s.row.quoted = append(s.row.quoted, false)
	}
	s.row.quoted = append(s.row.quoted, true)
	text := s.text
	length, escapes := s.quoting.closingQuote(text[start:])
	if length < 0 && !s.atEOF {
		return "", 0, errNeedMore
	} else if length < 0 {
		return "", 0, fault(s.row.line, "the quote (\") that opens the cell in column %s is never closed; close or remove it", columnName(column))
	}
	cell, end = text[start:start+length], start+length+1
	for end < len(text) && text[end] == ' ' && s.separator != ' ' {
		end++
	}
	if end < len(text) && !s.stops[text[end]] || escapes && !s.quoting.allows(cell) {
		return s.scanCareless(start, column)
	}
	if escapes {
		cell = unescapers[s.quoting].Replace(cell)
	}
	if strings.IndexByte(cell, '\r') >= 0 {
		cell = lineBreaks.Replace(cell)
	}
	s.multiline = s.multiline || strings.IndexByte(cell, '\n') >= 0
	return cell, end, nil
}

var unescapers = [...]*strings.Replacer{
	doubled:     strings.NewReplacer(`""`, `"`),
	escaped:     strings.NewReplacer(`\"`, `"`, `\\`, `\`),
	backslashed: strings.NewReplacer(`\"`, `"`),
}

// closingQuote returns the offset of the quote that ends a cell, or -1, and
// whether the cell has anything to unescape.
func (q quoting) closingQuote(text string) (end int, escapes bool) {
	if q == doubled {
		for ; ; end, escapes = end+2, true {
			n := strings.IndexByte(text[end:], '"')
			if n < 0 {
				return -1, false
			}
			if end += n; end+1 == len(text) || text[end+1] != '"' {
				return end, escapes
			}
		}
	}
	for ; end < len(text); end++ {
		switch {
		case text[end] == '"':
			return end, escapes
		case text[end] == '\\' && (q == escaped || strings.HasPrefix(text[end+1:], `"`)):
			end, escapes = end+1, true
		}
	}
	return -1, false
}

// allows rules out a lone backslash in a file that should have doubled it.
func (q quoting) allows(cell string) bool {
	return q != escaped || !strings.Contains(strings.ReplaceAll(strings.ReplaceAll(cell, `\\`, ""), `\"`, ""), `\`)
}

// scanCareless scans a quoted cell whose inner quotes are not doubled, as in some
// of NEON's rule files. It ends at its line's first quote before a separator.
func (s *csvScanner) scanCareless(start, column int) (cell string, end int, err error) {
	text := s.text
	for end = start; end < len(text) && text[end] != '\n' && text[end] != '\r'; end++ {
		if text[end] == '"' && (end+1 == len(text) || s.stops[text[end+1]]) {
			if s.careless < 0 {
				s.careless = column
			}
			return text[start:end], end + 1, nil
		}
	}
	if end == len(text) && !s.atEOF {
		return "", 0, errNeedMore
	}
	return "", 0, strayQuote(s.row.line, column)
}

func strayQuote(line, column int) error {
	return fault(line, "the cell in column %s starts with a quote (\") but does not end with one; quote the whole cell, and double each quote within it", columnName(column))
}
