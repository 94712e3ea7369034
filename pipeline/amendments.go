package pipeline

import (
	"context"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
)

const taskAmendments task = "amendments"

// takeAmendments stores the amendments that the database lacks. That marks their
// records stale, and so they are judged again like any others.
func (w *Worker) takeAmendments(ctx context.Context) {
	err := w.copyAmendments(ctx)
	// Another worker was first, or the database has been emptied and will be migrated.
	if sink.IsConflict(err) || sink.IsUnmigrated(err) {
		err = nil
	}
	w.health.report(taskAmendments, err)
}

func (w *Worker) copyAmendments(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, batchTimeout)
	defer cancel()
	after, err := w.db.LastAmendment(ctx)
	if err != nil {
		return err
	}
	var taken []*record.Amendment
	last, size := after, 0
	flush := func() error {
		if last == after {
			return nil
		}
		err := w.db.TakeAmendments(ctx, taken, after, last)
		taken, size, after = nil, 0, last
		w.staleWaiting.Store(true)
		w.arrived.raise()
		return err
	}
	err = w.client.ScanAmendments(ctx, after, func(m *stream.AmendmentMessage) error {
		last = m.Mark
		if m.Problem != nil {
			w.log.Warn("a message on the stream of amendments can't be read, and changes nothing", "sequence", m.Mark.Sequence, "error", m.Problem)
			return nil
		}
		taken, size = append(taken, &m.Amendment), size+1+len(m.Changes)
		if size < DefaultBatchSize {
			return nil
		}
		return flush()
	})
	if err != nil {
		return err
	}
	return flush()
}

// amendmentsTaken returns a test of whether the database has the amendments that had been sent at its first call.
func amendmentsTaken(ctx context.Context, client *stream.Client, db *sink.DB) func() (bool, error) {
	var first *record.Bookmark
	return func() (bool, error) {
		sent, err := client.LastAmendment(ctx)
		if err != nil || sent == (record.Bookmark{}) {
			return err == nil, err
		}
		if first == nil {
			first = &sent
		}
		taken, err := db.LastAmendment(ctx)
		if err != nil && !sink.IsUnmigrated(err) {
			return false, err
		}
		return taken == sent || taken.Sequence >= first.Sequence && taken.Stored >= first.Stored && taken.Stored <= sent.Stored, nil
	}
}
