package preview

import (
	"context"
	"slices"
	"time"

	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// Judge visits each row's cells, under the file's columns, with the outcome that
// it would have. With replace, the upload's other rows count as deleted.
func (s *Survey) Judge(ctx context.Context, replace bool, visit func(cells []string, o *worksheet.Outcome) error) error {
	feed := &judge.Feed{Sheets: s.file.Worksheets, Messages: s.file.Inputs, Read: s.read}
	feed.Report = func(cells []string, row *worksheet.Row) error {
		forbidden, err := s.forbidden.Get(keyOf(row.ID))
		if err != nil {
			return err
		}
		if forbidden != 0 {
			s.forbid(&row.Outcome)
		}
		return visit(cells, &row.Outcome)
	}
	return s.db.Snapshot(ctx, func(snapshot *sink.Snapshot) error {
		// Asked after the snapshot began, so that the file comes after all that is stored.
		extent, err := s.client.Extent(ctx)
		if err != nil {
			return err
		}
		trial := judge.NewTrial(&judge.Book{Workbook: s.file.Workbook}, snapshot)
		defer trial.Close()
		if replace {
			replaced := record.Upload{Product: s.table.Product(), Table: s.table.Table(), Lab: s.file.Lab, Name: s.file.Upload}
			makers, err := snapshot.Makers(ctx, replaced)
			if err != nil {
				return err
			}
			trial.Replace(replaced, extent.Last, makers)
		}
		return trial.Check(ctx, judge.Sending{After: extent.Last, Received: time.Now().UTC().Truncate(time.Microsecond)}, feed)
	})
}

// read gives the rows as they would be sent, so that one which is stored already is recognized.
func (s *Survey) read(ctx context.Context, _ judge.Reading, visit func(*judge.Message) error) error {
	return s.file.EachRow(ctx, "", func(row *file.Row) error {
		return visit(&judge.Message{Sheet: row.Worksheet, Kind: row.Kind(), Input: row.Sent(), Typed: slices.Clone(row.Cells)})
	})
}

func (s *Survey) forbid(o *worksheet.Outcome) {
	fields := s.table.Fields()
	key := slices.IndexFunc(fields, func(f worksheet.Field) bool { return f.Roles.Has(worksheet.RoleKey) })
	failure := worksheet.Failure{Rule: worksheet.RuleKey, Value: o.RecordID,
		Message: "someone else has sent a row with this key, and a lab can change only its own; correct the key, or remove the row"}
	if key >= 0 {
		failure.Field = fields[key].Name
	}
	o.Status, o.Values, o.Failures = worksheet.Rejected, nil, append([]worksheet.Failure{failure}, o.Failures...)
}
