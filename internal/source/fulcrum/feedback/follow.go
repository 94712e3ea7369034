package feedback

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"sync"
	"time"

	"github.com/niclstream/niclstream/internal/retry"
	"github.com/niclstream/niclstream/internal/source/fulcrum/fulcrumapi"
	"github.com/niclstream/niclstream/pipeline/stream"
)

const (
	// roundLength is how often the form is fetched and every record assessed again.
	// That finds the records that have no row, and so no outcome, in any table.
	roundLength = 6 * time.Hour
	maxPause    = 5 * time.Minute
)

// Follow writes verdicts as they come, until ctx ends. It waits out every failure
// but that of its settings.
func (w *Writer) Follow(ctx context.Context) error {
	for ctx.Err() == nil {
		if err := w.persist(ctx, w.round); err != nil {
			return err
		}
	}
	return nil
}

// Ready returns why the writer is pausing, or nil.
func (w *Writer) Ready(context.Context) error {
	if trouble := w.trouble.Load(); trouble != nil {
		return *trouble
	}
	return nil
}

// persist tries until it succeeds or ctx ends. It returns only an error of the settings.
func (w *Writer) persist(ctx context.Context, try func(context.Context) error) error {
	pauses := retry.Backoff{First: w.config.Poll, Max: maxPause, Jitter: true}
	for {
		err := try(ctx)
		if err == nil || ctx.Err() != nil {
			w.trouble.Store(nil)
			return nil
		}
		if _, ok := errors.AsType[settingsError](err); ok {
			return err
		}
		pause := pauses.Next()
		if throttled, ok := errors.AsType[*fulcrumapi.ThrottledError](err); ok {
			pause = max(pause, throttled.After)
		}
		w.trouble.Store(&err)
		w.metrics.errors.Inc()
		w.log.Warn("feedback is pausing", "error", err, "for", pause.Round(time.Millisecond))
		if !retry.Sleep(ctx, pause) {
			return nil
		}
	}
}

// round assesses every record and then follows the outcomes, until its time is up,
// the form's tables change, or the watch breaks.
func (w *Writer) round(ctx context.Context) error {
	if err := w.prepare(ctx); err != nil {
		return err
	}
	var subjects []string
	for _, table := range w.tables {
		subjects = append(subjects, stream.OutcomeSubject("*", table.Product(), table.Table()))
	}
	// The watch opens first, so that no outcome falls between it and the list of records.
	watch, err := w.config.Stream.WatchOutcomes(ctx, subjects)
	if err != nil {
		return err
	}
	defer watch.Close()
	if err := w.markAll(ctx); err != nil {
		return err
	}
	ctx, end := context.WithTimeout(ctx, roundLength)
	defer end()
	var broken error
	var watching sync.WaitGroup
	watching.Go(func() {
		broken = w.markOutcomes(ctx, watch)
		end()
	})
	w.log.Info("following the outcomes", "quiet_for", w.config.QuietFor)
	for ctx.Err() == nil {
		_ = w.persist(ctx, func(ctx context.Context) error { return w.step(ctx, end) }) // a step reads no settings
	}
	watching.Wait()
	return broken
}

// markOutcomes has the record of each new outcome assessed.
func (w *Writer) markOutcomes(ctx context.Context, watch *stream.OutcomeWatch) error {
	for {
		data, err := watch.Next(ctx)
		if ctx.Err() != nil {
			return nil
		}
		if err != nil {
			return err
		}
		var outcome struct {
			RecordID string `json:"record_id"`
		}
		if json.Unmarshal(data, &outcome) == nil {
			id, _, _ := strings.Cut(outcome.RecordID, "/")
			w.changed.add(id)
		}
	}
}

// step writes one verdict, or pauses. During a replay it only pauses, since a
// verdict may change several times before the replay ends.
func (w *Writer) step(ctx context.Context, endRound func()) error {
	workbook, _, err := w.workbooks.Current(ctx)
	if err != nil {
		return err
	}
	if !w.sameTables(workbook) {
		endRound()
		return nil
	}
	replaying, err := w.isReplaying(ctx)
	if err != nil {
		return err
	}
	var busy bool
	if !replaying {
		if err := w.assessChanged(ctx); err != nil {
			return err
		}
		busy, err = w.writeNext(ctx)
	}
	w.metrics.queued.Set(float64(len(w.queue.edited)))
	w.metrics.unjudged.Set(float64(len(w.unjudged)))
	if err == nil && !busy {
		retry.Sleep(ctx, w.config.Poll)
	}
	return err
}
