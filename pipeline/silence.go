package pipeline

import (
	"context"
	"time"

	"github.com/niclstream/niclstream/internal/retry"
)

const (
	// A batch may be silent toward Postgres for two AckWaits, within these bounds.
	minSilence, maxSilence = 5 * time.Second, time.Minute
	silencePause           = time.Second
)

// silence is how long a batch's first try may go without a word to Postgres.
func (w *Worker) silence() time.Duration {
	return min(max(2*w.client.AckWait(), minSilence), maxSilence)
}

// watchSilence frees the locks of workers that are frozen or cut off.
func (w *Worker) watchSilence(ctx context.Context) {
	var warned time.Time
	retry.Every(ctx, silencePause, func() {
		pollCtx, cancel := context.WithTimeout(ctx, batchTimeout)
		defer cancel()
		ended, err := w.db.EndSilent(pollCtx)
		if len(ended) > 0 {
			w.log.Warn("ended the transaction of a worker that had gone silent", "backends", ended)
		}
		if err != nil && ctx.Err() == nil && time.Since(warned) > time.Minute {
			warned = time.Now()
			w.log.Warn("can't look for workers that have gone silent", "error", err)
		}
	})
}
