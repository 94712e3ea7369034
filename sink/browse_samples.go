package sink

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
)

// A FoundSample is a sample in a list, with the start and the place of a row that makes it.
type FoundSample struct {
	Class, Tag, Barcode string
	Start               *time.Time
	Location            string
}

// SamplesLike returns the samples whose tag or barcode has some text in it, whatever its case.
// Unless lab is nil, they are only those that the lab's records make or read.
func (db *DB) SamplesLike(ctx context.Context, lab *string, part string, page Page) ([]FoundSample, error) {
	where := &conditions{}
	text := `lower(` + where.bind(part) + `)`
	where.add(`(strpos(lower(c.tag), ` + text + `) > 0 or strpos(lower(c.barcode), ` + text + `) > 0)`)
	return db.samples(ctx, "", where, lab, page)
}

// SamplesWithoutResult returns the samples of some classes that no accepted row of a table names.
// Without classes, they are those of all other tables. lab is as in SamplesLike.
func (db *DB) SamplesWithoutResult(ctx context.Context, lab *string, product, table string, classes []string, page Page) ([]FoundSample, error) {
	where := &conditions{}
	inTable := `product = ` + where.bind(product) + ` and table_name = ` + where.bind(table)
	if len(classes) > 0 {
		where.add(`c.class = any(` + where.bind(classes) + `)`)
	} else {
		where.add(`not (` + inTable + `)`)
	}
	// Only a whole record has reads, so one with child rows counts once none of them fails.
	results := `select unnest(reads) as key from nicl.record r where ` + inTable + ` and (status = 'accepted' or status is null
		and not exists (select from nicl.record where parent = r.key and status in ('rejected', 'waiting')))`
	return db.samples(ctx, `select key from nicl.claim except `+results, where, lab, page)
}

// samples lists those that meet some conditions, among the keys of a query unless that is empty.
// Keys are sets, and not joins, which compare all pairs when the statistics are outdated.
func (db *DB) samples(ctx context.Context, keys string, where *conditions, lab *string, page Page) ([]FoundSample, error) {
	if lab != nil {
		keys = `(` + cmp.Or(keys, `select key from nicl.claim`) + `) intersect select unnest(reads || claims) from nicl.record where lab = ` + where.bind(*lab)
	}
	claims := `nicl.whole_claim`
	if keys != "" {
		claims = `(select c.* from (` + keys + `) k, lateral (select * from nicl.whole_claim where key = k.key offset 0) c)`
	}
	// A shared sample has a claim for each of its makers, of which the first stands for it.
	// That is asked after sorting, and so only of as many claims as fill the page.
	rows, _ := db.planned(ctx, `select class, name, barcode, start_date, location
		from (
			select key, class, coalesce(nullif(tag, ''), barcode) collate "C" as name, barcode, start_date, location, shared, pooled, position, child
			from `+claims+` c where `+where.sql()+` order by start_date, name, class offset 0
		) c
		where not (shared or pooled) or not exists (
			select from nicl.whole_claim o where o.key = c.key and o.class = c.class and (o.position, o.child) < (c.position, c.child))
		order by start_date, name, class
		offset `+where.bind(page.Offset)+` limit `+where.bind(page.Limit), where)
	found, err := pgx.CollectRows(rows, pgx.RowToStructByPos[FoundSample])
	if err != nil {
		return nil, fmt.Errorf("list samples: %w", err)
	}
	return found, nil
}
