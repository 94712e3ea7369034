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
	rows, _ := s.tx.Query(ctx, makersSQL,
		[]string{upload.Table, worksheet.Token(upload.Table)}, record.UploadNameHash(upload.Name), upload.Lab, upload.Name,
		[]string{upload.Product, worksheet.Token(upload.Product)})
	makers, err := pgx.CollectRows(rows, pgx.RowTo[Key])
	if err != nil {
		return nil, fmt.Errorf("find the rows of upload %q that make samples: %w", upload.Name, err)
	}
	return makers, nil
}
