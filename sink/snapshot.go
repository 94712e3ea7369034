package sink

import (
	"context"
	"fmt"
	"math"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/worksheet/sample"
)

// A Snapshot reads the database as it was at one moment, and can't write.
type Snapshot struct{ tx pgx.Tx }

// Snapshot calls read with a snapshot that lasts until it returns.
func (db *DB) Snapshot(ctx context.Context, read func(*Snapshot) error) error {
	options := pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly}
	return pgx.BeginTxFunc(ctx, db.pool, options, func(tx pgx.Tx) error { return read(&Snapshot{tx}) })
}

// isLiving is true of a record r that has a row. A Fulcrum record that came back
// after a delete keeps that outcome as its own, while its children live.
const isLiving = `(r.status is distinct from 'deleted' or
	r.fulcrum and exists (select from nicl.record child where child.parent = r.key and child.status <> 'deleted'))`

// Sources visits the keys of the records that are not deleted, and whose winning
// message has a sequence from first to through. An empty table means every table.
// The keys come by position, up to 1,000 at a time.
func (s *Snapshot) Sources(ctx context.Context, product, table string, first, through uint64, visit func([]Key) error) error {
	return s.sources(ctx, isLiving, product, table, first, through, visit)
}

// AllSources is Sources for every record, deleted ones too.
func (s *Snapshot) AllSources(ctx context.Context, visit func([]Key) error) error {
	return s.sources(ctx, `true`, "", "", 0, math.MaxInt64, visit)
}

func (s *Snapshot) sources(ctx context.Context, condition, product, table string, first, through uint64, visit func([]Key) error) error {
	_, err := s.tx.Exec(ctx, `declare records no scroll cursor for
		select r.key `+fromScope+` and `+condition+` order by coalesce(r.position, r.sequence)`, product, table, first, through)
	if err != nil {
		return fmt.Errorf("list records: %w", err)
	}
	for {
		rows, _ := s.tx.Query(ctx, `fetch 1000 from records`)
		keys, err := pgx.CollectRows(rows, pgx.RowTo[Key])
		if err != nil {
			return fmt.Errorf("list records: %w", err)
		}
		if len(keys) == 0 {
			return nil
		}
		if err := visit(keys); err != nil {
			return err
		}
	}
}

// Records returns records and their rows.
func (s *Snapshot) Records(ctx context.Context, keys []Key) ([]*Record, error) {
	return queryWholeRecords(ctx, s.tx, keys)
}

// Claims is DB.Claims within the snapshot.
func (s *Snapshot) Claims(ctx context.Context, keys []sample.Key) ([]Claim, error) {
	return queryClaims(ctx, s.tx, keys)
}

// Readers returns the records whose outcomes depend on any of the keys.
func (s *Snapshot) Readers(ctx context.Context, keys []sample.Key) ([]Key, error) {
	rows, _ := s.tx.Query(ctx, `select distinct source from nicl.sample_read where key = any($1)`, convertKeys[int64](keys))
	readers, err := pgx.CollectRows(rows, pgx.RowTo[Key])
	if err != nil {
		return nil, fmt.Errorf("find the readers of samples: %w", err)
	}
	return readers, nil
}

// Replaced is Tx.Replaced within the snapshot.
func (s *Snapshot) Replaced(ctx context.Context, uploads []Key) (map[Key]uint64, error) {
	return queryReplaced(ctx, s.tx, uploads)
}

// Stale returns the records that wait to be judged again.
func (s *Snapshot) Stale(ctx context.Context) (map[Key]bool, error) {
	stale := map[Key]bool{}
	var key Key
	rows, _ := s.tx.Query(ctx, `select source from nicl.stale_record`)
	if _, err := pgx.ForEachRow(rows, []any{&key}, func() error { stale[key] = true; return nil }); err != nil {
		return nil, fmt.Errorf("list stale records: %w", err)
	}
	return stale, nil
}
