package sink

import (
	"context"
	_ "embed" // for the queries
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/niclstream/niclstream/internal/crowd"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet/sample"
)

var (
	//go:embed queries/crowded_keys.sql
	crowdedKeysSQL string
	//go:embed queries/filed_claims.sql
	filedClaimsSQL string
	//go:embed queries/representatives.sql
	representativesSQL string
	//go:embed queries/unfiled_claims.sql
	unfiledClaimsSQL string
)

// A querier is a pool, a connection or a transaction.
type querier interface {
	Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error)
	SendBatch(ctx context.Context, batch *pgx.Batch) pgx.BatchResults
}

// Claims returns the claims that have one of the keys as their tag's or barcode's.
func (db *DB) Claims(ctx context.Context, keys []sample.Key) ([]Claim, error) {
	return queryClaims(ctx, db.pool, keys)
}

// Representatives returns the claims that a query asks for. Call it after Lock.
func (tx *Tx) Representatives(ctx context.Context, query record.ClaimQuery) ([]Claim, error) {
	return queryRepresentatives(ctx, tx.conn, query)
}

// Representatives is Tx.Representatives within the snapshot.
func (s *Snapshot) Representatives(ctx context.Context, query record.ClaimQuery) ([]Claim, error) {
	return queryRepresentatives(ctx, s.tx, query)
}

func queryClaims(ctx context.Context, q querier, keys []sample.Key) ([]Claim, error) {
	return queryRepresentatives(ctx, q, record.ClaimQuery{Keys: keys, Sight: crowd.Everything})
}

func queryRepresentatives(ctx context.Context, q querier, query record.ClaimQuery) ([]Claim, error) {
	var (
		batch   pgx.Batch
		crowded []int64
	)
	keys, found := convertKeys[int64](query.Keys), newClaimReader(query.Except)
	batch.Queue(selectClaims(unfiledClaimsSQL), keys).Query(found.read)
	if query.Sight == crowd.Everything {
		batch.Queue(selectClaims(filedClaimsSQL), keys).Query(found.read)
	} else {
		batch.Queue(crowdedKeysSQL, keys).Query(func(rows pgx.Rows) (err error) {
			crowded, err = pgx.CollectRows(rows, pgx.RowTo[int64])
			return err
		})
	}
	err := q.SendBatch(ctx, &batch).Close()
	if err == nil && len(crowded) > 0 {
		err = q.SendBatch(ctx, askForRepresentatives(crowded, query, found)).Close()
	}
	if err != nil {
		return nil, fmt.Errorf("look up samples: %w", err)
	}
	return found.claims, nil
}

// askForRepresentatives forbids sorting for one query. A plan that was made for a small
// table might otherwise sort a whole group, rather than take the first entry of its index.
func askForRepresentatives(crowded []int64, query record.ClaimQuery, found *claimReader) *pgx.Batch {
	var batch pgx.Batch
	var kinds, likenesses []int64
	for _, l := range query.Likenesses {
		kinds, likenesses = append(kinds, l.Kind), append(likenesses, l.Hash)
	}
	every := query.Sight != crowd.Presence && query.Likenesses == nil
	batch.Queue(`select set_config('enable_sort', 'off', true), set_config('enable_incremental_sort', 'off', true), set_config('jit', 'off', true)`)
	batch.Queue(selectClaims(representativesSQL), crowded, uuids(query.Except), every, kinds, likenesses).Query(found.read)
	batch.Queue(`select set_config('enable_sort', null, true), set_config('enable_incremental_sort', null, true)`)
	return &batch
}

// selectClaims takes what a claimReader reads from a query of nicl.whole_claim.
func selectClaims(query string) string {
	return `select place, source, kind is not null, origin is null, class, tag, barcode, field, shared, pooled, parent_classes, parent_tags,
		product, table_name, record_id, upload, line, generation, position, child, start_date, end_date, location, kept
		from (` + query + `) claims`
}

// A claimReader collects the claims of some queries, each once.
type claimReader struct {
	claims  []Claim
	leftOut map[Key]bool
	parents map[Key][]sample.Ref
}

func newClaimReader(except []Key) *claimReader {
	r := &claimReader{leftOut: make(map[Key]bool, len(except)), parents: map[Key][]sample.Ref{}}
	for _, key := range except {
		r.leftOut[key] = true
	}
	return r
}

func (r *claimReader) read(rows pgx.Rows) error {
	var (
		c             Claim
		place         pgtype.TID
		recordKey     pgtype.UUID
		classes, tags []string
		position      int64
		kept          []byte
		start, end    pgtype.Timestamptz
	)
	seen := map[pgtype.TID]bool{}
	_, err := pgx.ForEachRow(rows, []any{
		&place, &recordKey, &c.Filed, &c.Unannounced, &c.Class, &c.Tag, &c.Barcode, &c.Field, &c.Shared, &c.Pooled, &classes, &tags,
		&c.Product, &c.Table, &c.RecordID, &c.Upload, &c.Line, &c.Generation, &position, &c.Child, &start, &end, &c.Location, &kept,
	}, func() error {
		if seen[place] || r.leftOut[recordKey.Bytes] {
			return nil
		}
		seen[place] = true
		c.Source, c.Position, c.Start, c.End = recordKey.Bytes, uint64(position), start.Time.UTC(), end.Time.UTC()
		c.Values, c.Parents = string(kept), r.parentsOf(c.Source, classes, tags)
		r.claims = append(r.claims, c)
		return nil
	})
	return err
}

func (r *claimReader) parentsOf(source Key, classes, tags []string) (parents []sample.Ref) {
	for i, class := range classes {
		parents = append(parents, sample.Ref{Class: class, Tag: tags[i]})
	}
	// The many samples of one row have the same parents, which may be many too.
	const few = 4
	if len(parents) <= few {
		return parents
	}
	if !slices.Equal(parents, r.parents[source]) {
		r.parents[source] = parents
	}
	return r.parents[source]
}

// uuids puts keys in the form that pgx encodes without reflection.
func uuids(keys []Key) pgtype.FlatArray[pgtype.UUID] {
	converted := make(pgtype.FlatArray[pgtype.UUID], len(keys))
	for i, key := range keys {
		converted[i] = pgtype.UUID{Bytes: key, Valid: true}
	}
	return converted
}
