package tabular

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"strings"
)

// jsonStart does not match a title such as "[draft]" or "{site} results".
// It passes over comments and fences, so that they are refused as not being JSON.
var jsonStart = regexp.MustCompile(`^\s*((#|//|\x60{3}).*\s+)*(\[\s*)?\{\s*["'}]|^\s*\[\s*\]\s*$`)

var (
	jsonString = regexp.MustCompile(`"(\\.|[^"\\])*"`)
	// notJSON matches what Python, R and JavaScript write where JSON has no word.
	notJSON = regexp.MustCompile(`\b(NaN|nan|NA|Infinity|Inf|inf|None|True|False|undefined)\b`)
)

func looksLikeJSON(text textFile) bool {
	head, _ := io.ReadAll(io.LimitReader(text.open(), 4096)) // the scanner will meet any error
	return jsonStart.Match(head)
}

// openJSON reads the whole file once, since any object may bring a new key.
func openJSON(text textFile) (*table, error) {
	t := &table{}
	keys := &jsonKeys{index: map[string]int{}}
	t.open = func() (source, error) {
		stream := text.open()
		return &jsonRows{stream: stream, in: bufio.NewReaderSize(stream, blockSize), line: 1, keys: keys}, nil
	}
	err := t.rewind()
	for err == nil {
		_, err = t.source.next()
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}
	t.header, t.rawHeader = keys.names, keys.names
	for i := range keys.names {
		t.columns = append(t.columns, i)
	}
	return t, t.rewind()
}

// jsonKeys gives each key of a file its column.
type jsonKeys struct {
	names []string
	index map[string]int
}

// jsonRows reads objects that follow one another, or stand in an array.
type jsonRows struct {
	stream  textStream
	in      *bufio.Reader
	line    int
	inArray bool
	keys    *jsonKeys
	row     rawRow
	members [][2]int // where each member of the object starts, and its colon
	present []bool
}

func (j *jsonRows) progress() float64 { return j.stream.progress() }

func (j *jsonRows) next() (*rawRow, error) {
	if err := j.seekObject(); err != nil {
		return nil, err
	}
	j.row.line = j.line
	if err := j.readObject(); err != nil {
		return nil, err
	}
	if !json.Valid(j.row.json) {
		if word := notJSON.Find(jsonString.ReplaceAll(j.row.json, nil)); word != nil {
			return nil, fault(j.row.line, "the line is not valid JSON, which has no %s; write null for a missing value, and true or false in lower case", word)
		}
		cause := json.Unmarshal(j.row.json, new(json.RawMessage))
		return nil, fault(j.row.line, "the line is not valid JSON: %v", cause)
	}
	return &j.row, j.split()
}

// readByte counts lines as it reads.
func (j *jsonRows) readByte() (byte, error) {
	c, err := j.in.ReadByte()
	switch c {
	case '\n':
		j.line++
	case '\r':
		if next, _ := j.in.Peek(1); string(next) != "\n" {
			j.line++
		}
	}
	return c, err
}

// seekObject reads up to and including an object's opening brace.
func (j *jsonRows) seekObject() error {
	for {
		c, err := j.readByte()
		switch {
		case errors.Is(err, io.EOF) && j.inArray:
			return fault(j.line, "the file ends before its closing ]; it may have been cut off")
		case err != nil || c == '{':
			return err
		case c == '[' && !j.inArray, c == ']' && j.inArray:
			j.inArray = !j.inArray
		case strings.IndexByte(" \t\r\n,\xef\xbb\xbf", c) < 0: // joined files repeat their byte-order mark
			return fault(j.line, `the line is not a JSON object; each line must look like {"column": "value"}`)
		}
	}
}

// readObject reads to the matching brace, noting where the members are.
func (j *jsonRows) readObject() error {
	object, members := j.row.json[:0], j.members[:0]
	object = append(object, '{')
	inString, escaped, start := false, false, 1
	for depth := 1; depth > 0; {
		c, err := j.readByte()
		if errors.Is(err, io.EOF) || inString && (c == '\n' || c == '\r') {
			return fault(j.row.line, "the line is not valid JSON: a brace or a quote is never closed")
		} else if err != nil {
			return err
		}
		switch {
		case inString:
			inString, escaped = escaped || c != '"', !escaped && c == '\\'
		case c == '"':
			inString = true
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
		case depth == 1 && c == ',':
			start = len(object) + 1
		case depth == 1 && c == ':':
			members = append(members, [2]int{start, len(object)})
		}
		if object = append(object, c); len(object) > MaxRowBytes {
			return fault(j.row.line, "the object is longer than the limit of %d MiB; look for a brace that is never closed", MaxRowBytes>>20)
		}
		if depth > MaxJSONDepth {
			return fault(j.row.line, "the object is nested deeper than the limit of %d", MaxJSONDepth)
		}
	}
	j.row.json, j.members = object, members
	return nil
}

// split fills the row's cells from its object, which is valid.
func (j *jsonRows) split() error {
	clear(j.row.cells)
	clear(j.row.kinds)
	clear(j.present)
	object := string(j.row.json)
	for i, member := range j.members {
		end := len(object) - 1
		if i+1 < len(j.members) {
			end = j.members[i+1][0] - 1
		}
		key, _ := jsonCell(object[member[0]:member[1]])
		column, err := j.column(key)
		if err != nil {
			return err
		}
		if j.present[column] {
			return fault(j.row.line, "the object has the key %q twice; remove one", key)
		}
		j.present[column] = true
		j.row.cells[column], j.row.kinds[column] = jsonCell(object[member[1]+1 : end])
	}
	return nil
}

func (j *jsonRows) column(key string) (int, error) {
	key = Trim(key)
	column, known := j.keys.index[key]
	if !known {
		if column = len(j.keys.names); column == MaxColumns {
			return 0, fault(j.row.line, "the file has more different keys than the limit of %d", MaxColumns)
		}
		key = strings.Clone(key)
		j.keys.index[key], j.keys.names = column, append(j.keys.names, key)
	}
	for len(j.present) < len(j.keys.names) {
		j.row.cells, j.row.kinds, j.present = append(j.row.cells, ""), append(j.row.kinds, TextCell), append(j.present, false)
	}
	return column, nil
}

// jsonCell returns the text of a valid JSON value.
func jsonCell(value string) (string, Kind) {
	switch value = strings.TrimSpace(value); {
	case value == "null":
		return "", TextCell
	case value[0] == '-' || isDigit(value[0]):
		return value, NumberCell
	case value[0] == '{' || value[0] == '[':
		var compact bytes.Buffer
		_ = json.Compact(&compact, []byte(value)) // it is valid
		return compact.String(), TextCell
	case value[0] != '"':
		return value, TextCell
	case !strings.Contains(value, `\`):
		return value[1 : len(value)-1], TextCell
	}
	var text string
	_ = json.Unmarshal([]byte(value), &text) // it is valid
	return text, TextCell
}
