package upload

import (
	"context"
	"fmt"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/spill"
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
		keys = append(keys, record.KeyOf(row.Worksheet.Product(), row.Worksheet.Table(), row.Input.ID))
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

// OutcomesOfAll visits the outcomes of the files' records. A record that several
// files hold, or one file in several versions, is visited once.
func OutcomesOfAll(ctx context.Context, db *sink.DB, files file.Files, visit func(*file.File, *worksheet.Outcome) error) error {
	seen, err := spill.NewTable(0)
	if err != nil {
		return err
	}
	defer seen.Close()
	var id []byte
	for _, sent := range files {
		mayRepeat := files.MayRepeat(sent)
		err := Outcomes(ctx, db, sent, func(o *worksheet.Outcome) error {
			if mayRepeat {
				id = fmt.Appendf(id[:0], "%s\x00%s\x00%s", o.Product, o.Table, o.RecordID)
				if before, err := seen.Set(spill.KeyOf(id), 1); err != nil || before != 0 {
					return err
				}
			}
			return visit(sent, o)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
