package admin

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/rulecount"
	"github.com/niclstream/niclstream/internal/triage"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// A FailureQuery selects failures. An empty field selects all.
type FailureQuery struct {
	// Table is [PRODUCT/]TABLE, and need not be in the workbook.
	Table               string
	Lab                 *string
	Upload, Field, Rule string
	// Status may also be [sink.Warned] or [sink.Waived].
	Status worksheet.Status
}

// ListFailures visits the outcomes that have a selected failure, up to a limit
// unless that is 0. It reports whether there were any.
func ListFailures(ctx context.Context, db *sink.DB, query FailureQuery, limit int, visit func(lab string, o *worksheet.Outcome) error) (found bool, err error) {
	filter, err := query.filter(ctx, db)
	if err != nil {
		return false, explainUnmigrated(err)
	}
	err = db.Faults(ctx, filter, sink.Page{Limit: limit}, func(lab string, o *worksheet.Outcome) error {
		found = true
		return visit(lab, o)
	})
	return found, explainUnmigrated(err)
}

// CountFailures counts the selected failures by table, status, field and rule, the most
// first. It dates them against the other rows of the selected table, lab and upload.
func CountFailures(ctx context.Context, db *sink.DB, query FailureQuery) ([]rulecount.Count, error) {
	filter, err := query.filter(ctx, db)
	if err != nil {
		return nil, explainUnmigrated(err)
	}
	if sink.IsFlag(filter.Status) {
		return countFlags(ctx, db, filter)
	}
	var counter rulecount.Counter
	err = db.AlikeOutcomes(ctx, filter, func(o *worksheet.Outcome, rows int, first, last time.Time) {
		counter.Add(o, rows, rulecount.Starts{First: first, Last: last})
	})
	counts := slices.DeleteFunc(counter.Counts(), func(c rulecount.Count) bool {
		return c.Status != cmp.Or(query.Status, c.Status) || c.Field != cmp.Or(query.Field, c.Field) || c.Name != cmp.Or(query.Rule, c.Name)
	})
	slices.SortStableFunc(counts, func(a, b rulecount.Count) int { return cmp.Compare(b.Failures, a.Failures) })
	return counts, explainUnmigrated(err)
}

func countFlags(ctx context.Context, db *sink.DB, filter sink.Filter) (counts []rulecount.Count, err error) {
	found, err := db.FaultCounts(ctx, filter)
	for _, c := range found {
		rule := rulecount.Rule{Product: c.Product, Table: c.Table, Status: c.Status, Field: c.Field, Name: c.Rule}
		counts = append(counts, rulecount.Count{Rule: rule, Failures: int(c.Failures)})
	}
	return counts, explainUnmigrated(err)
}

// RankFailures returns the selected failures that keep other rows waiting, those that hold back the most first.
func RankFailures(ctx context.Context, db *sink.DB, query FailureQuery) ([]triage.Blocker, error) {
	if sink.IsFlag(query.Status) {
		return nil, nil
	}
	filter, err := query.filter(ctx, db)
	if err != nil {
		return nil, explainUnmigrated(err)
	}
	blockers, err := triage.Rank(ctx, db, filter, nil)
	return blockers, explainUnmigrated(err)
}

func (q FailureQuery) filter(ctx context.Context, db *sink.DB) (sink.Filter, error) {
	filter := sink.Filter{Lab: q.Lab, Upload: q.Upload, Field: q.Field, Rule: q.Rule, Status: q.Status}
	if q.Table == "" {
		return filter, nil
	}
	// The database is asked rather than the workbook, since a record sent to an
	// unknown or removed table has failures too.
	counts, err := db.Counts(ctx, sink.Filter{}, time.Time{})
	if err != nil {
		return filter, err
	}
	filter.Product, filter.Table, err = findStoredTable(counts, q.Table)
	return filter, err
}

func findStoredTable(counts []sink.Count, name string) (product, table string, err error) {
	counts = slices.CompactFunc(counts, func(a, b sink.Count) bool { return a.Product == b.Product && a.Table == b.Table })
	var all, matching []string
	for _, c := range counts {
		full := c.Product + "/" + c.Table
		if full == name {
			return c.Product, c.Table, nil
		}
		all = append(all, full)
		if wanted := looseTableName(name); wanted == looseTableName(full) || wanted == looseTableName(c.Table) {
			product, table, matching = c.Product, c.Table, append(matching, full)
		}
	}
	switch {
	case len(matching) > 1:
		return "", "", fmt.Errorf("%q could be %s; name one in full", name, strings.Join(matching, " or "))
	case len(all) == 0:
		return "", "", fmt.Errorf("no record of table %q is stored, nor of any other", name)
	case len(matching) == 0:
		return "", "", fmt.Errorf("no record of table %q is stored; the tables with records are:\n  %s", name, strings.Join(all, "\n  "))
	}
	return product, table, nil
}

func looseTableName(name string) string {
	return strings.TrimSuffix(strings.TrimPrefix(strings.ToLower(name), "neon.dom.site."), "_in")
}

func explainUnmigrated(err error) error {
	if sink.IsUnmigrated(err) {
		return fmt.Errorf("no worker has set up this database yet: %w", err)
	}
	return err
}
