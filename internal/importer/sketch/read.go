package sketch

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// A source is a file, or one sheet of it.
type source struct {
	path    string
	content file.Content
	// sheet is empty unless the file has several.
	sheet string
	// columns has the table's column for each of the header's, or nil for one that is left out.
	columns []*column
}

// addFile reads each sheet of a file into a table. The file stays open until the closer is called.
func (d *draft) addFile(ctx context.Context, path string) (io.Closer, error) {
	content, closer, err := file.OpenContent(ctx, path)
	if err != nil {
		return nil, err
	}
	if err := d.addSheets(ctx, path, content); err != nil {
		if _, faulty := errors.AsType[*tabular.Error](err); faulty {
			err = invalid.Mark(err)
		}
		return nil, errors.Join(err, closer.Close())
	}
	return closer, nil
}

func (d *draft) addSheets(ctx context.Context, path string, content file.Content) error {
	unpacked, err := tabular.Unpack(content.Name, content.Bytes, content.Size)
	if err != nil {
		return err
	}
	defer unpacked.Close()
	if file.IsFulcrum(file.Content{Bytes: unpacked, Size: unpacked.Size()}) {
		return invalid.Errorf("%s holds Fulcrum records, which don't name their fields; draft from their form, with nicl import", content.Name)
	}
	sheets, err := tabular.Sheets(content.Name, unpacked, unpacked.Size())
	if err != nil {
		return err
	}
	if len(sheets) < 2 || d.Reading.Sheet != "" {
		return d.addSource(ctx, &source{path: path, content: content, sheet: d.Reading.Sheet}, unpacked)
	}
	var faults []error
	for _, sheet := range sheets {
		err := d.addSource(ctx, &source{path: path, content: content, sheet: sheet}, unpacked)
		if errors.Is(err, errNoTable) {
			faults = append(faults, err)
			d.note("The sheet %q of %s was left out, since it holds no table.", sheet, content.Name)
		} else if err != nil {
			return option.Errorf("%w\nThat is in the sheet %q; to draft from another alone, give %v", err, sheet, option.Sheet)
		}
	}
	if len(faults) == len(sheets) {
		return faults[0]
	}
	return nil
}

var errNoTable = errors.New("there are no rows under a header, so there is nothing to draft from")

func (d *draft) addSource(ctx context.Context, s *source, data *tabular.Unpacked) error {
	reading := tabular.Options{Sheet: s.sheet, Encoding: d.Reading.Encoding, KeepTwins: true}
	reader, err := tabular.NewReader(s.content.Name, data, data.Size(), reading)
	if err != nil {
		return err
	}
	defer reader.Close()
	header := reader.Header()
	columns, hasRows, err := describe(reader)
	isProse := len(header) == 1 && s.sheet != d.Reading.Sheet
	switch {
	case err != nil:
		return err
	case !hasRows || isProse:
		return &tabular.Error{File: s.content.Name, Message: errNoTable.Error(), Err: errNoTable}
	case looksLikeRecord(header, columns):
		return &tabular.Error{File: s.content.Name, Line: reader.HeaderLine(),
			Message: "this row holds values, where the columns' names should be; add a header row above it"}
	}
	t := d.tableFor(s, header)
	for i, c := range s.columns {
		if c != nil && c.units == "" {
			c.units = columns[i].Unit
		}
	}
	return t.profile(ctx, s, reader)
}

// looksLikeRecord tells a file that has no header: all its names are values, or a column of dates is named by one.
func looksLikeRecord(header []string, columns []tabular.Column) bool {
	values := 0
	for i, name := range header {
		if columns[i].Holds == tabular.Dates && plainDate(name) != "" {
			return true
		}
		values += count(isValue(name))
	}
	return values == len(header)
}

// isValue reports whether a header is a number or a date. A year is a name, in a table that has a column for each.
func isValue(header string) bool {
	return (isNumber(header) || plainDate(header) != "") && !yearPattern.MatchString(header)
}

// describe tells the reader what the first rows hold, so that it passes over a
// row of units as it will in a check. It returns the columns, with those units.
func describe(reader *tabular.Reader) (columns []tabular.Column, hasRows bool, err error) {
	const sampleRows, mostUnitRows = 200, 2
	var sample []tabular.Row
	for len(sample) < sampleRows {
		row, err := reader.Next()
		if err != nil {
			break // the full reading meets it again
		}
		sample = append(sample, tabular.Row{Line: row.Line, Cells: slices.Clone(row.Cells)})
	}
	columns = make([]tabular.Column, len(reader.Header()))
	for i := range columns {
		var p profile
		for _, row := range sample[min(mostUnitRows, max(len(sample)-1, 0)):] {
			p.observe(tabular.Trim(row.Cells[i]))
		}
		columns[i].Holds = p.holds()
	}
	if err := reader.Describe(slices.Clone(columns)); err != nil {
		return nil, false, err
	}
	first, err := reader.Next()
	if errors.Is(err, io.EOF) {
		return columns, false, nil
	}
	if err != nil {
		return nil, false, err
	}
	if len(sample) > 0 && sample[0].Line < first.Line {
		for i, cell := range sample[0].Cells {
			columns[i].Unit = unitInRow(cell)
		}
	}
	return columns, true, reader.Rewind()
}

// profile is the first reading of a source, before any type is known.
func (t *table) profile(ctx context.Context, s *source, reader *tabular.Reader) error {
	for ; ctx.Err() == nil; t.rows++ {
		row, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		for _, note := range row.Notes {
			switch note.Kind {
			case tabular.NoteMissing:
				row.Cells[note.Index] = ""
			case tabular.NoteLimit, tabular.NoteLabel, tabular.NoteRaised:
				row.Cells[note.Index] = note.Text
			case tabular.NoteDate:
			}
		}
		for i, c := range s.columns {
			if c != nil {
				c.observe(tabular.Trim(row.Cells[i]))
			}
		}
	}
	return ctx.Err()
}
