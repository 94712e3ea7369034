package sink

import (
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/niclstream/niclstream/worksheet/sample"
)

const (
	claimColumns = `source, class, tag, barcode, field, shared, pooled, parent_classes, parent_tags,
		product, table_name, record_id, upload, line, generation, position, child, start_date, end_date, location, kept`
	claimColumnCount = 21

	selectClaims = `select ` + claimColumns + ` from nicl.claim where key = any($1)
		union all
		select ` + claimColumns + ` from nicl.claim where barcode_key = any($1) and not key = any($1)`
)

// A querier is a pool, a connection or a transaction.
type querier interface {
	Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error)
}

// Claims returns the claims that have one of the keys as their tag's or barcode's.
func (db *DB) Claims(ctx context.Context, keys []sample.Key) ([]Claim, error) {
	return queryClaims(ctx, db.pool, keys)
}

func queryClaims(ctx context.Context, q querier, keys []sample.Key) ([]Claim, error) {
	rows, _ := q.Query(ctx, selectClaims, convertKeys[int64](keys))
	var (
		claims        []Claim
		c             Claim
		recordKey     pgtype.UUID
		classes, tags []string
		position      int64
		kept          []byte
		start, end    pgtype.Timestamptz
	)
	const fewParents = 4
	parents := map[Key][]sample.Ref{}
	_, err := pgx.ForEachRow(rows, []any{
		&recordKey, &c.Class, &c.Tag, &c.Barcode, &c.Field, &c.Shared, &c.Pooled, &classes, &tags,
		&c.Product, &c.Table, &c.RecordID, &c.Upload, &c.Line, &c.Generation, &position, &c.Child, &start, &end, &c.Location, &kept,
	}, func() error {
		c.Source, c.Position, c.Start, c.End, c.Parents = recordKey.Bytes, uint64(position), start.Time.UTC(), end.Time.UTC(), nil
		c.Values = string(kept)
		for i, class := range classes {
			c.Parents = append(c.Parents, sample.Ref{Class: class, Tag: tags[i]})
		}
		// The many samples of one row have the same parents, which may be many too.
		if len(c.Parents) > fewParents {
			if !slices.Equal(c.Parents, parents[c.Source]) {
				parents[c.Source] = c.Parents
			}
			c.Parents = parents[c.Source]
		}
		claims = append(claims, c)
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("look up samples: %w", err)
	}
	return claims, nil
}

func writeClaim(w *copyWriter, c Claim) {
	tag, barcode := c.Keys()
	w.row(2 + claimColumnCount)
	w.bigint(int64(tag))
	if barcode == 0 {
		w.null()
	} else {
		w.bigint(int64(barcode))
	}
	w.key(c.Source)
	w.text(c.Class, c.Tag, c.Barcode, c.Field)
	w.boolean(c.Shared, c.Pooled)
	w.array(pgtype.TextOID, len(c.Parents), func(i int) { w.text(c.Parents[i].Class) })
	w.array(pgtype.TextOID, len(c.Parents), func(i int) { w.text(c.Parents[i].Tag) })
	w.text(c.Product, c.Table, c.RecordID, c.Upload)
	w.integer(c.Line, c.Generation)
	w.bigint(int64(c.Position))
	w.integer(c.Child)
	w.time(c.Start, c.End)
	w.text(c.Location)
	w.textOrNull(c.Values)
}

func writeRead(w *copyWriter, read Link) {
	w.row(2)
	w.bigint(int64(read.Key))
	w.key(read.Source)
}

// queueUnlink deletes links from claim or sample_read. The lateral subquery
// makes each link one index look-up; queries.go says why.
func queueUnlink(batch *pgx.Batch, table string, links []Link) {
	if len(links) == 0 {
		return
	}
	keys, records := make([]int64, len(links)), make([]Key, len(links))
	for i, link := range links {
		keys[i], records[i] = int64(link.Key), link.Source
	}
	batch.Queue(`delete from `+table+` where ctid = any(array(
		select found.ctid from unnest($1::bigint[], $2::uuid[]) as link(key, source),
		lateral (select ctid from `+table+` t where t.key = link.key and t.source = link.source offset 0) found))`,
		keys, uuids(records))
}

// uuids puts keys in the form that pgx encodes without reflection.
func uuids(keys []Key) pgtype.FlatArray[pgtype.UUID] {
	converted := make(pgtype.FlatArray[pgtype.UUID], len(keys))
	for i, key := range keys {
		converted[i] = pgtype.UUID{Bytes: key, Valid: true}
	}
	return converted
}
