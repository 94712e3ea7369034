package file

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// Content is a file's name and bytes.
type Content struct {
	// Name stands in messages. Its last element is the default upload name.
	Name  string
	Bytes io.ReaderAt
	Size  int64

	progress  *progress
	unchanged func() error
}

// A File is content that has been read once, and found readable.
type File struct {
	Name        string
	Lab, Upload string
	Format      worksheet.Format
	// Workbook is the one that the file was opened with.
	Workbook *worksheet.Workbook
	// Worksheets holds the file's table, or every table that its Fulcrum records feed.
	Worksheets []*worksheet.Worksheet
	// Columns is the header. Fulcrum records have none.
	Columns []Column
	// Inputs counts what EachRow yields.
	Inputs      int
	DateOrder   tabular.DateOrder
	DecimalMark tabular.DecimalMark
	// Choices names the mapped columns, date order and decimal mark, but only where they
	// change a value. It is part of an upload's digest, so that the same cells read another
	// way count as other content.
	Choices string
	// Warnings are about the file as a whole, such as an unknown column.
	Warnings []tabular.Error
	// RepeatedKeys has, for the line of each row that shares its key, the line of another. Such a file
	// can be checked, but must not be sent: all but the first of those rows have the IDs of rows without a key.
	RepeatedKeys map[int]int

	content  Content
	mappings Mappings
	unpacked *tabular.Unpacked
	closer   io.Closer
	rows     func(ctx context.Context, visit func(*Row) error) error
	tabular  *tableFile // nil for Fulcrum records
}

// A Column is a column of a file.
type Column struct {
	Header string
	// Field is nil if no field takes the column.
	Field *worksheet.Field
	// Mapped tells that a [Mapping] gave it that field.
	Mapped bool
}

// A Row is an input, and the table that it is for.
type Row struct {
	Worksheet *worksheet.Worksheet
	Input     worksheet.Input
	// Cells has what was typed under each of the file's Columns, also when the
	// input holds JSON. It is valid until the next row.
	Cells []string
	// Content is the same for rows with the same cells under the same headers,
	// however their file was saved.
	Content spill.Key
	// Deleted marks a saved Fulcrum event that deletes the record.
	Deleted bool
}

// Open reads a file for the first time. Close it when done.
func Open(ctx context.Context, workbook *worksheet.Workbook, content Content, options Options) (*File, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	f := &File{Name: content.Name, Lab: options.Lab, Upload: options.Upload, Workbook: workbook, content: content, mappings: options.Mappings}
	if f.Upload == "" {
		// macOS spells accents in file names otherwise than other systems do.
		f.Upload = norm.NFC.String(strings.ToValidUTF8(filepath.Base(content.Name), "\ufffd"))
	}
	var named *worksheet.Worksheet
	if options.Table != "" {
		var err error
		if named, err = workbook.Find(options.Table); err != nil {
			return nil, err
		}
	}
	defer content.progress.stop()
	var err error
	if f.unpacked, err = tabular.Unpack(content.Name, content.Bytes, content.Size); err != nil {
		return nil, classify(err)
	}
	f.content.Bytes, f.content.Size = f.unpacked, f.unpacked.Size()
	open := f.openTable
	if IsFulcrum(f.content) {
		open = f.openFulcrum
	}
	if err := open(ctx, workbook, named, options); err != nil {
		_ = f.Close() // the first error says more
		return nil, classify(err)
	}
	return f, nil
}

// Each visits the file's inputs in order, and stops at visit's first error. An
// input may be kept. Its Received and Position are the caller's to set. Saved
// Fulcrum deletions are left out.
func (f *File) Each(ctx context.Context, visit func(*worksheet.Worksheet, worksheet.Input) error) error {
	return f.EachRow(ctx, "Checking", func(row *Row) error {
		if row.Deleted {
			return nil
		}
		return visit(row.Worksheet, row.Input)
	})
}

// EachRow is Each with all that is known of a row, and the word that a progress
// bar shows, or "" for no bar. The Row is reused.
func (f *File) EachRow(ctx context.Context, doing string, visit func(*Row) error) error {
	return f.read(doing, func() error { return f.rows(ctx, visit) })
}

// EachAnonymous is EachRow, without a bar, for a caller that has no use for the ID
// of a flat input, nor for Content. Leaving them out saves much of the time.
func (f *File) EachAnonymous(ctx context.Context, visit func(*Row) error) error {
	if f.tabular == nil {
		return f.EachRow(ctx, "", visit)
	}
	return f.read("", func() error { return f.tabular.eachAnonymous(ctx, visit) })
}

// read runs one pass over the file, and fails if the file changes before or during it.
func (f *File) read(doing string, reading func() error) error {
	if err := f.checkUnchanged(); err != nil {
		return err
	}
	f.content.progress.start(doing, f.Name)
	defer f.content.progress.stop()
	if err := reading(); err != nil {
		return classify(err)
	}
	return f.checkUnchanged()
}

func (f *File) checkUnchanged() error {
	if f.content.unchanged == nil {
		return nil
	}
	return f.content.unchanged()
}

// Close removes what was unpacked of the file, and closes it if this package opened it.
func (f *File) Close() error {
	if f.closer == nil {
		return f.unpacked.Close()
	}
	return errors.Join(f.unpacked.Close(), f.closer.Close())
}

func (f *File) fault(line int, format string, args ...any) *tabular.Error {
	err := option.Errorf(format, args...)
	return &tabular.Error{File: f.Name, Line: line, Message: err.Error(), Err: err}
}

func (f *File) warn(line int, format string, args ...any) {
	f.Warnings = append(f.Warnings, *f.fault(line, format, args...))
}

func classify(err error) error {
	if _, ok := errors.AsType[*tabular.Error](err); ok {
		return invalid.Mark(err)
	}
	return err
}
