package sink

import (
	"context"
	_ "embed" // for the queries
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

//go:embed queries/failing_readers.sql
var failingReadersSQL string

// A FailingRow is a rejected or waiting row, with the keys that its record reads.
// Those include the keys of the samples that it would make.
type FailingRow struct {
	Source                   Key
	Product, Table, RecordID string
	Lab, Upload              string
	Line                     int
	Status                   worksheet.Status
	Failures                 []worksheet.Failure
	Reads                    []sample.Key
}

// EachFailing visits the rejected and waiting rows, of one lab unless that is nil, in no order.
func (db *DB) EachFailing(ctx context.Context, lab *string, visit func(*FailingRow)) error {
	where := Filter{Lab: lab}.where()
	rows, _ := db.planned(ctx, `select coalesce(parent, key), product, table_name, record_id, lab, upload, line, status, failures,
			case when parent is null then reads else (select reads from nicl.record where key = r.parent) end
		from nicl.record r where status in ('rejected', 'waiting') and `+where.sql(), where)
	return eachFailing(rows, visit)
}

// FailingReaders visits the rejected and waiting rows of the records that read any of the keys.
func (db *DB) FailingReaders(ctx context.Context, keys []sample.Key, visit func(*FailingRow)) error {
	rows, _ := db.pool.Query(ctx, failingReadersSQL, convertKeys[int64](keys))
	return eachFailing(rows, visit)
}

func eachFailing(rows pgx.Rows, visit func(*FailingRow)) error {
	var r FailingRow
	var reads []int64
	columns := []any{&r.Source, &r.Product, &r.Table, &r.RecordID, &r.Lab, &r.Upload, &r.Line, &r.Status, &r.Failures, &reads}
	_, err := pgx.ForEachRow(rows, columns, func() error {
		r.Reads = convertKeys[sample.Key](reads)
		visit(new(r))
		r.Failures = nil
		return nil
	})
	if err != nil {
		return fmt.Errorf("read the failing rows: %w", err)
	}
	return nil
}

// CountAlike counts the failures that have any of the values, by field, rule and value. A key has no message.
func (db *DB) CountAlike(ctx context.Context, filter Filter, values []string) (map[worksheet.Failure]int, error) {
	where := filter.whereRecord()
	where.add(`status in ('rejected', 'waiting') and coalesce(f.value, '') = any(` + where.bind(values) + `)`)
	rows, _ := db.planned(ctx, `select coalesce(f.field, ''), f.rule, coalesce(f.value, ''), count(*)
		from nicl.record, jsonb_to_recordset(failures) as f(field text, rule text, value text)
		where `+where.sql()+` group by 1, 2, 3`, where)
	counts := map[worksheet.Failure]int{}
	var f worksheet.Failure
	var n int
	_, err := pgx.ForEachRow(rows, []any{&f.Field, &f.Rule, &f.Value, &n}, func() error {
		counts[f] = n
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("count failures that are alike: %w", err)
	}
	return counts, nil
}
