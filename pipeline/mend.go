package pipeline

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/niclstream/niclstream/internal/ledger"
	"github.com/niclstream/niclstream/internal/retry"
	"github.com/niclstream/niclstream/internal/span"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// mendSome pulls some of the missing messages as a replay would, and reports whether more may follow.
func (w *Worker) mendSome(ctx context.Context, puller *stream.Puller) bool {
	more, err := w.mend(ctx, puller)
	if err != nil && ctx.Err() == nil && !errors.Is(err, stream.ErrLaneGone) {
		w.log.Warn("mending the database is held up", "error", err)
	}
	return more && err == nil
}

func (w *Worker) mend(ctx context.Context, puller *stream.Puller) (more bool, err error) {
	gaps := w.guard.gaps.Load()
	if gaps == nil {
		return false, nil
	}
	lane, err := w.client.Mend(ctx, gaps.database, gaps.missing[0].First)
	if err != nil {
		return false, err
	}
	progress, err := lane.Progress(ctx)
	if err != nil {
		return false, err
	}
	if progress.Remaining == 0 || progress.Done >= gaps.missing.Last() {
		// If the next check still finds a gap, a new lane starts there.
		err := w.client.EndMend(ctx, gaps.database)
		retry.Sleep(ctx, guardPause)
		return false, err
	}
	w.replayThrough.Store(gaps.missing.Last())
	return true, puller.Pull(ctx, lane, w.config.BatchSize, pollPause/2)
}

// overtakeDownstream deals with the outcomes that a database published and then forgot,
// as by a restore. Mending changes most of those rows again, but not one that only
// passed through another outcome, and downstream would keep that for its higher serial.
func (w *Worker) overtakeDownstream(ctx context.Context, b *ledger.Balance) error {
	since, err := b.Remembers(ctx)
	if err != nil || since.IsZero() {
		return err
	}
	var heard []worksheet.Outcome
	size := 0
	flush := func() error {
		ctx, cancel := context.WithTimeout(ctx, batchTimeout)
		defer cancel()
		batch := heard
		heard, size = nil, 0
		return w.db.Overtake(ctx, batch)
	}
	err = w.client.ScanOutcomes(ctx, since, func(outcome []byte) error {
		var o worksheet.Outcome
		if json.Unmarshal(outcome, &o) == nil { // Anyone can publish on the subject.
			heard, size = append(heard, o), size+len(outcome)
		}
		if len(heard) < DefaultBatchSize && size < maxBatchBytes {
			return nil
		}
		return flush()
	})
	if err != nil {
		return err
	}
	return flush()
}

// awaitStored polls until finished says yes, and the database has all that workers
// have acknowledged, and the amendments. It returns a mismatch, since then it would wait for ever.
func awaitStored(ctx context.Context, client *stream.Client, db *sink.DB, finished func() (bool, error)) error {
	var mismatch error
	checked, hasAmendments := time.Now(), amendmentsTaken(ctx, client, db)
	err := poll(ctx, func() (bool, error) {
		done, err := finished()
		if done && err == nil {
			done, err = hasAmendments()
		}
		if err != nil || !done && time.Since(checked) < guardPause {
			return false, err
		}
		balance, err := ledger.Await(ctx, client, db, (*ledger.Balance).Mismatch)
		checked = time.Now()
		if errors.Is(err, ledger.ErrMismatch) {
			mismatch = err
			return true, nil
		}
		return err == nil && done && len(balance.Missing) == 0, err
	})
	return cmp.Or(err, mismatch)
}

// intakeOf returns the ledger's entry for the replace markers among deliveries, or
// for all the others. The two kinds are committed apart.
func intakeOf(deliveries []*stream.Delivery, markers bool) (intake sink.Intake) {
	var runs []span.Span
	for _, d := range deliveries {
		if (d.Kind == stream.Replace) != markers {
			continue
		}
		sequence := d.Input.Position
		if last := len(runs) - 1; last >= 0 && runs[last].Last+1 == sequence {
			runs[last].Last = sequence
		} else {
			runs = append(runs, span.Span{First: sequence, Last: sequence})
		}
		if sequence > intake.Newest.Sequence {
			intake.Newest = sink.Landmark{Sequence: sequence, Stored: d.Input.Received}
		}
	}
	intake.Taken = span.Join(runs...)
	return intake
}
