package upload

import (
	"context"

	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

const recordsPerQuery = 2000

// Outcomes visits the stored outcomes of a file's records, in its order. They
// are the records' own, whichever upload last sent them.
func Outcomes(ctx context.Context, db *sink.DB, sent *file.File, visit func(*worksheet.Outcome) error) error {
	var keys []sink.Key
	flush := func() error {
		defer func() { keys = keys[:0] }()
		return db.OutcomesOf(ctx, keys, func(_ string, o *worksheet.Outcome) error { return visit(o) })
	}
	err := sent.EachRow(ctx, "", func(row *file.Row) error {
		keys = append(keys, sink.SourceKey(row.Worksheet.Product(), row.Worksheet.Table(), row.Input.ID))
		if len(keys) < recordsPerQuery {
			return nil
		}
		return flush()
	})
	if err != nil {
		return err
	}
	return flush()
}
