package worksheet

import (
	"context"

	"github.com/niclstream/niclstream/worksheet/internal/parallel"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// rowsPerChunk is enough work to pay for handing it to a goroutine.
const rowsPerChunk = 64

// Settle evaluates rows, of any tables and in any order, on all cores. They see
// each other's samples and those of store, which may be nil. What the store still
// has of these very rows is ignored. No two rows of a table may have the same ID.
//
// The error is the store's or the context's, and leaves the results undefined.
// Whatever is wrong with a row is in its outcome.
func Settle(ctx context.Context, rows []*Row, store sample.Store) error {
	var linked []*Row
	for _, row := range rows {
		if row.sheet.samples != nil {
			linked = append(linked, row)
		}
	}
	jobs := make([]sample.Job, len(linked))
	err := parallel.Chunks(ctx, len(rows), rowsPerChunk, func(from, to int) {
		for _, row := range rows[from:to] {
			if row.sheet.samples == nil {
				row.sheet.evaluate(row, nil, nil)
			}
		}
	})
	if err != nil || len(linked) == 0 {
		return err
	}
	mentions := make([]mentions, len(linked))
	err = parallel.Chunks(ctx, len(linked), rowsPerChunk, func(from, to int) {
		for i := from; i < to; i++ {
			linked[i].sheet.prepare(linked[i], &jobs[i], &mentions[i], store != nil)
		}
	})
	if err != nil {
		return err
	}
	err = sample.Settle(ctx, jobs, store, func(i int, view *sample.View) {
		linked[i].sheet.evaluate(linked[i], view, &mentions[i])
	})
	for i, row := range linked {
		row.Claims, row.Reads = jobs[i].Claims, jobs[i].Reads
	}
	return err
}
