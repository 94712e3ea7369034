package sink

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// The queries here go from a few keys to their rows through lateral subqueries,
// which are index probes whatever the statistics of a fast-growing table say.

// A Holder says whose a stored source record is.
type Holder struct {
	Source      Key
	Lab, Upload string
	Position    uint64
	Deleted     bool
}

// Holders returns a Holder for each of the sources that is stored.
func (db *DB) Holders(ctx context.Context, sources []Key) ([]Holder, error) {
	rows, _ := db.pool.Query(ctx, `select r.* from unnest($1::uuid[]) as s(key), lateral (
		select key, lab, upload, position, status is not distinct from 'deleted' from nicl.record where key = s.key offset 0) r`, uuids(sources))
	holders, err := pgx.CollectRows(rows, pgx.RowToStructByPos[Holder])
	if err != nil {
		return nil, fmt.Errorf("find whose the records are: %w", err)
	}
	return holders, nil
}

// A Making is a claim as people read it, with the lab whose record made it.
type Making struct {
	Class, Tag, Barcode       string
	Shared                    bool
	ParentClasses, ParentTags []string
	Product, Table, RecordID  string
	Lab, Upload               string
	Line                      int
	Location                  string
}

const makingColumns = `c.class, c.tag, c.barcode, c.shared, c.parent_classes, c.parent_tags,
	c.product, c.table_name, c.record_id, r.lab, c.upload, c.line, c.location`

// Makings returns the claims that have one of the keys as their tag's or
// barcode's, at most limit for each key.
func (db *DB) Makings(ctx context.Context, keys []sample.Key, limit int) ([]Making, error) {
	return db.makings(ctx, `select `+makingColumns+` from unnest($1::bigint[]) as k(key),
		lateral (select * from nicl.claim where key = k.key or barcode_key = k.key and not key = any($1) limit $2) c,
		lateral (select lab from nicl.record where key = c.source offset 0) r
		order by c.generation, c.position, c.child, c.class`, convertKeys[int64](keys), limit)
}

// sourcesNaming selects the sources that read or make the key k.key.
const sourcesNaming = `select source from nicl.sample_read where key = k.key
	union all select source from nicl.claim where key = k.key
	union all select source from nicl.claim where barcode_key = k.key`

// Offspring returns the claims that may be children of a sample: those with a
// parent of its class, made by the first limit sources that name each of its keys.
func (db *DB) Offspring(ctx context.Context, class string, keys []sample.Key, limit int) ([]Making, error) {
	return db.makings(ctx, `select `+makingColumns+`
		from (select distinct source from unnest($1::bigint[]) as k(key), lateral (`+sourcesNaming+` limit $2) named) s,
		lateral (select lab, claims from nicl.record where key = s.source offset 0) r,
		unnest(r.claims) as made(key),
		lateral (select * from nicl.claim where key = made.key and source = s.source offset 0) c
		where $3 = any(c.parent_classes) order by c.class, c.tag, c.position`, convertKeys[int64](keys), limit, class)
}

func (db *DB) makings(ctx context.Context, sql string, args ...any) ([]Making, error) {
	rows, _ := db.pool.Query(ctx, sql, args...)
	makings, err := pgx.CollectRows(rows, pgx.RowToStructByPos[Making])
	if err != nil {
		return nil, fmt.Errorf("look up samples: %w", err)
	}
	return makings, nil
}

// NamedBy returns those of the keys that some record of a lab reads or makes.
func (db *DB) NamedBy(ctx context.Context, lab string, keys []sample.Key) ([]sample.Key, error) {
	rows, _ := db.pool.Query(ctx, `select k.key from unnest($1::bigint[]) as k(key),
		lateral (select from (`+sourcesNaming+`) s, lateral (select from nicl.record where key = s.source and lab = $2 offset 0) r limit 1) found`,
		convertKeys[int64](keys), lab)
	named, err := pgx.CollectRows(rows, pgx.RowTo[sample.Key])
	if err != nil {
		return nil, fmt.Errorf("find a lab's samples: %w", err)
	}
	return named, nil
}

// Readers visits at most limit source records whose outcomes depend on any of
// the keys, of one lab unless that is nil. One whose rows are its children has
// no status.
func (db *DB) Readers(ctx context.Context, lab *string, keys []sample.Key, limit int, visit func(lab string, o *worksheet.Outcome) error) error {
	rows, _ := db.pool.Query(ctx, `
		select lab, product, table_name, record_id, version, serial, workbook, upload, line, coalesce(status, ''), null::jsonb, failures, warnings
		from (select distinct on (r.key) r.* from unnest($1::bigint[]) as k(key), lateral (
			select r.* from nicl.sample_read s,
				lateral (select * from nicl.record where key = s.source and ($2::text is null or lab = $2) offset 0) r
			where s.key = k.key limit $3) r) found
		order by position limit $3`, convertKeys[int64](keys), lab, limit)
	return visitOutcomes(rows, visit)
}
