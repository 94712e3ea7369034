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

// wholeRecordsSQL returns each row once, even if its key is given twice, or along with its parent's.
const wholeRecordsSQL = `select r.* from (select distinct unnest($1::uuid[])) as wanted(key), lateral (
	select ` + recordColumns + ` from nicl.record where key = wanted.key and (parent is null or parent <> all($1))
	union all select ` + recordColumns + ` from nicl.record where parent = wanted.key offset 0) r`

// WholeRecords returns the records that have the keys, and their child rows, as of one moment.
func (db *DB) WholeRecords(ctx context.Context, keys []Key) ([]*Record, error) {
	return queryWholeRecords(ctx, db.pool, keys)
}

func queryWholeRecords(ctx context.Context, q querier, keys []Key) ([]*Record, error) {
	records, err := queryRecords(ctx, q, wholeRecordsSQL, uuids(keys))
	if err != nil {
		return nil, fmt.Errorf("read records: %w", err)
	}
	return records, nil
}
