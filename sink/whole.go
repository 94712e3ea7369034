package sink

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
)

// FulcrumIDs visits the IDs of a table's Fulcrum records, but for those that a version deleted.
func (db *DB) FulcrumIDs(ctx context.Context, product, table string, visit func(id string)) error {
	rows, _ := db.pool.Query(ctx, `select record_id from nicl.record
		where table_name = $2 and product = $1 and fulcrum and not tombstone`, product, table)
	var id string
	_, err := pgx.ForEachRow(rows, []any{&id}, func() error {
		visit(id)
		return nil
	})
	if err != nil {
		return fmt.Errorf("list the records of %s: %w", table, err)
	}
	return nil
}

// WholeRecords returns the records that have the keys, and their child rows, as of one moment.
func (db *DB) WholeRecords(ctx context.Context, keys []Key) ([]*Record, error) {
	rows, _ := db.pool.Query(ctx, `select r.* from unnest($1::uuid[]) as wanted(key), lateral (
		select `+recordColumns+` from nicl.record where key = wanted.key or parent = wanted.key offset 0) r`, uuids(keys))
	records, err := pgx.CollectRows(rows, scanRecord)
	if err != nil {
		return nil, fmt.Errorf("read records: %w", err)
	}
	return records, nil
}
