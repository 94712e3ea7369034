package file

import (
	"context"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/fulcrum"
)

// IsFulcrum reports whether unpacked content is saved Fulcrum JSON.
func IsFulcrum(content Content) bool {
	head := make([]byte, min(content.Size, 64<<10))
	n, _ := content.Bytes.ReadAt(head, 0) // the reader that follows will meet any error
	return fulcrum.IsSaved(head[:n])
}

// openFulcrum reads saved Fulcrum JSON. A record goes to every table that its
// form feeds, or to the named one.
func (f *File) openFulcrum(ctx context.Context, workbook *worksheet.Workbook, named *worksheet.Worksheet, options Options) error {
	f.Format, f.DateOrder, f.DecimalMark = worksheet.Fulcrum, options.withYears(options.DateOrder), options.Decimal
	fed := func(form string) []*worksheet.Worksheet {
		if named != nil && (form == "" || named.FulcrumForm() == "" || named.FulcrumForm() == form) {
			return []*worksheet.Worksheet{named}
		}
		return slices.DeleteFunc(slices.Clone(workbook.Worksheets()), func(s *worksheet.Worksheet) bool {
			return named != nil || form == "" || s.FulcrumForm() != form
		})
	}
	tables, unwanted := map[string][]*worksheet.Worksheet{}, map[string]int{}
	f.content.progress.start("Reading", f.Name)
	err := f.eachRecord(ctx, func(_ int, record fulcrum.Record) error {
		if _, known := tables[record.FormID]; !known {
			tables[record.FormID] = fed(record.FormID)
			f.Worksheets = append(f.Worksheets, tables[record.FormID]...)
		}
		if f.Inputs += len(tables[record.FormID]); len(tables[record.FormID]) == 0 {
			unwanted[record.FormID]++
		}
		return nil
	})
	if err != nil {
		return err
	}
	f.Worksheets = slices.Compact(f.Worksheets)
	f.rows = func(ctx context.Context, visit func(*Row) error) error { return f.fulcrumRows(ctx, tables, visit) }
	return f.reportUnwanted(unwanted, named)
}

func (f *File) reportUnwanted(records map[string]int, named *worksheet.Worksheet) error {
	forms, target := slices.Sorted(maps.Keys(records)), "any table"
	if named != nil {
		target = named.Table()
	}
	if f.Inputs == 0 && len(forms) > 0 {
		return f.fault(0, "these records are of the Fulcrum form %q, which does not feed %s; put its ID in a worksheet's fulcrumForm column", strings.Join(forms, ", "), target)
	}
	for _, form := range forms {
		f.warn(0, "the Fulcrum form %q does not feed %s; records left out: %d", form, target, records[form])
	}
	return nil
}

func (f *File) fulcrumRows(ctx context.Context, tables map[string][]*worksheet.Worksheet, visit func(*Row) error) error {
	return f.eachRecord(ctx, func(number int, record fulcrum.Record) error {
		row := Row{Deleted: record.Deleted, Content: spill.KeyOf(record.JSON), Input: worksheet.Input{
			Format: worksheet.Fulcrum, ID: record.ID, Version: record.Version, Data: record.JSON,
			Lab: f.Lab, Upload: f.Upload, Line: number, DateOrder: f.DateOrder, DecimalMark: f.DecimalMark,
		}}
		for _, row.Worksheet = range tables[record.FormID] {
			if err := visit(&row); err != nil {
				return err
			}
		}
		return nil
	})
}

// eachRecord numbers the records from 1, which stands for their line.
func (f *File) eachRecord(ctx context.Context, visit func(number int, record fulcrum.Record) error) error {
	saved, number := io.NewSectionReader(f.content.Bytes, 0, f.content.Size), 0
	for record, err := range fulcrum.ReadSaved(saved) {
		if err != nil {
			return f.fault(0, "%v", err)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		offset, _ := saved.Seek(0, io.SeekCurrent) // asking for the position can't fail
		f.content.progress.show(float64(offset) / float64(f.content.Size))
		number++
		if err := visit(number, record); err != nil {
			return err
		}
	}
	return nil
}
