package sink

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/cespare/xxhash/v2"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/niclstream/niclstream/worksheet"
)

// takeNewestStaleSQL leaves the mark of a key until none is older. Its readers are then
// marked once for each time that they are all judged, however often the key changes.
var takeNewestStaleSQL = strings.NewReplacer(
	"order by id asc", "order by id desc",
	"where (due", "where (key is null or id = (select min(id) from nicl.stale where due is null or due < now())) and (due",
).Replace(takeStaleSQL)

// TakeStale removes up to limit marks that no one else has taken, oldest first,
// and returns the keys of their records. It stops early when their inputs exceed maxBytes.
// The mark of a sample with many readers yields no key: Commit marks those readers instead.
func (tx *Tx) TakeStale(ctx context.Context, limit, maxBytes int) ([]Key, error) {
	return tx.takeStale(ctx, takeStaleSQL, limit, maxBytes)
}

// TakeNewestStale is TakeStale from the other end.
func (tx *Tx) TakeNewestStale(ctx context.Context, limit, maxBytes int) ([]Key, error) {
	return tx.takeStale(ctx, takeNewestStaleSQL, limit, maxBytes)
}

func (tx *Tx) takeStale(ctx context.Context, sql string, limit, maxBytes int) (keys []Key, err error) {
	tx.queued.Queue(sql, limit, maxBytes).Query(func(rows pgx.Rows) error {
		var source pgtype.UUID
		var key pgtype.Int8
		var wokenBy []int32
		_, err := pgx.ForEachRow(rows, []any{&source, &key, &wokenBy}, func() error {
			if key.Valid {
				tx.takenKeys = append(tx.takenKeys, key.Int64)
			} else {
				keys = append(keys, source.Bytes)
			}
			for _, table := range wokenBy {
				tx.causes[table] = true
			}
			return nil
		})
		return err
	})
	if err := tx.flush(ctx); err != nil {
		return nil, fmt.Errorf("take stale records: %w", err)
	}
	tx.taken = append(tx.taken, keys...)
	return keys, nil
}

// Postpone marks records stale, to be taken only after a pause.
func (tx *Tx) Postpone(keys []Key, pause time.Duration) {
	tx.queued.Queue(`insert into nicl.stale (source, due) select unnest($1::uuid[]), now() + $2::interval`, uuids(keys), pause)
}

// causes is a set of the hashes of tables. Each stale mark names the tables whose
// messages led to it, however indirectly, so that a sender can wait for just those.
type causes map[int32]bool

// tableHash is the same for a table's names and for their subject tokens.
func tableHash(product, table string) int32 {
	return int32(xxhash.Sum64String(worksheet.Token(product) + "." + worksheet.Token(table)))
}

func (c causes) addTablesOf(rewrites []Rewrite) {
	var product, table string
	for _, rewrite := range rewrites {
		if o := &rewrite.New.Outcome; o.Product != product || o.Table != table {
			product, table = o.Product, o.Table
			c[tableHash(product, table)] = true
		}
	}
}

func (c causes) list() []int32 { return slices.AppendSeq([]int32{}, maps.Keys(c)) }

// queue has the marks that the transaction goes on to make name the causes.
func (c causes) queue(batch *pgx.Batch) {
	batch.Queue(`select set_config('nicl.woken_by', $1::int[]::text, true)`, c.list())
}

// StaleFor reports whether a record of one of the uploads' tables is stale, or
// one that those tables woke. Only the uploads' products and tables count.
func (db *DB) StaleFor(ctx context.Context, uploads []Upload) (stale bool, err error) {
	var hashes []int32
	var products, tables []string
	for _, u := range uploads {
		hashes = append(hashes, tableHash(u.Product, u.Table))
		products, tables = append(products, u.Product, worksheet.Token(u.Product)), append(tables, u.Table, worksheet.Token(u.Table))
	}
	if err := db.pool.QueryRow(ctx, staleForSQL, hashes, products, tables).Scan(&stale); err != nil {
		return false, fmt.Errorf("look for stale records: %w", err)
	}
	return stale, nil
}
