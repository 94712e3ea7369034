package sink

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// A Holder tells which lab and upload a stored record belongs to.
type Holder struct {
	Source      Key
	Lab, Upload string
	Position    uint64
	Deleted     bool
}

// Holders returns a Holder for each of the records that is stored.
func (db *DB) Holders(ctx context.Context, keys []Key) ([]Holder, error) {
	rows, _ := db.pool.Query(ctx, holdersSQL, uuids(keys))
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

// Makings returns the claims that have one of the keys as their tag's or
// barcode's, at most limit for each key.
func (db *DB) Makings(ctx context.Context, keys []sample.Key, limit int) ([]Making, error) {
	return db.makings(ctx, makingsSQL, convertKeys[int64](keys), limit)
}

// Offspring returns the claims that may be children of a sample: those with a
// parent of its class, made by the first limit records that read or make each of its keys.
func (db *DB) Offspring(ctx context.Context, class string, keys []sample.Key, limit int) ([]Making, error) {
	return db.makings(ctx, offspringSQL, convertKeys[int64](keys), limit, class)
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
	rows, _ := db.pool.Query(ctx, namedBySQL, convertKeys[int64](keys), lab)
	named, err := pgx.CollectRows(rows, pgx.RowTo[sample.Key])
	if err != nil {
		return nil, fmt.Errorf("find a lab's samples: %w", err)
	}
	return named, nil
}

// Readers visits at most limit records whose outcomes depend on any of the keys,
// of one lab unless that is nil. A Fulcrum record whose rows are stored apart
// from it has no status.
func (db *DB) Readers(ctx context.Context, lab *string, keys []sample.Key, limit int, visit func(lab string, o *worksheet.Outcome) error) error {
	rows, _ := db.pool.Query(ctx, readersSQL, convertKeys[int64](keys), lab, limit)
	return visitOutcomes(rows, visit)
}
