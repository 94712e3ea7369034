package sink

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
)

// A cell is one row of nicl.tally.
type cell struct {
	upload      Upload
	status      worksheet.Status
	revision    int64
	field, rule string
}

type keyedCell struct {
	cell
	key   Key
	delta int64
}

func countRecord(deltas map[cell]int64, r *Record, sign int64) {
	if r == nil || r.Outcome.Status == "" {
		return
	}
	o := &r.Outcome
	c := cell{upload: Upload{Product: o.Product, Table: o.Table, Lab: r.Lab, Name: o.Upload}, status: o.Status, revision: r.Revision.UnixMicro()}
	deltas[c] += sign
	for _, failure := range o.Failures {
		c.field, c.rule = failure.Field, failure.Rule
		deltas[c] += sign
	}
}

// queueTally adjusts the counts, in the order of their keys so that batches
// don't deadlock.
func queueTally(batch *pgx.Batch, rewrites []Rewrite) {
	deltas := map[cell]int64{}
	for _, rewrite := range rewrites {
		countRecord(deltas, rewrite.Old, -1)
		countRecord(deltas, rewrite.New, 1)
	}
	var cells []keyedCell
	for c, delta := range deltas {
		if u := c.upload; delta != 0 {
			key := record.HashKey("tally", u.Product, u.Table, u.Lab, u.Name, string(c.status), strconv.FormatInt(c.revision, 10), c.field, c.rule)
			cells = append(cells, keyedCell{c, key, delta})
		}
	}
	slices.SortFunc(cells, func(a, b keyedCell) int { return bytes.Compare(a.key[:], b.key[:]) })
	for _, c := range cells {
		u := c.upload
		batch.Queue(`insert into nicl.tally as t values ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)
			on conflict (key) do update set count = t.count + excluded.count`,
			c.key, u.Product, u.Table, u.Lab, u.Name, string(c.status), time.UnixMicro(c.revision), c.field, c.rule, c.delta)
		if c.delta < 0 {
			batch.Queue(`delete from nicl.tally where key = $1 and count = 0`, c.key)
		}
	}
}

// A Count is the number of a table's records that have one status.
type Count struct {
	Product, Table string
	Status         worksheet.Status
	Records        int64
	// Outdated counts those that were judged by older rules than their table has now, deleted ones aside.
	Outdated int64
}

// Counts returns the counts by table and status. Current is when the current workbook
// was published. Until a worker has loaded that, all that older ones judged count as outdated.
func (db *DB) Counts(ctx context.Context, filter Filter, current time.Time) ([]Count, error) {
	return queryCounts(ctx, db.pool, filter, nil, current)
}

// CountsUnder is Counts for a caller that has the current workbook, and so waits for no worker.
func (db *DB) CountsUnder(ctx context.Context, filter Filter, workbook *worksheet.Workbook, published time.Time) ([]Count, error) {
	return queryCounts(ctx, db.pool, filter, workbook, published)
}

// Counts is DB.Counts within the snapshot.
func (s *Snapshot) Counts(ctx context.Context, filter Filter, current time.Time) ([]Count, error) {
	return queryCounts(ctx, s.tx, filter, nil, current)
}

// CountsUnder is DB.CountsUnder within the snapshot.
func (s *Snapshot) CountsUnder(ctx context.Context, filter Filter, workbook *worksheet.Workbook, published time.Time) ([]Count, error) {
	return queryCounts(ctx, s.tx, filter, workbook, published)
}

// A revisionCount is the part of a Count that one revision judged.
type revisionCount struct {
	record.TableName
	Status   worksheet.Status
	Revision time.Time
	Records  int64
}

func queryCounts(ctx context.Context, q querier, filter Filter, workbook *worksheet.Workbook, published time.Time) (counts []Count, err error) {
	where := filter.where()
	rows, _ := q.Query(ctx, `select product, table_name, status, revision, sum(count)
		from nicl.tally where rule = '' and `+where.sql()+` group by 1, 2, 3, 4 order by 1, 2, 3`, where.args...)
	parts, err := pgx.CollectRows(rows, pgx.RowToStructByPos[revisionCount])
	if err != nil {
		return nil, fmt.Errorf("count records: %w", err)
	}
	currency := record.Currency{Published: published}
	if slices.ContainsFunc(parts, func(p revisionCount) bool { return p.Revision.Before(published) }) {
		if currency, err = queryCurrency(ctx, q, workbook, published); err != nil {
			return nil, err
		}
	}
	counts = []Count{}
	for i, part := range parts {
		if i == 0 || part.TableName != parts[i-1].TableName || part.Status != parts[i-1].Status {
			counts = append(counts, Count{Product: part.Product, Table: part.Table, Status: part.Status})
		}
		count := &counts[len(counts)-1]
		count.Records += part.Records
		if part.Status != worksheet.Deleted && currency.Outdates(part.TableName, part.Revision) {
			count.Outdated += part.Records
		}
	}
	return counts, nil
}

// An UploadCount is the number of an upload's records that have one status.
type UploadCount struct {
	Upload
	Status  worksheet.Status
	Records int64
}

// UploadCounts returns the counts by upload and status.
func (db *DB) UploadCounts(ctx context.Context, filter Filter) ([]UploadCount, error) {
	where := filter.where()
	rows, _ := db.pool.Query(ctx, `select product, table_name, lab, upload, status, sum(count)
		from nicl.tally where rule = '' and upload <> '' and `+where.sql()+` group by 1, 2, 3, 4, 5 order by 1, 2, 3, 4, 5`, where.args...)
	counts, err := pgx.CollectRows(rows, pgx.RowToStructByPos[UploadCount])
	if err != nil {
		return nil, fmt.Errorf("count uploads: %w", err)
	}
	return counts, nil
}

// A FailureCount is the number of failures of one rule in one field.
type FailureCount struct {
	Product, Table string
	Status         worksheet.Status
	Field, Rule    string
	Failures       int64
}

// FailureCounts returns the current failures by field and rule, the most first.
func (db *DB) FailureCounts(ctx context.Context, filter Filter) ([]FailureCount, error) {
	return queryFailureCounts(ctx, db.pool, filter)
}

// FailureCounts is DB.FailureCounts within the snapshot.
func (s *Snapshot) FailureCounts(ctx context.Context, filter Filter) ([]FailureCount, error) {
	return queryFailureCounts(ctx, s.tx, filter)
}

func queryFailureCounts(ctx context.Context, q querier, filter Filter) ([]FailureCount, error) {
	where := filter.where()
	where.equalIfSet("field", filter.Field)
	where.equalIfSet("rule", filter.Rule)
	rows, _ := q.Query(ctx, `select product, table_name, status, field, rule, sum(count)
		from nicl.tally where rule <> '' and `+where.sql()+` group by 1, 2, 3, 4, 5 order by 6 desc, 1, 2, 3, 4, 5`, where.args...)
	counts, err := pgx.CollectRows(rows, pgx.RowToStructByPos[FailureCount])
	if err != nil {
		return nil, fmt.Errorf("count failures: %w", err)
	}
	return counts, nil
}
