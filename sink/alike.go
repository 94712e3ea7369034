package sink

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/niclstream/niclstream/worksheet"
)

// AlikeOutcomes visits each set of rows that have the same table and status, and
// fail the same rules in the same fields. The outcome has only that much. first and
// last are the rows' starts, or else their ends, and zero if they have neither.
//
// It reads every row of each table that has a failure that the filter selects,
// within the filter's lab and upload.
func (db *DB) AlikeOutcomes(ctx context.Context, filter Filter, visit func(o *worksheet.Outcome, rows int, first, last time.Time)) error {
	counts, err := db.FailureCounts(ctx, filter)
	if err != nil {
		return err
	}
	done := map[Filter]bool{}
	for _, count := range counts {
		table := Filter{Product: count.Product, Table: count.Table, Lab: filter.Lab, Upload: filter.Upload}
		if done[table] {
			continue
		}
		done[table] = true
		if err := db.alikeInTable(ctx, table, visit); err != nil {
			return fmt.Errorf("date the failures of %s: %w", table.Table, err)
		}
	}
	return nil
}

func (db *DB) alikeInTable(ctx context.Context, table Filter, visit func(*worksheet.Outcome, int, time.Time, time.Time)) error {
	where := inOneTable(table.whereRecord(), table.Product)
	where.add(`table_name = ` + where.bind(table.Table)) // An unknown table's name may be empty.
	rows, _ := db.pool.Query(ctx, `
		select status, case when failures is not null then
				(select jsonb_agg(f - 'value' - 'message') from jsonb_array_elements(failures) f) end,
			count(*), min(coalesce(start_date, end_date)), max(coalesce(start_date, end_date))
		from nicl.record where `+where.sql()+` group by 1, 2`, where.args...)
	o := worksheet.Outcome{Product: table.Product, Table: table.Table}
	var count int
	var first, last pgtype.Timestamptz
	_, err := pgx.ForEachRow(rows, []any{&o.Status, &o.Failures, &count, &first, &last}, func() error {
		visit(&o, count, first.Time.UTC(), last.Time.UTC())
		o.Failures = nil // or the next would be decoded over them
		return nil
	})
	return err
}
