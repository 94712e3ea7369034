package file

import (
	"context"
	"slices"

	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
)

// Check reports what workers with an empty database would make of the files,
// sent in this order. There must be at least one. mark is as in [judge.Book.Judge].
func (files Files) Check(ctx context.Context, sending judge.Sending, mark func(*worksheet.Row), report func(*File, *worksheet.Row) error) error {
	feeds := make([]*judge.Feed, len(files))
	for i, f := range files {
		feeds[i] = &judge.Feed{
			Sheets: f.Worksheets, Messages: f.Inputs, MayRepeat: files.MayRepeat(f), Read: f.readMessages,
			Report: func(_ []string, row *worksheet.Row) error { return report(f, row) },
		}
	}
	trial := judge.NewTrial(&judge.Book{Workbook: files[0].Workbook}, nil)
	defer trial.Close()
	trial.Mark = mark
	return trial.Check(ctx, sending, feeds...)
}

// MayRepeat reports whether a record of one of the files may come again, in it or in another.
func (files Files) MayRepeat(f *File) bool {
	if record.TraitsOf(f.Format).Versioned {
		return true
	}
	sheet := f.Worksheets[0]
	return slices.ContainsFunc(files, func(other *File) bool {
		// A row's ID comes from its key, or else from its upload and its cells.
		mayShareIDs := sheet.KeySignature() != "" || other.Upload == f.Upload
		return other != f && mayShareIDs && slices.Contains(other.Worksheets, sheet)
	})
}

func (f *File) readMessages(ctx context.Context, how judge.Reading, visit func(*judge.Message) error) error {
	var m judge.Message
	each := func(row *Row) error {
		m.Sheet, m.Kind, m.Input = row.Worksheet, row.Kind(), row.Input
		return visit(&m)
	}
	switch {
	case how.Anonymous:
		return f.EachAnonymous(ctx, each)
	case how.Reporting:
		return f.EachRow(ctx, "", each)
	}
	return f.EachRow(ctx, "Checking", each)
}
