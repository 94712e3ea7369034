package sink

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cespare/xxhash/v2"
	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/worksheet"
)

const (
	// maxIdentifier is the length at which Postgres cuts a name.
	maxIdentifier = 63
	// viewsAtOnce is how many views share a transaction: hundreds would run out of locks.
	viewsAtOnce = 32
	// readersPatience is how long one SyncViews waits for readers, and batches with it.
	readersPatience = 200 * time.Millisecond
)

// A View asks for the typed view of one worksheet.
type View struct {
	Product, Table string
	Fields         []worksheet.Field
}

type storedView struct {
	Product, Table, Name, Definition string
	Revision                         time.Time
}

// SyncViews makes schema nicl_data match the worksheets of the workbook
// published at revision, unless it already matches a later one. A view that
// can't be changed, as when a user's view depends on a column that goes, stays
// as it was and is listed in refused. So does one that a long query is reading,
// with an error for which [IsBusy] holds.
func (db *DB) SyncViews(ctx context.Context, views []View, revision time.Time) (refused []error, err error) {
	s := viewSync{views: views, revision: revision, tried: map[string]bool{}, patience: readersPatience}
	for !s.done {
		if err := pgx.BeginFunc(ctx, db.pool, func(tx pgx.Tx) error { return s.applySome(ctx, tx) }); err != nil {
			return nil, fmt.Errorf("update the typed views: %w", err)
		}
	}
	return s.refused, nil
}

// A viewSync is one call of SyncViews.
type viewSync struct {
	views    []View
	revision time.Time
	// patience is how long the next view may wait for its readers.
	patience time.Duration
	tried    map[string]bool
	refused  []error
	done     bool
}

// applySome changes the first views that differ and that it has not tried yet.
func (s *viewSync) applySome(ctx context.Context, tx pgx.Tx) error {
	var start pgx.Batch
	queueSilence(&start, defaultSilence)
	start.Queue(`select pg_advisory_xact_lock($1, 0), set_config('synchronous_commit', 'off', true)`, lockViews)
	if err := tx.SendBatch(ctx, &start).Close(); err != nil {
		return err
	}
	rows, _ := tx.Query(ctx, `select product, table_name, name, definition, revision from nicl.data_view`)
	stored, err := pgx.CollectRows(rows, pgx.RowToStructByPos[storedView])
	if err != nil {
		return err
	}
	changed := slices.DeleteFunc(changedViews(stored, s.views, s.revision), func(view storedView) bool { return s.tried[view.Name] })
	s.done = len(changed) <= viewsAtOnce
	for _, view := range changed[:min(len(changed), viewsAtOnce)] {
		s.tried[view.Name] = true
		err := pgx.BeginFunc(ctx, tx, func(tx pgx.Tx) error { return applyView(ctx, tx, view, s.patience) })
		if err == nil {
			continue
		}
		if sqlState(err) == "" || tx.Conn().IsClosed() {
			return err
		}
		if IsBusy(err) {
			s.patience = time.Millisecond
		}
		s.refused = append(s.refused, fmt.Errorf("view nicl_data.%s: %w", view.Name, err))
	}
	return nil
}

// changedViews returns the views to write; one to drop has no definition.
func changedViews(stored []storedView, views []View, revision time.Time) (changed []storedView) {
	type table struct{ product, name string }
	known, taken, namesakes := map[table]storedView{}, map[string]bool{}, map[string]int{}
	for _, view := range stored {
		if view.Revision.After(revision) {
			return nil
		}
		known[table{view.Product, view.Table}], taken[view.Name] = view, true
	}
	for _, view := range views {
		namesakes[view.Table]++
	}
	for _, view := range views {
		old, exists := known[table{view.Product, view.Table}]
		delete(known, table{view.Product, view.Table})
		next := storedView{view.Product, view.Table, old.Name, viewDefinition(view), revision}
		if !exists {
			next.Name = view.Table
			if namesakes[view.Table] > 1 || taken[view.Table] {
				next.Name = worksheet.Token(view.Product) + "_" + view.Table
			}
			next.Name = distinctIdentifier(next.Name, taken)
		}
		if next.Definition != old.Definition {
			changed = append(changed, next)
		}
	}
	for _, gone := range known {
		if gone.Definition != "" {
			changed = append(changed, storedView{gone.Product, gone.Table, gone.Name, "", revision})
		}
	}
	return changed
}

func applyView(ctx context.Context, tx pgx.Tx, view storedView, patience time.Duration) error {
	name := pgx.Identifier{"nicl_data", view.Name}.Sanitize()
	_, err := tx.Exec(ctx, `select set_config('lock_timeout', $1::int::text, true)`, patience.Milliseconds())
	if err != nil {
		return err
	}
	create := func(tx pgx.Tx) error {
		_, err := tx.Conn().PgConn().Exec(ctx, `create or replace view `+name+` as `+view.Definition).ReadAll()
		return err
	}
	// Replacing keeps grants and dependent views, but can only add columns at the end.
	if view.Definition != "" {
		err = pgx.BeginFunc(ctx, tx, create)
	}
	if view.Definition == "" || err != nil && !IsBusy(err) {
		_, err = tx.Conn().PgConn().Exec(ctx, `drop view if exists `+name).ReadAll()
		if err == nil && view.Definition != "" {
			err = create(tx)
		}
	}
	if err != nil {
		return err
	}
	_, err = tx.Exec(ctx, `insert into nicl.data_view values ($1, $2, $3, $4, $5)
		on conflict (product, table_name) do update set definition = excluded.definition, revision = excluded.revision`,
		view.Product, view.Table, view.Name, view.Definition, view.Revision)
	return err
}

func viewDefinition(view View) string {
	taken := map[string]bool{}
	columns := make([]string, 1, 1+len(view.Fields))
	for i := range view.Fields {
		field := &view.Fields[i]
		columns = append(columns, columnValue(field)+" as "+pgx.Identifier{distinctIdentifier(field.Name, taken)}.Sanitize())
	}
	columns[0] = "record_id as " + pgx.Identifier{distinctIdentifier("record_id", taken)}.Sanitize()
	return "select " + strings.Join(columns, ", ") + " from nicl.record where status = 'accepted' and table_name = " +
		quoteText(view.Table) + " and product = " + quoteText(view.Product)
}

func columnValue(field *worksheet.Field) string {
	value := "(data -> " + quoteText(field.Name) + ")"
	if !field.List {
		return typedValue(field, value)
	}
	return "case when " + value + " is not null then array(select " + typedValue(field, "element") +
		" from jsonb_path_query(" + value + ", 'lax $[*]') as element) end"
}

// realDay matches the days that the calendar has, since a cast of text such as 2023-02-30 would fail.
const realDay = `^(?!0000)([0-9]{4}-((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)|` +
	`([0-9]{2}(0[48]|[2468][048]|[13579][26])|([02468][048]|[13579][26])00)-02-29)$`

// typedValue casts JSON to a field's type. A value that an older workbook
// stored as another type reads as null, so that it can't break every query.
func typedValue(field *worksheet.Field, value string) string {
	text := "(" + value + " #>> '{}')"
	switch {
	case field.IsDay():
		return "case when " + text + " ~ " + quoteText(realDay) + " then " + text + "::date end"
	case field.IsBoolean():
		return "case when jsonb_typeof(" + value + ") = 'boolean' then " + value + "::boolean end"
	case field.IsDate():
		return "case when " + text + " ~ '^[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9:.]+Z$' then " + text + "::timestamptz end"
	case field.Type == "real":
		return "case when jsonb_typeof(" + value + ") = 'number' then " + value + "::numeric end"
	case field.IsNumber():
		return "case when " + text + " !~ '^-?[0-9]{1,19}$' then null when " + text +
			"::numeric between -9223372036854775808 and 9223372036854775807 then " + text + "::bigint end"
	}
	return text
}

// distinctIdentifier returns an identifier that is not yet in taken, and adds it.
// That is the name itself if it is free and fits, and else its start and a hash.
func distinctIdentifier(name string, taken map[string]bool) string {
	identifier := name
	for try := 0; taken[identifier] || len(identifier) > maxIdentifier; try++ {
		suffix := fmt.Sprintf("_%08x", uint32(xxhash.Sum64String(name+strconv.Itoa(try))))
		identifier = strings.ToValidUTF8(name[:min(len(name), maxIdentifier-len(suffix))], "") + suffix
	}
	taken[identifier] = true
	return identifier
}

// quoteText writes a literal that reads the same under any server setting.
func quoteText(text string) string {
	return "E'" + strings.NewReplacer(`\`, `\\`, `'`, `''`).Replace(text) + "'"
}
