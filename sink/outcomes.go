package sink

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
)

// ErrNotFound says that no such record is stored.
var ErrNotFound = errors.New("no such record")

// A Filter narrows a query. An empty field matches everything.
type Filter struct {
	Product, Table string
	// Lab is a pointer since the empty lab is that of uploads that name none.
	Lab    *string
	Upload string
	Status worksheet.Status
	// Field and Rule narrow only the queries of failures.
	Field, Rule string
}

// conditions builds a where clause whose values are all parameters.
type conditions struct {
	terms []string
	args  []any
}

func (c *conditions) bind(value any) string {
	c.args = append(c.args, value)
	return "$" + strconv.Itoa(len(c.args))
}

func (c *conditions) add(term string) { c.terms = append(c.terms, term) }

func (c *conditions) equalIfSet(column, value string) {
	if value != "" {
		c.add(column + " = " + c.bind(value))
	}
}

func (c *conditions) sql() string { return strings.Join(c.terms, " and ") }

// where uses only the columns that nicl.tally and nicl.record share.
func (f Filter) where() *conditions {
	c := &conditions{terms: []string{"status is not null"}}
	c.equalIfSet("product", f.Product)
	c.equalIfSet("table_name", f.Table)
	c.equalIfSet("upload", f.Upload)
	c.equalIfSet("status", string(f.Status))
	if f.Lab != nil {
		c.add("lab = " + c.bind(*f.Lab))
	}
	return c
}

func (f Filter) whereRecord() *conditions {
	c := f.where()
	if f.Upload != "" {
		c.add("upload_key = " + c.bind(record.UploadNameHash(f.Upload)))
	}
	return c
}

// A Page is a part of a long result. The zero Page is all of it.
type Page struct{ Offset, Limit int }

// Outcomes visits the matching outcomes, deleted ones too, by table, upload and line.
func (db *DB) Outcomes(ctx context.Context, filter Filter, page Page, visit func(lab string, o *worksheet.Outcome) error) error {
	return db.outcomes(ctx, filter.whereRecord(), page, visit)
}

// Failures visits the outcomes that are rejected or waiting, by table, upload
// and line, each with only the failures that match the filter.
func (db *DB) Failures(ctx context.Context, filter Filter, page Page, visit func(lab string, o *worksheet.Outcome) error) error {
	where := filter.whereRecord()
	where.add(`status in ('rejected', 'waiting')`)
	if filter.Field != "" || filter.Rule != "" {
		pattern, err := json.Marshal([]struct {
			Field string `json:"field,omitempty"`
			Rule  string `json:"rule,omitempty"`
		}{{filter.Field, filter.Rule}})
		if err != nil {
			return err
		}
		where.add("failures @> " + where.bind(string(pattern)))
	}
	return db.outcomes(ctx, where, page, func(lab string, o *worksheet.Outcome) error {
		o.Failures = slices.DeleteFunc(o.Failures, func(f worksheet.Failure) bool {
			return filter.Field != "" && f.Field != filter.Field || filter.Rule != "" && f.Rule != filter.Rule
		})
		return visit(lab, o)
	})
}

const (
	unamendedColumns = `lab, product, table_name, record_id, version, serial, workbook, upload, line, status, data, failures, warnings`
	outcomeColumns   = unamendedColumns + `, corrected, waived`
)

// queryOutcomes visits the outcomes that the end of a query selects from nicl.record. It
// also reads a schema from before amendments, since a publisher may be upgraded before the workers.
func (db *DB) queryOutcomes(ctx context.Context, end string, args []any, visit func(string, *worksheet.Outcome) error) error {
	rows, _ := db.pool.Query(ctx, `select `+outcomeColumns+` from nicl.record `+end, args...)
	if err := visitOutcomes(rows, visit); sqlState(err) != codeNoColumn {
		return err
	}
	rows, _ = db.pool.Query(ctx, `select `+unamendedColumns+`, null::jsonb, null::jsonb from nicl.record `+end, args...)
	return visitOutcomes(rows, visit)
}

func (db *DB) outcomes(ctx context.Context, where *conditions, page Page, visit func(string, *worksheet.Outcome) error) error {
	end := `where ` + where.sql() +
		` order by table_name, upload_key, line, key offset ` + where.bind(page.Offset) + ` limit nullif(` + where.bind(page.Limit) + `, 0)`
	// This mode has Postgres plan for the values at hand. No one plan suits both
	// an upload of one row and one of a million.
	return db.queryOutcomes(ctx, end, append([]any{pgx.QueryExecModeCacheDescribe}, where.args...), visit)
}

func visitOutcomes(rows pgx.Rows, visit func(string, *worksheet.Outcome) error) error {
	defer rows.Close()
	for rows.Next() {
		var lab string
		var o worksheet.Outcome
		if err := rows.Scan(&lab, &o.Product, &o.Table, &o.RecordID, &o.Version, &o.Serial, &o.Workbook, &o.Upload, &o.Line,
			&o.Status, (*[]byte)(&o.Values), &o.Failures, &o.Warnings, &o.Corrected, &o.Waived); err != nil {
			return fmt.Errorf("read an outcome: %w", err)
		}
		if err := visit(lab, &o); err != nil {
			return err
		}
	}
	if err := rows.Err(); err != nil {
		return fmt.Errorf("read outcomes: %w", err)
	}
	return nil
}

// OutcomesOf visits the outcomes of records and their rows, by line.
func (db *DB) OutcomesOf(ctx context.Context, keys []Key, visit func(lab string, o *worksheet.Outcome) error) error {
	const end = `where (key = any($1) or parent = any($1)) and status is not null order by line, record_id`
	return db.queryOutcomes(ctx, end, []any{uuids(keys)}, visit)
}

// Record returns the row with an ID, and the record that it comes from. The two
// are the same unless the row is from a Fulcrum repeatable. It may return ErrNotFound.
func (db *DB) Record(ctx context.Context, product, table, id string) (row, whole *Record, err error) {
	row, err = db.firstRecord(ctx, ChildKey(product, table, id), SourceKey(product, table, id))
	if err != nil || row.Parent == (Key{}) {
		return row, row, err
	}
	whole, err = db.firstRecord(ctx, row.Parent)
	return row, whole, err
}

func (db *DB) firstRecord(ctx context.Context, keys ...Key) (*Record, error) {
	records, err := queryRecords(ctx, db.pool, `select `+recordColumns+` from nicl.record where key = any($1) order by parent nulls last limit 1`, uuids(keys))
	if err != nil {
		return nil, fmt.Errorf("read the record: %w", err)
	}
	if len(records) == 0 {
		return nil, ErrNotFound
	}
	return records[0], nil
}
