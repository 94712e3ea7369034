package sink

import (
	"context"
	_ "embed" // for the query
	"fmt"
)

//go:embed queries/mark_all_unpublished.sql
var markAllUnpublishedSQL string

// Republish has the workers publish again every stored outcome within a replay's scope.
func (db *DB) Republish(ctx context.Context, r *Replay) error {
	if _, err := db.pool.Exec(ctx, markAllUnpublishedSQL, r.Product, r.Table, r.First, r.Through); err != nil {
		return fmt.Errorf("mark the outcomes unpublished: %w", err)
	}
	return nil
}
