package sink

import (
	"context"
	_ "embed" // for the query
	"fmt"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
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

//go:embed queries/overtake.sql
var overtakeSQL string

// Overtake takes outcomes that downstream has heard. A row that is stored with a
// lower serial, as after a restore, gets a higher one and is published again.
// Otherwise downstream would keep an outcome that the database no longer has.
func (db *DB) Overtake(ctx context.Context, heard []worksheet.Outcome) error {
	var (
		keys             []Key
		serials          []int64
		products, tables []string
	)
	for i := range heard {
		o := &heard[i]
		for _, key := range []Key{record.KeyOf(o.Product, o.Table, o.RecordID), record.ChildKey(o.Product, o.Table, o.RecordID)} {
			keys, serials = append(keys, key), append(serials, o.Serial)
			products, tables = append(products, o.Product), append(tables, o.Table)
		}
	}
	if _, err := db.pool.Exec(ctx, overtakeSQL, uuids(keys), serials, products, tables); err != nil {
		return fmt.Errorf("raise the serials that downstream has passed: %w", err)
	}
	return nil
}
