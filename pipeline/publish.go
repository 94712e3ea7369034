package pipeline

import (
	"context"
	"time"

	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// choreTimeout bounds one of a worker's small requests to Postgres.
const choreTimeout = 10 * time.Second

// publishResults sends each committed batch downstream, and then acknowledges it.
func (w *Worker) publishResults(ctx, grace context.Context, results <-chan *result) {
	for r := range results {
		if !w.health.persist(ctx, taskPublish, func() error { return w.client.PublishOutcomes(grace, r.outcomes) }) {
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
			outcomes[i] = w.encodeStored(o)
		}
		if err := w.client.PublishOutcomes(ctx, outcomes); err != nil {
			w.log.Warn("outcomes are still unpublished", "error", err)
			return
		}
		w.log.Info("published outcomes that were left behind", "outcomes", len(outcomes))
		w.clearMark(ctx, mark)
	}
}

// encodeStored encodes an outcome that fitted the broker when it was made. If
// the broker has shrunk since, downstream at least hears where to find it.
func (w *Worker) encodeStored(o *worksheet.Outcome) stream.Outcome {
	outcome := encodeOutcome(o)
	err := w.client.CheckSize("the record's outcome", len(outcome.JSON))
	if err == nil {
		return outcome
	}
	o.Values, o.Failures = nil, nil
	o.Warnings = []worksheet.Failure{{Rule: worksheet.RuleMessage, Message: err.Error() + "; the whole outcome is in nicl.outcome"}}
	return encodeOutcome(o)
}
