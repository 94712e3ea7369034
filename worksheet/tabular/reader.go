package tabular

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
)

// Limits. A file beyond one is refused with a message that names it.
const (
	MaxRowBytes      = 8 << 20
	MaxUnpackedBytes = 1 << 30 // of a spreadsheet or an archive
	MaxColumns       = 16384
	MaxJSONDepth     = 100
)

// Format is a kind of file. It is found from the content, not the name.
type Format string

// The formats.
const (
	CSV       Format = "csv" // with any separator, so TSV too
	XLSX      Format = "xlsx"
	XLS       Format = "xls" // Excel 95 to 2003
	ODS       Format = "ods"
	JSONLines Format = "jsonl" // or an array of objects
)

// Options say what a file does not. The zero value suits most files.
type Options struct {
	// Expect holds names that the header is likely to have. They tell the
	// header from title rows, and the table's sheet from other sheets.
	Expect []string
	// Sheet names the sheet of a spreadsheet.
	Sheet string
	// Encoding names the encoding of a text file that has no byte-order mark,
	// as browsers do: "windows-1251", "shift_jis", "macintosh".
	Encoding string
	// KeepTwins allows headers that differ only in case or spaces, such as time
	// and TIME, for a caller that will choose between them.
	KeepTwins bool
}

// Kind says how a spreadsheet or a JSON file stored a cell.
type Kind uint8

// The kinds of cell.
const (
	TextCell   Kind = iota
	NumberCell      // its text has a decimal point, whatever the file's typed numbers have
	ErrorCell       // a spreadsheet's error, such as #DIV/0!

	uncalculatedCell // a formula saved without its result
)

// Row is a row that is not empty. Its slices are reused by the next call of
// [Reader.Next]; the strings in them may be kept.
type Row struct {
	// Line counts as a spreadsheet does: empty rows count, and a cell with line
	// breaks counts once.
	Line int
	// Cells has a cell for each name of the header, as typed.
	Cells []string
	// Kinds parallels Cells. It is nil for CSV, where every cell is text.
	Kinds []Kind
	// Notes holds what the file says of some cells besides their text.
	Notes []Note
	// Unnamed holds the values that stand under no header.
	Unnamed []UnnamedCell
	// JSON is the row's object in a JSON file.
	JSON []byte
}

// UnnamedCell is a value in a column without a header.
type UnnamedCell struct {
	Column string // a spreadsheet's letters for it
	Text   string
}

// Reader reads the rows of one table in bounded memory, apart from the shared
// strings of an XLSX file, and the whole of an XLS file.
type Reader struct {
	name    string
	format  Format
	table   *table
	content *Unpacked
	closer  io.Closer
}

// Open opens the file at path. Close the Reader when done.
func Open(path string, opts Options) (*Reader, error) {
	file, err := os.Open(path) //nolint:gosec // The caller chooses the file.
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	r, err := NewReader(path, file, info.Size(), opts)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	r.closer = file
	return r, nil
}

// FromBytes reads a file that is in memory. The name is for messages.
func FromBytes(name string, data []byte, opts Options) (*Reader, error) {
	return NewReader(name, bytes.NewReader(data), int64(len(data)), opts)
}

// NewReader finds the format, the encoding and the header of a file. The name
// is for messages.
func NewReader(name string, src io.ReaderAt, size int64, opts Options) (*Reader, error) {
	content, err := Unpack(name, src, size)
	if err != nil {
		return nil, err
	}
	r := &Reader{name: name, content: content}
	if err := r.open(content.SectionReader, opts); err != nil {
		_ = content.Close() // the first error says more
		return nil, named(name, err)
	}
	return r, nil
}

func (r *Reader) open(file *io.SectionReader, opts Options) error {
	format, sheets, err := openSheets(file)
	if err != nil {
		return err
	}
	expect := newExpectation(opts)
	if format != "" {
		r.format = format
		r.table, err = openSheet(sheets, opts.Sheet, expect)
		return err
	}
	text, err := openText(file, opts.Encoding)
	if err != nil {
		return err
	}
	if looksLikeJSON(text) {
		r.format = JSONLines
		r.table, err = openJSON(text)
		return err
	}
	r.format = CSV
	r.table, err = openCSV(text, expect)
	return err
}

// Format returns the kind of file.
func (r *Reader) Format() Format { return r.format }

// Separator returns what parts the cells of a CSV file, and 0 for other files.
func (r *Reader) Separator() byte { return r.table.separator }

// Sheet returns the name of the sheet being read, or "" if the file has none.
func (r *Reader) Sheet() string { return r.table.sheet }

// Header returns the names of the columns, trimmed. Columns without a name are
// left out. For JSON it holds the keys of all the objects.
func (r *Reader) Header() []string { return r.table.header }

// HeaderLine returns the line of the header.
func (r *Reader) HeaderLine() int { return r.table.headerLine }

// Next returns the next row, or [io.EOF] after the last. The Row is valid until
// the next call.
func (r *Reader) Next() (*Row, error) {
	row, err := r.table.next()
	if err != nil {
		return nil, named(r.name, err)
	}
	return row, nil
}

// Rewind goes back to the first row.
func (r *Reader) Rewind() error { return named(r.name, r.table.rewind()) }

// Progress returns the share of the table that has been read, from 0 to 1.
func (r *Reader) Progress() float64 { return r.table.source.progress() }

// Warnings returns what was odd in the rows read so far, but had one reading.
func (r *Reader) Warnings() []Error {
	warnings := make([]Error, len(r.table.warnings))
	for i, w := range r.table.warnings {
		warnings[i] = Error{File: r.name, Line: w.Line, Message: w.Message, Err: w.Err}
	}
	return warnings
}

// Close closes the file, if [Open] opened it, and removes what was unpacked of it.
func (r *Reader) Close() error {
	if r.closer == nil {
		return r.content.Close()
	}
	return errors.Join(r.content.Close(), r.closer.Close())
}

// named puts the file's name on an error.
func named(name string, err error) error {
	if err == nil || errors.Is(err, io.EOF) {
		return err
	}
	if e, ok := errors.AsType[*Error](err); ok {
		e.File = name
		return e
	}
	return fmt.Errorf("%s: %w", name, err)
}
