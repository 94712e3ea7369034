package pipeline

import (
	"context"
	"errors"
	"slices"

	"github.com/google/uuid"

	"github.com/niclstream/niclstream/internal/ledger"
	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/internal/retry"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
)

func scopeSubject(scope sink.Scope) string {
	if scope.Table == "" {
		return ""
	}
	return stream.InputSubject(scope.Product, scope.Table)
}

// StartReplay has the workers reprocess a part of the stream. The replay lives
// in Postgres and JetStream, so it goes on whoever dies. If one of the same
// scope and workbook is running, that is returned, with resumed set. A replay of
// everything also reads the amendments again, and lets the workers go on without the messages that the stream has lost.
func StartReplay(ctx context.Context, client *stream.Client, db *sink.DB, scope sink.Scope) (replay *sink.Replay, resumed bool, err error) {
	revision, err := client.Newest(ctx)
	if err != nil {
		return nil, false, err
	}
	if err := db.StartLedger(ctx); err != nil {
		return nil, false, err
	}
	if err := ledger.AdmitReplay(ctx, client, db, scope == sink.Scope{}); err != nil {
		return nil, false, err
	}
	replay = &sink.Replay{ID: uuid.NewString(), Scope: scope, Revision: revision.Published, Phase: sink.Reading}
	if replay.First, replay.Through, replay.Messages, err = client.Locate(ctx, scopeSubject(scope), scope.Since, scope.Until); err != nil {
		return nil, false, err
	}
	if err = db.StartReplay(ctx, replay); err == nil && scope == (sink.Scope{}) {
		err = db.RewindAmendments(ctx)
	}
	if !errors.Is(err, sink.ErrReplayRunning) {
		return replay, false, err
	}
	running, err := db.RunningReplay(ctx)
	switch {
	case err != nil:
		return nil, false, err
	case running == nil:
		return StartReplay(ctx, client, db, scope)
	case running.Product != scope.Product || running.Table != scope.Table ||
		!running.Since.Equal(scope.Since) || !running.Until.Equal(scope.Until):
		return nil, false, option.Errorf("%w, of other tables or times; wait for it, or end it with %v", sink.ErrReplayRunning, option.Cancel)
	case !running.Revision.Equal(revision.Published):
		return nil, false, option.Errorf("%w, which began under an older workbook; wait for it, or end it with %v", sink.ErrReplayRunning, option.Cancel)
	}
	return running, true, nil
}

// AwaitReplay waits for a replay to end, and tells how many of its messages are done.
func AwaitReplay(ctx context.Context, client *stream.Client, db *sink.DB, id string, progress func(done uint64)) (replay *sink.Replay, err error) {
	err = awaitStored(ctx, client, db, func() (bool, error) {
		if replay, err = db.Replay(ctx, id); err != nil {
			return false, err
		}
		if replay.Phase != sink.Reading {
			progress(replay.Messages)
		} else if done, err := client.Replayed(ctx, id); err == nil {
			progress(min(done, replay.Messages))
		}
		return replay.Phase == sink.Done, nil
	})
	if err != nil {
		return nil, err
	}
	return replay, awaitBacklog(ctx, db)
}

// CancelReplay ends the running replay where it is, and returns it, or nil.
func CancelReplay(ctx context.Context, client *stream.Client, db *sink.DB) (*sink.Replay, error) {
	running, err := db.RunningReplay(ctx)
	if err != nil || running == nil {
		return nil, err
	}
	if err := db.FinishReplay(ctx, running.ID); err != nil {
		return nil, err
	}
	if err := client.EndReplay(ctx, running.ID); err != nil {
		return nil, err
	}
	return db.Replay(ctx, running.ID)
}

// feedReplays does this worker's share of the running replay. Whichever worker
// finds a phase complete starts the next. While there is no replay, it mends.
func (w *Worker) feedReplays(ctx context.Context, puller *stream.Puller) {
	var last *sink.Replay
	for w.replay.awaitRoom(ctx) {
		pollCtx, cancel := context.WithTimeout(ctx, choreTimeout)
		running, err := w.db.RunningReplay(pollCtx)
		cancel()
		if err == nil && last != nil && (running == nil || running.ID != last.ID) {
			// This worker may have opened the lane again just after another removed it.
			err = w.client.EndReplay(ctx, last.ID)
		}
		if err == nil && running != nil && running.Table == "" && (last == nil || last.ID != running.ID) {
			w.viewsLost.Store(true) // it may be the rebuild of an emptied database
		}
		if err == nil {
			last = running
		}
		if err == nil && running != nil && (running.Table == "" || stream.Covers(w.pool, scopeSubject(running.Scope))) {
			if err = w.advanceReplay(ctx, puller, running); err == nil {
				continue
			}
			if ctx.Err() == nil && !errors.Is(err, stream.ErrLaneGone) {
				w.log.Warn("the replay is held up", "error", err)
			}
		}
		if err == nil && running == nil && w.mendSome(ctx, puller) {
			continue
		}
		retry.Sleep(ctx, pollPause)
	}
}

func (w *Worker) advanceReplay(ctx context.Context, puller *stream.Puller, replay *sink.Replay) error {
	if replay.Phase == sink.Settling {
		if err := awaitBacklog(ctx, w.db); err != nil {
			return err
		}
		if err := w.client.EndReplay(ctx, replay.ID); err != nil {
			return err
		}
		return w.db.FinishReplay(ctx, replay.ID)
	}
	lane, err := w.client.Replay(ctx, replay.ID, scopeSubject(replay.Scope), replay.Since)
	if err != nil {
		return err
	}
	progress, err := lane.Progress(ctx)
	if err != nil {
		return err
	}
	if progress.Remaining == 0 || progress.Done >= replay.Through {
		extent, err := w.client.Extent(ctx)
		if err != nil {
			return err
		}
		return w.db.DrainReplay(ctx, replay.ID, wholeFrom(extent))
	}
	w.replayThrough.Store(replay.Through)
	return puller.Pull(ctx, lane, w.config.BatchSize, pollPause/2)
}

// wholeFrom returns a sequence from which on the stream lacks no message.
func wholeFrom(extent stream.Extent) uint64 {
	if extent.First+extent.Messages == extent.Last+1 {
		return extent.First
	}
	return extent.Last + 1
}

// withinReplay acknowledges and leaves out the messages past the replay's end.
func (w *Worker) withinReplay(deliveries []*stream.Delivery) []*stream.Delivery {
	through := w.replayThrough.Load()
	return slices.DeleteFunc(deliveries, func(d *stream.Delivery) bool {
		if d.Input.Position <= through {
			return false
		}
		w.held.ack(d)
		w.arrived.raise() // a batch that comes to nothing must not put the loop to sleep
		return true
	})
}
