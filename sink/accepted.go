package sink

import (
	"context"
	_ "embed" // for the queries
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/worksheet"
)

//go:embed queries/flagged.sql
var flaggedSQL string

// A Selection is some of one table's accepted rows. An empty field matches everything.
type Selection struct {
	Product, Table string
	Lab            *string
	Upload         string
	// Since and Until bound a row's start, or its end if it has none. Until is exclusive.
	Since, Until time.Time
	Locations    []string
	// Field must have Value, or a list with it.
	Field, Value string
	Flagged      bool
}

// Sender returns the part of the selection that applies to rows of every status.
func (s Selection) Sender() Filter {
	return Filter{Product: s.Product, Table: s.Table, Lab: s.Lab, Upload: s.Upload}
}

// IsNarrowed reports whether the selection asks anything of a row's values.
func (s Selection) IsNarrowed() bool {
	return !s.Since.IsZero() || !s.Until.IsZero() || s.Locations != nil || s.Field != "" || s.Flagged
}

// inOneTable adds to a filter that an empty product means the table that has none.
func inOneTable(where *conditions, product string) *conditions {
	if product == "" {
		where.add(`product = ''`)
	}
	return where
}

func (s Selection) where() *conditions {
	where := inOneTable(s.Sender().whereRecord(), s.Product)
	where.add(`status = 'accepted'`)
	if !s.Since.IsZero() {
		where.add(`coalesce(start_date, end_date) >= ` + where.bind(s.Since))
	}
	if !s.Until.IsZero() {
		where.add(`coalesce(start_date, end_date) < ` + where.bind(s.Until))
	}
	if s.Locations != nil {
		where.add(`location = any(` + where.bind(s.Locations) + `::text[])`)
	}
	if s.Field != "" {
		field, value := where.bind(s.Field)+`::text`, where.bind(s.Value)+`::text`
		where.add(`(data ->> ` + field + ` = ` + value + ` or case when jsonb_typeof(data -> ` + field + `) = 'array'
			then ` + value + ` in (select jsonb_array_elements_text(data -> ` + field + `)) end)`)
	}
	if s.Flagged {
		where.add("(" + flaggedSQL + ")")
	}
	return where
}

// sample keeps about one row in every so many. Keys are hashes, so the rows
// with the lowest are a fair sample, and the primary key finds them.
func (c *conditions) sample(every float64) {
	if every > 1 {
		var bound uuid.UUID
		binary.BigEndian.PutUint32(bound[:], uint32(math.MaxUint32/every))
		c.add(`key < ` + c.bind(bound.String()) + `::uuid`)
	}
}

// query has Postgres plan for the values at hand, and answer in text.
func (s *Snapshot) query(ctx context.Context, sql string, where *conditions) pgx.Rows {
	rows, _ := s.tx.Query(ctx, sql, append([]any{pgx.QueryExecModeExec}, where.args...)...)
	return rows
}

// CountAccepted counts the selected rows. Unless the selection is narrowed, it reads none of them.
func (s *Snapshot) CountAccepted(ctx context.Context, selection Selection) (int, error) {
	where := selection.where()
	sql := `select count(*) from nicl.record where ` + where.sql()
	if !selection.IsNarrowed() {
		where = inOneTable(selection.Sender().where(), selection.Product)
		sql = `select coalesce(sum(count), 0)::bigint from nicl.tally where rule = '' and status = 'accepted' and ` + where.sql()
	}
	count, err := pgx.CollectOneRow(s.query(ctx, sql, where), pgx.RowTo[int])
	if err != nil {
		return 0, fmt.Errorf("count accepted rows: %w", err)
	}
	return count, nil
}

// A Listing says which of the selected rows are wanted, and in what order. The zero
// Listing is all of them, by upload, line and ID.
type Listing struct {
	Page
	// SortBy, if set, orders the rows by a field, with the blanks last.
	SortBy     *worksheet.Field
	Descending bool
	// Shuffled gives a fixed order that means nothing, but whose first page comes at once.
	Shuffled bool
	// SampleEvery, if over 1, takes about one row in so many.
	SampleEvery float64
}

func (l Listing) order(where *conditions) string {
	const asSent = `upload collate "C", line, record_id, key`
	switch {
	case l.Shuffled:
		return `key`
	case l.SortBy == nil:
		return asSent
	}
	value := `data -> ` + where.bind(l.SortBy.Name) + `::text`
	if l.SortBy.IsDate() {
		// Without its Z a whole second sorts before its fractions.
		value = `rtrim(` + value + ` #>> '{}', 'Z') collate "C"`
	}
	if l.Descending {
		value += ` desc`
	}
	return value + ` nulls last, ` + asSent
}

// Accepted visits selected rows. An outcome has only what an export shows: the ID,
// the values, and what its flags are made from. It is valid only during its visit.
func (s *Snapshot) Accepted(ctx context.Context, selection Selection, listing Listing, visit func(*worksheet.Outcome) error) error {
	where := selection.where()
	where.sample(listing.SampleEvery)
	sql := `select record_id, data, warnings, corrected, waived from nicl.record where ` + where.sql() + ` order by ` + listing.order(where) +
		` offset ` + where.bind(listing.Offset) + ` limit nullif(` + where.bind(listing.Limit) + `, 0)`
	// Closing rows reads them to their end, unless the query is cancelled first.
	ctx, cancel := context.WithCancel(ctx)
	rows := s.query(ctx, sql, where)
	defer rows.Close()
	defer cancel()
	var o worksheet.Outcome
	for rows.Next() {
		columns := rows.RawValues()
		o = worksheet.Outcome{Status: worksheet.Accepted, RecordID: string(columns[0]), Values: columns[1]}
		err := errors.Join(readList(columns[2], &o.Warnings), readList(columns[3], &o.Corrected), readList(columns[4], &o.Waived))
		if err != nil {
			return fmt.Errorf("read the flags of record %s: %w", o.RecordID, err)
		}
		if err := visit(&o); err != nil {
			return err
		}
	}
	if err := rows.Err(); err != nil {
		return fmt.Errorf("read accepted rows: %w", err)
	}
	return nil
}

func readList[T any](column []byte, list *[]T) error {
	if column == nil {
		return nil
	}
	return json.Unmarshal(column, list)
}

// An Arrival counts the rows of one status that were received on one day.
type Arrival struct {
	Day    time.Time
	Status worksheet.Status
	Rows   int
}

// Arrivals counts one table's rows, deleted ones aside, by day in UTC and by status.
// With sampleEvery over 1 it counts only about one row in so many.
func (s *Snapshot) Arrivals(ctx context.Context, filter Filter, sampleEvery float64) ([]Arrival, error) {
	where := inOneTable(filter.whereRecord(), filter.Product)
	where.sample(sampleEvery)
	arrivals, err := pgx.CollectRows(s.query(ctx, `select day, status, count(*)
		from (select status, (coalesce(received, (select received from nicl.record p where p.key = r.parent)) at time zone 'UTC')::date as day
			from nicl.record r where status <> 'deleted' and `+where.sql()+`) days
		where day is not null group by 1, 2 order by 1, 2`, where), pgx.RowToStructByPos[Arrival])
	if err != nil {
		return nil, fmt.Errorf("count rows by day: %w", err)
	}
	return arrivals, nil
}
