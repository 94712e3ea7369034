package worksheet

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/niclstream/niclstream/internal/listing"
	"github.com/niclstream/niclstream/internal/parallel"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// rowsPerChunk is enough work to pay for handing it to a goroutine.
const rowsPerChunk = 64

// Settle evaluates rows, of any tables and in any order, on all cores. They see
// each other, and the samples of store, which may be nil. What the store still
// has of these very rows is ignored. No two rows of a table may have the same ID.
//
// The error is the store's or the context's, and leaves the results undefined.
// Whatever is wrong with a row is in its outcome. The rows of an input share its
// budget, and so belong in one call.
func Settle(ctx context.Context, rows []*Row, store sample.Store) error {
	return SettleWatched(ctx, rows, store, Watcher{})
}

// SettleWatched is [Settle] with a Watcher. If that ends ctx, no further row is begun.
func SettleWatched(ctx context.Context, rows []*Row, store sample.Store, watch Watcher) error {
	for _, row := range rows {
		row.allowance, row.OverBudget, row.Claims, row.Reads = recordBudget, false, nil, nil
	}
	listings, _ := store.(listing.Store)
	tied, err := seatRows(ctx, rows, listings, watch)
	if err != nil {
		return err
	}
	// This gives each row its allowance, and evaluates those that have nothing to do with samples.
	toWeigh := func(row *Row) bool { return !row.OverBudget && (row.ledger != nil || row.needsWeighing()) }
	if err := eachRecord(ctx, rows, toWeigh, watch, weigh); err != nil {
		return err
	}
	if err := settleSamples(ctx, rows, store, watch); err != nil {
		return err
	}
	parallel.Each(len(tied), func(i int) { tied[i].post() })
	return nil
}

func settleSamples(ctx context.Context, rows []*Row, store sample.Store, watch Watcher) error {
	b := newBatch()
	defer b.release()
	for _, row := range rows {
		if row.sheet.samples != nil && !row.OverBudget {
			b.linked = append(b.linked, row)
		}
	}
	linked, jobs, mentions := b.complete()
	if len(linked) == 0 {
		return nil
	}
	err := parallel.Chunks(ctx, len(linked), rowsPerChunk, func(from, to int) {
		var room mentionRoom
		for i := from; i < to && ctx.Err() == nil; i++ {
			watch.run(linked[i], func() int64 {
				linked[i].sheet.prepare(linked[i], &jobs[i], &mentions[i], &room, store != nil)
				return int64(len(jobs[i].Needs)+len(jobs[i].Expected)) * 2 * claimBytes // with what the store has of them
			})
		}
	})
	if err != nil {
		return err
	}
	err = sample.Settle(ctx, jobs, store, func(i int, view *sample.View) {
		if ctx.Err() != nil {
			return
		}
		watch.run(linked[i], func() int64 {
			cost, _ := linked[i].sheet.evaluate(linked[i], view, &mentions[i])
			return cost.Bytes
		})
	})
	for i, row := range linked {
		row.Claims, row.Reads = jobs[i].Claims, row.withPromises(jobs[i].Reads)
	}
	return err
}

// eachRecord calls do, on all cores, with the rows of each input whose rows are wanted.
func eachRecord(ctx context.Context, rows []*Row, wanted func(*Row) bool, watch Watcher, do func(context.Context, []*Row, Watcher)) error {
	var nested [][]*Row
	places := map[*ledger]int{}
	for _, row := range rows {
		if row.ledger == nil || !wanted(row) {
			continue
		}
		at, known := places[row.ledger]
		if !known {
			at, places[row.ledger], nested = len(nested), len(nested), append(nested, nil)
		}
		nested[at] = append(nested[at], row)
	}
	err := parallel.Chunks(ctx, len(rows), rowsPerChunk, func(from, to int) {
		for i := from; i < to && ctx.Err() == nil; i++ {
			if rows[i].ledger == nil && wanted(rows[i]) {
				do(ctx, rows[i:i+1], watch)
			}
		}
	})
	if err == nil {
		err = parallel.Chunks(ctx, len(nested), 1, func(from, to int) {
			for _, record := range nested[from:to] {
				do(ctx, record, watch)
			}
		})
	}
	return cmp.Or(err, ctx.Err())
}

// A batch is what Settle holds for each row that has to do with samples. It is
// pooled, being a good part of the garbage otherwise.
type batch struct {
	linked   []*Row
	jobs     []sample.Job
	mentions []mentions
}

var batches sync.Pool

func newBatch() *batch {
	if b, ok := batches.Get().(*batch); ok {
		return b
	}
	return &batch{}
}

// complete gives each linked row a job and mentions, both zero.
func (b *batch) complete() ([]*Row, []sample.Job, []mentions) {
	n := len(b.linked)
	b.jobs, b.mentions = slices.Grow(b.jobs[:0], n)[:n], slices.Grow(b.mentions[:0], n)[:n]
	return b.linked, b.jobs, b.mentions
}

func (b *batch) release() {
	const mostKept = 8192
	if len(b.linked) > mostKept {
		return
	}
	clear(b.linked)
	clear(b.jobs)
	clear(b.mentions)
	b.linked = b.linked[:0]
	batches.Put(b)
}
