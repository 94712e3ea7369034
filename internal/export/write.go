package export

import (
	"bufio"
	"io"
	"slices"

	"github.com/niclstream/niclstream/worksheet"
)

// A Source gives a table's accepted outcomes. It may be asked more than once, and
// gives the same each time.
type Source interface {
	Count() (int, error)
	// Each visits the outcomes by upload, line and ID. An outcome is valid only during its visit.
	Each(visit func(*worksheet.Outcome) error) error
}

// A Format is one kind of file.
type Format struct {
	// Name is also the file's extension.
	Name, Title, MediaType string
	// Binary tells that the file is no text.
	Binary bool
	// MostRows is how many rows the format holds, or 0 for any number.
	MostRows int

	write func(io.Writer, *Table, Source) error
}

// CSV is the format of a release, and of a check's files.
var CSV = &Format{Name: "csv", Title: "CSV", MediaType: "text/csv; charset=utf-8", write: writeCSV}

// Formats lists every format.
var Formats = []*Format{
	CSV,
	{Name: "xlsx", Title: "Excel", MediaType: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", Binary: true, MostRows: sheetRows, write: writeXLSX},
	{Name: "parquet", Title: "Parquet", MediaType: "application/vnd.apache.parquet", Binary: true, write: writeParquet},
	{Name: "jsonl", Title: "JSON Lines", MediaType: "application/jsonl; charset=utf-8", write: writeJSONLines},
}

// FormatNamed returns the format with a name, or nil.
func FormatNamed(name string) *Format {
	if at := slices.IndexFunc(Formats, func(f *Format) bool { return f.Name == name }); at >= 0 {
		return Formats[at]
	}
	return nil
}

const bufferBytes = 64 << 10

// cutShort ends a text file that could not be finished. Its one quote is never
// closed, so that readers of CSV and of JSON stumble on it.
const cutShort = "\n\"THE EXPORT WAS CUT SHORT. THIS FILE IS NOT WHOLE.\n"

// Write writes the rows of a source. If it fails it has written nothing, or
// something that no reader takes for a whole file. A table that the format can't
// hold is invalid.Err.
func (f *Format) Write(w io.Writer, table *Table, source Source) error {
	sent := &watchedWriter{to: w}
	out := bufio.NewWriterSize(sent, bufferBytes)
	err := f.write(out, table, source)
	if err == nil {
		return out.Flush()
	}
	// A binary file is unreadable without its end.
	if sent.begun && !f.Binary {
		// The first error is the one to tell.
		_, _ = out.WriteString(cutShort)
		_ = out.Flush()
	}
	return err
}

type watchedWriter struct {
	to    io.Writer
	begun bool
}

func (w *watchedWriter) Write(p []byte) (int, error) {
	w.begun = true
	return w.to.Write(p)
}

// eachRow visits the rows of a source. A row is valid only during its visit.
func (t *Table) eachRow(source Source, visit func(*Row) error) error {
	decoder := t.NewDecoder()
	return source.Each(func(o *worksheet.Outcome) error {
		row, err := decoder.Decode(o)
		if err != nil {
			return err
		}
		return visit(row)
	})
}
