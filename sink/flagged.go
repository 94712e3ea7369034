package sink

import (
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/worksheet"
)

// No row has these statuses. In the filter of [DB.Faults] they select accepted rows.
const (
	// Warned selects those with a warning other than that of an unknown column.
	Warned worksheet.Status = "warned"
	// Waived selects those with a waived failure.
	Waived worksheet.Status = "waived"
)

// A flag is how Warned or Waived is found in nicl.record. Its condition is that of a partial index.
type flag struct{ column, condition string }

var flags = map[worksheet.Status]flag{
	Warned: {"warnings", `status = 'accepted' and warnings @? '$[*] ? (@.rule != "column")'`},
	Waived: {"waived", `status = 'accepted' and waived is not null`},
}

// IsFlag reports whether a status is Warned or Waived.
func IsFlag(status worksheet.Status) bool { return status == Warned || status == Waived }

func (f Filter) whereFlagged() (*conditions, flag) {
	flag := flags[f.Status]
	f.Status = ""
	where := f.whereRecord()
	where.add(flag.condition)
	return where, flag
}

// entries joins each record with the warnings or waived failures that match a filter.
func (f flag) entries(where *conditions, filter Filter) string {
	sql := `select * from jsonb_to_recordset(` + f.column + `) as e(field text, rule text) where e.rule <> 'column'`
	if filter.Field != "" {
		sql += ` and e.field = ` + where.bind(filter.Field)
	}
	if filter.Rule != "" {
		sql += ` and e.rule = ` + where.bind(filter.Rule)
	}
	return sql
}

// Faults is Failures, and also takes the statuses Warned and Waived. An outcome then has
// that status, and its matching warnings or waived failures stand as its only Failures.
func (db *DB) Faults(ctx context.Context, filter Filter, page Page, visit func(lab string, o *worksheet.Outcome) error) error {
	if !IsFlag(filter.Status) {
		if page.Limit > 0 {
			return db.FailuresPage(ctx, filter, page, visit)
		}
		return db.Failures(ctx, filter, page, visit)
	}
	where, flag := filter.whereFlagged()
	if filter.Field != "" || filter.Rule != "" {
		where.add(`exists (` + flag.entries(where, filter) + `)`)
	}
	return db.outcomes(ctx, where, page, func(lab string, o *worksheet.Outcome) error {
		if filter.Status == Warned {
			o.Failures = o.Warnings
		} else {
			for _, waiver := range o.Waived {
				o.Failures = append(o.Failures, waiver.Failure)
			}
		}
		o.Failures = slices.DeleteFunc(o.Failures, func(f worksheet.Failure) bool {
			return f.Rule == worksheet.RuleColumn || filter.Field != "" && f.Field != filter.Field || filter.Rule != "" && f.Rule != filter.Rule
		})
		o.Status, o.Warnings, o.Waived = filter.Status, nil, nil
		return visit(lab, o)
	})
}

// FaultCounts is FailureCounts, and also takes the statuses Warned and Waived.
func (db *DB) FaultCounts(ctx context.Context, filter Filter) ([]FailureCount, error) {
	if !IsFlag(filter.Status) {
		return db.FailureCounts(ctx, filter)
	}
	where, flag := filter.whereFlagged()
	sql := `select product, table_name, ` + where.bind(string(filter.Status)) + `::text, coalesce(e.field, ''), e.rule, count(*)
		from nicl.record, lateral (` + flag.entries(where, filter) + `) e where ` + where.sql() + `
		group by 1, 2, 4, 5 order by 6 desc, 1, 2, 4, 5`
	rows, _ := db.planned(ctx, sql, where)
	counts, err := pgx.CollectRows(rows, pgx.RowToStructByPos[FailureCount])
	if err != nil {
		return nil, fmt.Errorf("count what is %s: %w", filter.Status, err)
	}
	return counts, nil
}

// FlagCounts counts the accepted rows that are Warned and those that are Waived, by upload.
// Rows that belong to no upload are counted under the empty name.
func (db *DB) FlagCounts(ctx context.Context, filter Filter) (counts []UploadCount, err error) {
	for _, filter.Status = range []worksheet.Status{Warned, Waived} {
		where, _ := filter.whereFlagged()
		sql := `select product, table_name, lab, upload, ` + where.bind(string(filter.Status)) + `::text, count(*)
			from nicl.record where ` + where.sql() + ` group by 1, 2, 3, 4`
		rows, _ := db.planned(ctx, sql, where)
		if counts, err = pgx.AppendRows(counts, rows, pgx.RowToStructByPos[UploadCount]); err != nil {
			return nil, fmt.Errorf("count the %s rows: %w", filter.Status, err)
		}
	}
	return counts, nil
}

// planned has Postgres plan a query for the values at hand.
func (db *DB) planned(ctx context.Context, sql string, where *conditions) (pgx.Rows, error) {
	return db.pool.Query(ctx, sql, append([]any{pgx.QueryExecModeCacheDescribe}, where.args...)...)
}
