package pipeline

import (
	"context"
	"errors"
	"maps"
	"math/rand/v2"
	"strings"
	"sync"
	"time"

	"github.com/niclstream/niclstream/internal/retry"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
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
// Under a long backlog two run at once, as two workers' would: one evaluates
// while the other is in Postgres.
func (w *Worker) runBatches(ctx, grace context.Context, results chan<- *result) {
	var running sync.WaitGroup
	defer running.Wait()
	slots := make(chan struct{}, 2)
	for ctx.Err() == nil {
		worked := false
		for _, turn := range [...]origin{fromLive, fromAhead, fromStale, fromReplay} {
			slots <- struct{}{}
			j := w.nextJob(turn)
			if j == nil || ctx.Err() != nil {
				<-slots
				continue
			}
			worked = true
			running.Go(func() {
				w.config.Observe(Pulled)
				w.runJob(ctx, grace, j, results)
				<-slots
				w.arrived.raise() // it may have woken records
			})
			if behind(j.deliveries) < uint64(floodBatches*w.config.BatchSize) {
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

func (w *Worker) nextJob(turn origin) *job {
	j := &job{origin: turn}
	switch turn {
	case fromStale:
		if w.staleWaiting.Swap(false) {
			j.stale = w.config.BatchSize
		}
	case fromLive:
		j.deliveries = w.live.take()
		w.flood.watch(j.deliveries, w.config.BatchSize)
	case fromAhead:
		j.deliveries = w.ahead.take()
		w.flood.watch(j.deliveries, w.config.BatchSize)
	case fromReplay:
		j.deliveries = w.withinReplay(w.replay.take())
	}
	if j.size() == 0 {
		return nil
	}
	return j
}

// runJob tries a job until it is committed or ctx ends. A job whose data
// Postgres refuses is split until the record at fault stands alone, and is rejected.
func (w *Worker) runJob(ctx, grace context.Context, j *job, results chan<- *result) {
	var committed *result
	w.health.persist(ctx, taskBatch, func() (err error) {
		committed, err = w.tryJob(grace, j)
		tooHard := sink.IsDataError(err) || errors.Is(err, errTooSlow) || errors.Is(err, sink.ErrTooMuch)
		if tooHard && j.size() > 1 {
			return nil
		}
		if sink.IsDataError(err) {
			j.refuseAll = &worksheet.Failure{Rule: worksheet.RuleMessage, Message: "the database can't hold this record: " +
				strings.ToValidUTF8(strings.ReplaceAll(err.Error(), "\x00", ""), "\uFFFD")}
		}
		return err
	})
	if committed != nil {
		w.config.Observe(Committed)
		results <- committed
		return
	}
	for _, half := range j.split() {
		if ctx.Err() == nil {
			w.runJob(ctx, grace, half, results)
		}
	}
}

var errTooSlow = errors.New("the batch took too long")

// tryJob commits a job. It tries again at once after a conflict with another
// worker, or after rejecting an outcome that is too large, and returns any other error.
func (w *Worker) tryJob(ctx context.Context, j *job) (*result, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, batchTimeout, errTooSlow)
	defer cancel()
	for conflicts := 0; ; conflicts++ {
		committed, err := w.commit(ctx, j)
		if tooLarge, ok := errors.AsType[oversize](err); ok {
			maps.Copy(tooLarge, j.refusals)
			j.refusals = tooLarge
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

func (w *Worker) commit(ctx context.Context, j *job) (*result, error) {
	started := time.Now()
	// The workbook is fetched after the messages, so that no message is judged by
	// one that had been replaced before it was sent.
	current, err := w.currentBook(ctx)
	if err != nil {
		return nil, err
	}
	b := batch{job: j, book: current, client: w.client}
	if b.tx, err = w.db.BeginWithin(ctx, w.silence()); err != nil {
		return nil, err
	}
	committed, err := b.run(ctx)
	b.tx.Close(ctx)
	if err != nil {
		return nil, err
	}
	w.metrics.observe(j, current, committed, time.Since(started))
	// Replace markers go last. Otherwise a row that the batch sends again would be
	// deleted, and then come back.
	replaced, err := w.replace(ctx, current, j.deliveries)
	if b.more || replaced || committed.receipt.Woken > 0 {
		w.staleWaiting.Store(true)
	}
	return committed, err
}

func (w *Worker) replace(ctx context.Context, current *book, deliveries []*stream.Delivery) (replaced bool, err error) {
	for _, d := range deliveries {
		if d.Kind != stream.Replace {
			continue
		}
		t := current.Table(d.Product, d.Table)
		upload := sink.Upload{Product: t.Product, Table: t.Name, Lab: d.Input.Lab, Name: d.Input.Upload}
		// A marker must not delete rows that are sent after it, whatever its header says.
		if err := w.db.Replace(ctx, upload, min(d.Through, d.Input.Position)); err != nil {
			return replaced, err
		}
		replaced = true
	}
	return replaced, nil
}
