package sink

import (
	"context"
	_ "embed" // for the query
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
)

//go:embed queries/note_rules.sql
var noteRulesSQL string

// digestColumns returns the products, the tables and their digests.
func digestColumns(workbook *worksheet.Workbook) (products, tables, digests []string) {
	for name, digest := range record.TableDigests(workbook) {
		products, tables, digests = append(products, name.Product), append(tables, name.Table), append(digests, digest)
	}
	return products, tables, digests
}

// NoteRules stores which rules each table has in the revision that was published at a time.
func (db *DB) NoteRules(ctx context.Context, workbook *worksheet.Workbook, published time.Time) error {
	products, tables, digests := digestColumns(workbook)
	if _, err := db.pool.Exec(ctx, noteRulesSQL, products, tables, digests, published); err != nil {
		return fmt.Errorf("note the rules of the tables: %w", err)
	}
	return nil
}

// Currency tells which rows are outdated under a revision, whether or not that has
// been noted. Without its workbook, it goes by what has been.
func (db *DB) Currency(ctx context.Context, workbook *worksheet.Workbook, published time.Time) (record.Currency, error) {
	return queryCurrency(ctx, db.pool, workbook, published)
}

func queryCurrency(ctx context.Context, q querier, workbook *worksheet.Workbook, published time.Time) (record.Currency, error) {
	var rows pgx.Rows
	if workbook == nil {
		rows, _ = q.Query(ctx, `select product, table_name, revisions from nicl.table_rules where $1 = any(revisions)`, published)
	} else {
		products, tables, digests := digestColumns(workbook)
		rows, _ = q.Query(ctx, `select product, table_name, revisions
			from unnest($1::text[], $2::text[], $3::text[]) as wanted(product, table_name, digest)
			left join nicl.table_rules using (product, table_name, digest)`, products, tables, digests)
	}
	currency := record.Currency{Published: published, Alike: map[record.TableName][]time.Time{}}
	var name record.TableName
	var revisions []time.Time
	_, err := pgx.ForEachRow(rows, []any{&name.Product, &name.Table, &revisions}, func() error {
		alike := slices.Concat(currency.Alike[name], revisions)
		slices.SortFunc(alike, time.Time.Compare)
		currency.Alike[name] = alike
		return nil
	})
	if err != nil && !IsUnmigrated(err) { // Until a worker has migrated the schema, nothing is known.
		return currency, fmt.Errorf("read the rules of the tables: %w", err)
	}
	return currency, nil
}

// NewestRules returns when the newest revision that has been noted was published, or zero.
func (db *DB) NewestRules(ctx context.Context) (time.Time, error) {
	return queryNewestRules(ctx, db.pool)
}

// NewestRules is DB.NewestRules within the transaction, once Lock has been called.
func (tx *Tx) NewestRules(ctx context.Context) (time.Time, error) {
	return queryNewestRules(ctx, tx.conn)
}

func queryNewestRules(ctx context.Context, q querier) (time.Time, error) {
	rows, _ := q.Query(ctx, `select max(revision) from nicl.table_rules, unnest(revisions) revision where table_name = ''`)
	newest, err := pgx.CollectOneRow(rows, pgx.RowTo[*time.Time])
	if err != nil {
		return time.Time{}, fmt.Errorf("find the newest rules: %w", err)
	}
	if newest == nil {
		return time.Time{}, nil
	}
	return *newest, nil
}
