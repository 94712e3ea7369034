package file

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// tableFile is a File of rows under a header.
type tableFile struct {
	*File
	reader *tabular.Reader
	table  *worksheet.Worksheet
	header []string // as it is sent, every name different
	typed  []string // the same before any column is mapped
	mapped string   // words the mapped columns, if there are any
	keys   []string // the names of the key fields
	slab   []string // the cells of the last inputs, and room for more
}

func (f *File) openTable(ctx context.Context, workbook *worksheet.Workbook, named *worksheet.Worksheet, options Options) error {
	t := &tableFile{File: f, table: named}
	if err := t.openReader(workbook, options); err != nil {
		return err
	}
	f.Worksheets, f.rows, f.tabular = []*worksheet.Worksheet{t.table}, t.eachRow, t
	if err := t.ask(ctx, options); err != nil {
		return err
	}
	if err := t.matchHeader(); err != nil {
		return err
	}
	if err := t.describe(); err != nil {
		return err
	}
	if err := t.survey(ctx, options); err != nil {
		return err
	}
	f.Warnings = append(f.Warnings, t.reader.Warnings()...)
	if f.Inputs == 0 {
		f.warn(0, "there are no rows under the header")
	}
	if len(t.keys) > 0 {
		return t.checkKeys(ctx, options.ListRepeatedKeys)
	}
	return nil
}

// openReader finds the table, if need be, and then its header.
func (t *tableFile) openReader(workbook *worksheet.Workbook, options Options) (err error) {
	open := func(tables ...*worksheet.Worksheet) (*tabular.Reader, error) {
		expected := append(headersOf(tables...), t.mappings.headers(tables...)...)
		reading := tabular.Options{Expect: expected, Sheet: options.Sheet, Encoding: options.Encoding, KeepTwins: true}
		return tabular.NewReader(t.Name, t.content.Bytes, t.content.Size, reading)
	}
	if t.table == nil {
		if t.reader, err = open(workbook.Worksheets()...); err != nil {
			return err
		}
		if t.table, err = t.findTable(t.reader, workbook.Worksheets()); err != nil {
			return err
		}
		if t.reader.Sheet() == "" {
			return nil
		}
		// What is wrong with a cell matters only in the table's own columns.
		options.Sheet, t.Warnings = t.reader.Sheet(), slices.DeleteFunc(t.reader.Warnings(), func(w tabular.Error) bool { return w.Line != 0 })
	}
	t.reader, err = open(t.table)
	return err
}

// scan reads the file from its first row.
func (t *tableFile) scan(ctx context.Context, visit func(*tabular.Row) error) error {
	if err := t.reader.Rewind(); err != nil {
		return err
	}
	for n := 0; ; n++ {
		if n%256 == 0 {
			if err := ctx.Err(); err != nil {
				return err
			}
			t.content.progress.show(t.reader.Progress())
		}
		row, err := t.reader.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			t.applyFormats(row)
			err = visit(row)
		}
		if err != nil {
			return err
		}
	}
}

// survey is the first reading: it counts the rows, and decides how to read them.
func (t *tableFile) survey(ctx context.Context, options Options) error {
	s := newSurveyor(t, options)
	t.content.progress.start("Reading", t.Name)
	if err := t.scan(ctx, s.observe); err != nil {
		return err
	}
	dateErr := s.finish()
	if dateErr == nil {
		dateErr = t.decideDatesAndYears(s.dates.tallies, options)
	}
	var numberErr error
	t.DecimalMark, numberErr = t.decideNumbers(s.numbers.tallies, options.Decimal, t.reader.Separator())
	if sum(s.numbers.tallies).unclear().found() && t.DecimalMark == tabular.DecimalComma {
		t.Choices += string(t.DecimalMark)
	}
	return errors.Join(dateErr, numberErr)
}

// checkKeys refuses a key twice, or lists it. It needs the date order and the decimal mark,
// and so a reading of its own.
func (t *tableFile) checkKeys(ctx context.Context, list bool) error {
	const mostListed = 100_000
	t.RepeatedKeys = map[int]int{}
	lines, err := spill.NewTable(t.Inputs)
	if err != nil {
		return err
	}
	defer lines.Close()
	t.content.progress.start("Reading the keys of", t.Name)
	return t.scan(ctx, func(row *tabular.Row) error {
		id, ok := t.table.Key(t.input(row))
		if !ok {
			return nil
		}
		before, err := lines.Set(spill.KeyOf([]byte(id)), uint64(row.Line))
		if err == nil && before != 0 && list && len(t.RepeatedKeys) < mostListed {
			t.RepeatedKeys[row.Line], t.RepeatedKeys[int(before)] = int(before), cmp.Or(t.RepeatedKeys[int(before)], row.Line)
		} else if err == nil && before != 0 {
			return t.fault(row.Line, "this row has the same key as line %d (%s: %s); a key identifies one row, so remove or correct one of them",
				before, strings.Join(t.keys, ", "), quote(id))
		}
		return err
	})
}

func (t *tableFile) eachAnonymous(ctx context.Context, visit func(*Row) error) error {
	out := &Row{Worksheet: t.table}
	return t.scan(ctx, func(row *tabular.Row) error {
		out.Input, out.Cells = t.input(row), row.Cells
		return visit(out)
	})
}

func (t *tableFile) eachRow(ctx context.Context, visit func(*Row) error) error {
	room := t.Inputs
	if len(t.keys) > 0 {
		room = 0
	}
	repeats, err := spill.NewTable(room)
	if err != nil {
		return err
	}
	defer repeats.Close()
	ids, out := newIdentifier(t.table, t.Lab, t.Upload, t.typed), &Row{Worksheet: t.table}
	return t.scan(ctx, func(row *tabular.Row) error {
		out.Input, out.Cells, out.Content = t.input(row), row.Cells, ids.content(row)
		keyed := false
		if other := t.RepeatedKeys[row.Line]; len(t.keys) > 0 && (other == 0 || other > row.Line) {
			out.Input.ID, keyed = t.table.Key(out.Input)
		}
		if keyed {
			return visit(out)
		}
		above, err := repeats.Update(out.Content, func(n uint64) uint64 { return n + 1 })
		if err != nil {
			return err
		}
		out.Input.ID = ids.format(out.Content, above)
		return visit(out)
	})
}

// input returns a row as it was typed, without its ID.
func (t *tableFile) input(row *tabular.Row) worksheet.Input {
	in := worksheet.Input{Lab: t.Lab, Upload: t.Upload, Line: row.Line, DateOrder: t.DateOrder, DecimalMark: t.DecimalMark}
	if row.JSON != nil && t.mapped != "" {
		in.Data = t.mapObject(row.JSON)
		return in
	}
	if row.JSON != nil {
		in.Data = bytes.Clone(row.JSON)
		return in
	}
	in.Columns, in.Cells = t.header, t.keep(row.Cells)
	t.respell(in.Cells, row)
	for _, cell := range row.Unnamed {
		in.Columns = append(slices.Clip(in.Columns), "(unnamed column "+cell.Column+")")
		in.Cells = append(in.Cells, cell.Text)
	}
	if t.mapped != "" {
		in.Columns, in.Cells = append(slices.Clip(in.Columns), MappedColumn), append(in.Cells, t.mapped)
	}
	return in
}

// keep copies cells, with one allocation for many rows.
func (t *tableFile) keep(cells []string) []string {
	const slabCells = 8192
	if cap(t.slab)-len(t.slab) < len(cells) {
		t.slab = make([]string, 0, max(len(cells), slabCells))
	}
	from := len(t.slab)
	t.slab = append(t.slab, cells...)
	return slices.Clip(t.slab[from:])
}
