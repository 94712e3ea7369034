package sink

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
)

// A stretch is the part of the list of failures that belongs to one upload, or to
// a whole table if Upload is empty. Matches is its length according to the tally.
type stretch struct {
	Table, Upload string
	Matches       int
}

// FailuresPage is Failures for a page with a limit. It asks the tally which
// uploads the page falls in, and so reads no other upload's records.
func (db *DB) FailuresPage(ctx context.Context, filter Filter, page Page, visit func(lab string, o *worksheet.Outcome) error) error {
	// With only a field or only a rule, the tally may count a record several times:
	// it can fail a rule in several fields, and a field under several rules. Such a
	// count can't be used to skip records. A field fails any one rule only once.
	countsRecords := (filter.Field == "") == (filter.Rule == "")
	if !countsRecords && page.Offset > 0 {
		return db.Failures(ctx, filter, page, visit)
	}
	stretches, err := db.stretches(ctx, filter)
	for _, s := range stretches {
		if err != nil || page.Limit == 0 {
			break
		}
		if page.Offset >= s.Matches {
			page.Offset -= s.Matches
			continue
		}
		filter.Table, filter.Upload = s.Table, s.Upload
		err = db.Failures(ctx, filter, page, func(lab string, o *worksheet.Outcome) error {
			page.Limit--
			return visit(lab, o)
		})
		page.Offset = 0
	}
	return err
}

// stretches returns the stretches that have matches, in the order of Failures. A
// Filter can't select the records that belong to no upload, so a table that has
// such records is one stretch.
func (db *DB) stretches(ctx context.Context, filter Filter) ([]stretch, error) {
	where := filter.where()
	where.add(`status in ('rejected', 'waiting')`)
	where.equalIfSet("field", filter.Field)
	where.equalIfSet("rule", filter.Rule)
	where.add(`(rule = '') = ` + where.bind(filter.Field == "" && filter.Rule == ""))
	rows, _ := db.pool.Query(ctx, `select table_name, case when whole then '' else upload end, sum(count)::bigint
		from (select table_name, upload, count, bool_or(upload = '') over (partition by table_name) as whole
			from nicl.tally where `+where.sql()+`) t
		group by 1, 2`, where.args...)
	stretches, err := pgx.CollectRows(rows, pgx.RowToStructByPos[stretch])
	if err != nil {
		return nil, fmt.Errorf("find the uploads with failures: %w", err)
	}
	slices.SortFunc(stretches, func(a, b stretch) int {
		return cmp.Or(cmp.Compare(a.Table, b.Table), cmp.Compare(record.UploadNameHash(a.Upload), record.UploadNameHash(b.Upload)))
	})
	return stretches, nil
}
