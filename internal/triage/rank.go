package triage

import (
	"cmp"
	"context"
	"slices"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// A Kind is the failures of one rule in one field.
type Kind struct{ Product, Table, Field, Rule string }

// A Blocker is a kind of failure that keeps other rows waiting.
type Blocker struct {
	Kind
	// Rows counts the rejected rows with that failure whose samples are awaited.
	Rows int
	// Held counts the rows that wait for those samples, or for the samples of such rows in turn.
	Held int
}

// Advice says what there is to gain, as in "fix these 229 to free 3,585".
func (b Blocker) Advice() string {
	if b.Rows == 1 {
		return "fix this 1 to free " + report.Number(b.Held)
	}
	return "fix these " + report.Number(b.Rows) + " to free " + report.Number(b.Held)
}

// Rank returns the kinds of failure that hold rows back, the most first. A row that waits for two
// kinds counts under both. filter selects the failures; scope, unless nil, is the only lab whose rows count.
func Rank(ctx context.Context, db *sink.DB, filter sink.Filter, scope *string) ([]Blocker, error) {
	all := newReaders()
	var waiting []*sink.FailingRow
	err := db.EachFailing(ctx, scope, func(row *sink.FailingRow) {
		if all.add(row); row.Status == worksheet.Waiting {
			waiting = append(waiting, row)
		}
	})
	if err != nil {
		return nil, err
	}
	holds := holdings(all, waiting)
	roots := map[Kind][]*sink.FailingRow{}
	for row := range holds {
		for _, kind := range selectedKinds(row, filter) {
			roots[kind] = append(roots[kind], row)
		}
	}
	var blockers []Blocker
	for kind, rows := range roots {
		blockers = append(blockers, Blocker{kind, len(rows), countHeld(holds, rows)})
	}
	slices.SortFunc(blockers, func(a, b Blocker) int {
		return cmp.Or(b.Held-a.Held, a.Rows-b.Rows, cmp.Compare(a.Product, b.Product), cmp.Compare(a.Table, b.Table),
			cmp.Compare(a.Field, b.Field), cmp.Compare(a.Rule, b.Rule))
	})
	return blockers, nil
}

// A queue is the rows that await one sample in one field. All its would-be makers share it.
type queue struct{ rows []*sink.FailingRow }

// holdings returns, for each would-be maker, the queues for its samples.
func holdings(all *readers, waiting []*sink.FailingRow) map[*sink.FailingRow][]*queue {
	type place struct {
		table, field string
		key          sample.Key
	}
	queues, holds := map[place]*queue{}, map[*sink.FailingRow][]*queue{}
	for _, row := range waiting {
		for _, f := range row.Failures {
			for _, tag := range Awaited(f) {
				at := place{row.Table, f.Field, sample.KeyOf(tag)}
				if queues[at] == nil {
					queues[at] = &queue{}
					for _, maker := range all.makers(at.key, wait{row.Table, f}) {
						holds[maker] = append(holds[maker], queues[at])
					}
				}
				queues[at].rows = append(queues[at].rows, row)
			}
		}
	}
	return holds
}

// selectedKinds returns those of a rejected row's own failures that a filter selects.
func selectedKinds(row *sink.FailingRow, filter sink.Filter) (kinds []Kind) {
	matches := func(wanted, value string) bool { return wanted == "" || wanted == value }
	inTable := matches(filter.Product, row.Product) && matches(filter.Table, row.Table)
	inUpload := matches(filter.Upload, row.Upload) && (filter.Lab == nil || *filter.Lab == row.Lab)
	if !inTable || !inUpload {
		return nil
	}
	for _, f := range row.Failures {
		kind := Kind{row.Product, row.Table, f.Field, f.Rule}
		if Awaited(f) == nil && matches(filter.Field, f.Field) && matches(filter.Rule, f.Rule) && !slices.Contains(kinds, kind) {
			kinds = append(kinds, kind)
		}
	}
	return kinds
}

func countHeld(holds map[*sink.FailingRow][]*queue, roots []*sink.FailingRow) int {
	held, seen := map[*sink.FailingRow]bool{}, map[*queue]bool{}
	for next := slices.Clone(roots); len(next) > 0; next = next[1:] {
		for _, q := range holds[next[0]] {
			if seen[q] {
				continue
			}
			seen[q] = true
			for _, row := range q.rows {
				if !held[row] {
					held[row], next = true, append(next, row)
				}
			}
		}
	}
	return len(held)
}
