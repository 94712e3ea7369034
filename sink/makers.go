package sink

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
)

// Makers returns the records of an upload that make samples, or that other rows can read.
func (s *Snapshot) Makers(ctx context.Context, upload Upload) ([]Key, error) {
	var makers []Key
	var batch pgx.Batch
	batch.Queue(`set local enable_seqscan = off`) // Statistics may be from when this upload was all of the table.
	batch.Queue(makersSQL,
		[]string{upload.Table, worksheet.Token(upload.Table)}, record.UploadNameHash(upload.Name), upload.Lab, upload.Name,
		[]string{upload.Product, worksheet.Token(upload.Product)},
	).Query(func(rows pgx.Rows) (err error) {
		makers, err = pgx.CollectRows(rows, pgx.RowTo[Key])
		return err
	})
	batch.Queue(`set local enable_seqscan to default`)
	if err := s.tx.SendBatch(ctx, &batch).Close(); err != nil {
		return nil, fmt.Errorf("find the rows of upload %q that make samples: %w", upload.Name, err)
	}
	return makers, nil
}
