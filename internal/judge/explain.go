package judge

import (
	"context"
	"slices"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
)

// Explain judges a stored record again, and returns one of its rows with an
// explanation. It returns nil if the record no longer has that row.
func (b *Book) Explain(ctx context.Context, stored *record.Stored, rowID string, store Store) (*worksheet.Row, error) {
	e := b.Recalled(stored)
	err := b.Judge(ctx, []*Entry{e}, store, func(row *worksheet.Row) { row.Explain = row.ID == rowID })
	at := slices.IndexFunc(e.rows, func(row *worksheet.Row) bool { return row.ID == rowID })
	if err != nil || at < 0 {
		return nil, err
	}
	return e.rows[at], nil
}
