package pipeline

import (
	"context"
	"slices"
	"time"

	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
)

// choreTimeout bounds one of a worker's small requests to Postgres.
const choreTimeout = 10 * time.Second

// publishResults sends each committed batch downstream, and then acknowledges it.
func (w *Worker) publishResults(ctx, grace context.Context, results <-chan *result) {
	for r := range results {
		if !w.health.persist(ctx, taskPublish, func() error { return w.publish(grace, r.outcomes) }) {
			continue
		}
		w.config.Observe(Published)
		w.held.ack(r.deliveries...)
		w.clearMark(grace, r.receipt.Unpublished)
	}
}

// clearMark may fail: the outcomes are then published once more.
func (w *Worker) clearMark(ctx context.Context, mark sink.Key) {
	if mark == (sink.Key{}) {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, choreTimeout)
	defer cancel()
	if err := w.db.Published(ctx, mark); err != nil {
		w.log.Debug("published outcomes stay marked", "error", err)
	}
}

// publishAbandoned publishes what a worker committed and then, by all signs,
// died with. Its failures show in the other tasks, and it is soon called again.
func (w *Worker) publishAbandoned(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, batchTimeout)
	defer cancel()
	for w.client.Connected() == nil {
		mark, stored, err := w.db.TakeUnpublished(ctx, w.client.AckWait()/2)
		if err != nil || mark == (sink.Key{}) {
			return
		}
		outcomes := make([]stream.Outcome, len(stored))
		for i, o := range stored {
			outcomes[i] = encodeOutcome(o)
		}
		if err := w.publish(ctx, outcomes); err != nil {
			w.log.Warn("outcomes are still unpublished", "error", err)
			return
		}
		w.log.Info("published outcomes that were left behind", "outcomes", len(outcomes))
		w.clearMark(ctx, mark)
	}
}

// publish sends outcomes downstream. It sends none while one would be refused,
// since each new try would repeat the others.
func (w *Worker) publish(ctx context.Context, outcomes []stream.Outcome) error {
	if len(outcomes) == 0 {
		return nil
	}
	maxAge := pollPause
	if slices.ContainsFunc(outcomes, func(o stream.Outcome) bool { return len(o.JSON) >= largeOutcomeBytes }) {
		maxAge = 0
	}
	limit, err := w.outcomeLimit(ctx, maxAge)
	if err != nil {
		return err
	}
	fitting := make([]stream.Outcome, len(outcomes))
	for i, outcome := range outcomes {
		if fitting[i], err = fit(outcome, limit); err != nil {
			return err
		}
	}
	return w.client.PublishOutcomes(ctx, fitting)
}
