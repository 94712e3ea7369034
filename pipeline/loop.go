package pipeline

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/retry"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
)

const (
	// batchTimeout ends a try whose connection has gone silent.
	batchTimeout = 90 * time.Second
	// maxConflicts is how often a job meets another worker before that counts as a failure.
	maxConflicts = 50
)

// runBatches gives each origin of work a turn, so that none starves another.
//
// Batches run one by one, so that a child that follows its parent never waits.
// Under a long backlog two of any origin run at once, as two workers' would: one
// evaluates while the other is in Postgres. Two heavy ones would take too much memory.
func (w *Worker) runBatches(ctx, grace context.Context, results chan<- *result) {
	var running sync.WaitGroup
	defer running.Wait()
	var stale staleTurns
	slots := make(chan struct{}, 2)
	for ctx.Err() == nil {
		worked, flooded := false, false
		for _, turn := range [...]origin{fromLive, fromAhead, fromStale, fromReplay} {
			slots <- struct{}{}
			j := w.nextJob(turn, &stale)
			if j == nil || ctx.Err() != nil {
				<-slots
				continue
			}
			worked = true
			flooded = flooded || hasBacklog(j.deliveries, w.config.BatchSize)
			j.flooded = flooded
			heavy := j.pace.size(w.config.BatchSize) < w.config.BatchSize
			running.Go(func() {
				w.config.Observe(Pulled)
				w.runJob(ctx, grace, j, results)
				<-slots
				w.arrived.raise() // it may have woken records
			})
			if heavy || !flooded {
				running.Wait()
			}
		}
		if !worked {
			select {
			case <-w.arrived:
			case <-ctx.Done():
			}
		}
	}
}

// behind counts the messages that wait behind a batch.
func behind(batch []*stream.Delivery) uint64 {
	if len(batch) == 0 {
		return 0
	}
	return batch[len(batch)-1].Behind
}

// hasBacklog reports whether a long backlog waits behind a batch.
func hasBacklog(batch []*stream.Delivery, batchSize int) bool {
	return behind(batch) >= uint64(floodBatches*batchSize)
}

func (w *Worker) nextJob(turn origin, stale *staleTurns) *job {
	j := &job{origin: turn}
	switch turn {
	case fromStale:
		if !w.staleWaiting.Swap(false) {
			return nil
		}
		return stale.next(w.config.BatchSize)
	case fromLive:
		j.queue, j.deliveries = w.live, w.live.take()
		w.flood.watch(j.deliveries, w.config.BatchSize)
	case fromAhead:
		j.queue, j.deliveries = w.ahead, w.takeAhead()
		w.flood.watch(j.deliveries, w.config.BatchSize)
	case fromReplay:
		j.queue, j.deliveries = w.replay, w.withinReplay(w.replay.take())
	}
	if j.size() == 0 {
		return nil
	}
	j.pace = &j.queue.pace
	return j
}

// runJob tries a job until it is committed or ctx ends. If it is too much at once,
// or Postgres refuses one of its records, its work goes back to come in smaller jobs.
func (w *Worker) runJob(ctx, grace context.Context, j *job, results chan<- *result) {
	var committed *result
	j.silence = w.silence()
	w.health.persist(ctx, taskBatch, func() (err error) {
		started := time.Now()
		committed, err = w.tryJob(grace, j)
		if j.size() > 1 && needsSmallerJobs(err) {
			return nil
		}
		if time.Since(started) > j.silence { // It may have been ended for only being slow.
			j.silence = min(2*j.silence, batchTimeout)
		}
		return err
	})
	if committed != nil {
		j.pace.learn(j.took, w.config.BatchSize, load(j.meter))
		w.config.Observe(Committed)
		results <- committed
		return
	}
	j.pace.cut(j.size())
	if j.origin == fromStale {
		w.staleWaiting.Store(true)
	} else {
		j.queue.putBack(j.deliveries)
	}
}

var errTooSlow = errors.New("the batch took too long")

func needsSmallerJobs(err error) bool {
	return errors.Is(err, judge.ErrOverrun) || errors.Is(err, sink.ErrTooMuch) || errors.Is(err, errTooSlow) || errors.Is(err, errRefused)
}

// tryJob commits a job. It tries again at once after a conflict with another
// worker, or to look into the refusal of a job of one, and returns any other error.
func (w *Worker) tryJob(ctx context.Context, j *job) (*result, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, batchTimeout, errTooSlow)
	defer cancel()
	for conflicts := 0; ; conflicts++ {
		committed, err := w.commit(ctx, j)
		if errors.Is(err, errRefused) && j.size() == 1 && !j.suspect {
			j.suspect = true
			continue
		}
		raced := sink.IsConflict(err) && conflicts < maxConflicts || errors.Is(err, errOldWorkbook) && conflicts == 0
		if !raced {
			if err != nil {
				return nil, errors.Join(err, context.Cause(ctx))
			}
			return committed, nil
		}
		w.metrics.conflicts.Inc()
		retry.Sleep(ctx, rand.N(time.Duration(1+conflicts)*2*time.Millisecond))
	}
}

// commit is one try at a job.
func (w *Worker) commit(ctx context.Context, j *job) (_ *result, err error) {
	b := &batch{job: j}
	j.meter = &judge.Meter{}
	// The workbook is fetched after the messages, so that no message is judged by
	// one that had been replaced before it was sent.
	if b.book, err = w.currentBook(ctx); err != nil {
		return nil, err
	}
	if b.limit, err = w.outcomeLimit(ctx, pollPause); err != nil {
		return nil, err
	}
	committed, err := w.transact(ctx, b)
	w.noteSlowTables(j)
	if err != nil {
		return nil, err
	}
	j.took = len(j.deliveries) + len(b.taken)
	// Replace markers go last. Otherwise a row that the batch sends again would be
	// deleted, and then come back.
	replaced, err := w.replace(ctx, b.book, committed.deliveries)
	// Under a long backlog, stale records are left to the next poll. So they come in
	// larger jobs, and one that the backlog keeps waking is judged less often.
	mayBeStale := len(b.taken) > 0 || replaced || committed.receipt.Woken > 0
	if mayBeStale && !j.flooded {
		w.staleWaiting.Store(true)
	}
	return committed, err
}

// transact runs a batch in its transaction.
func (w *Worker) transact(ctx context.Context, b *batch) (_ *result, err error) {
	started := time.Now()
	if b.tx, err = w.db.BeginWithin(ctx, b.silence); err != nil {
		return nil, err
	}
	defer b.tx.Close(ctx)
	d, err := b.prepare(ctx)
	if errors.Is(err, errUnstorable) {
		return w.setAside(ctx, b, d)
	}
	if err != nil {
		return nil, err
	}
	b.tx.Enter(intakeOf(b.deliveries, false))
	receipt, err := b.tx.Commit(ctx, d.changes)
	if mayBeAboutRecord(err) {
		return nil, fmt.Errorf("%w: %w", errRefused, err)
	}
	if err != nil {
		return nil, err
	}
	if d.refusal != nil {
		w.noteRefusal("the database refused a record, which is stored as rejected", d)
	}
	w.noteWaiting(b, d.changes)
	w.metrics.observe(b, d.changes, time.Since(started))
	return &result{deliveries: b.deliveries, outcomes: d.outcomes, receipt: receipt}, nil
}

func (w *Worker) replace(ctx context.Context, current *book, deliveries []*stream.Delivery) (replaced bool, err error) {
	for _, d := range deliveries {
		if d.Kind != stream.Replace {
			continue
		}
		t := current.Table(d.Product, d.Table)
		upload := sink.Upload{Product: t.Product, Table: t.Name, Lab: d.Input.Lab, Name: d.Input.Upload}
		// A marker must not delete rows that are sent after it, whatever its header says.
		marker := record.Replacement{Upload: upload.Key(), Sequence: d.Input.Position, Through: min(d.Through, d.Input.Position), Stored: d.Input.Received}
		if err := w.db.NoteReplacement(ctx, marker); err != nil {
			return replaced, err
		}
		if err := w.db.Replace(ctx, upload, marker.Through); err != nil {
			return replaced, err
		}
		replaced = true
	}
	return replaced, w.db.Enter(ctx, intakeOf(deliveries, true))
}
