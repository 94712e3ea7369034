package pipeline

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/retry"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
)

// A view that could not be changed is left alone for viewRetry, or for
// busyViewRetry if only a query was in the way.
const viewRetry, busyViewRetry = time.Minute, 10 * time.Second

// watchDatabase notices stale records that another worker left, and a database
// that is away or has been emptied.
func (w *Worker) watchDatabase(ctx context.Context) {
	retry.Every(ctx, pollPause, func() {
		pollCtx, cancel := context.WithTimeout(ctx, choreTimeout)
		defer cancel()
		backlog, err := w.db.Backlog(pollCtx)
		if sink.IsUnmigrated(err) {
			w.log.Warn("the database is empty; it is rebuilt from the stream")
			err = w.db.Migrate(ctx)
			w.viewsLost.Store(true)
		}
		if w.health.report(taskDatabase, err); backlog.Stale {
			w.staleWaiting.Store(true)
			w.arrived.raise()
		}
	})
}

// watchWorkbook loads each new workbook ahead of the batches that need it, and
// keeps the typed views in step.
func (w *Worker) watchWorkbook(ctx context.Context) {
	retry.Every(ctx, pollPause, func() {
		_, err := w.currentBook(ctx)
		if errors.Is(err, stream.ErrNoWorkbook) && !w.hadWorkbook() {
			err = nil
		}
		w.health.report(taskWorkbook, err)
	})
}

func (w *Worker) hadWorkbook() bool {
	w.viewsMu.Lock()
	defer w.viewsMu.Unlock()
	return !w.viewsRevision.IsZero()
}

// currentBook returns a workbook no older than the call. Its views and the digests
// of its tables are in place before any of its outcomes are.
func (w *Worker) currentBook(ctx context.Context) (*book, error) {
	workbook, revision, err := w.follower.Current(ctx)
	if err != nil {
		return nil, err
	}
	current := &book{&judge.Book{Workbook: workbook, Currency: record.Currency{Published: revision.Published}}, revision}
	w.viewsMu.Lock()
	defer w.viewsMu.Unlock()
	if w.currency.Published.Equal(revision.Published) {
		current.Currency = w.currency
	}
	isNew := revision.Published.After(w.viewsRevision)
	retry := !w.viewsRetry.IsZero() && time.Now().After(w.viewsRetry)
	if !isNew && !retry && !w.viewsLost.Load() {
		return current, nil
	}
	if err := w.noteRules(ctx, current); err != nil {
		return nil, err
	}
	if err := w.syncViews(ctx, current); err != nil {
		return nil, err
	}
	if isNew {
		w.log.Info("using a workbook", "revision", revision.Number, "workbook", revision.Hash, "tables", len(workbook.Worksheets()))
		w.viewsRevision = revision.Published
		w.metrics.revision.Set(float64(revision.Number))
	}
	return current, nil
}

// noteRules tells the database of a book's rules, and the book which earlier revisions had the same.
func (w *Worker) noteRules(ctx context.Context, current *book) (err error) {
	ctx, cancel := context.WithTimeout(ctx, batchTimeout)
	defer cancel()
	if err := w.db.NoteRules(ctx, current.Workbook, current.Published); err != nil {
		return err
	}
	if current.Currency, err = w.db.Currency(ctx, current.Workbook, current.Published); err != nil {
		return err
	}
	if !current.Published.Before(w.currency.Published) {
		w.currency = current.Currency
	}
	return nil
}

// checkRulesNoted notices a database that was restored from before the current workbook.
func (w *Worker) checkRulesNoted(ctx context.Context, current *book) {
	if newest, err := w.db.NewestRules(ctx); err == nil && newest.Before(current.Published) {
		w.viewsLost.Store(true)
	}
}

func (w *Worker) syncViews(ctx context.Context, current *book) error {
	ctx, cancel := context.WithTimeout(ctx, batchTimeout)
	defer cancel()
	var views []sink.View
	for _, sheet := range current.Worksheets() {
		views = append(views, sink.View{Product: sheet.Product(), Table: sheet.Table(), Fields: sheet.Fields()})
	}
	refused, err := w.db.SyncViews(ctx, views, current.revision.Published)
	if err != nil {
		return err
	}
	w.viewsLost.Store(false)
	w.viewsRetry = time.Time{}
	if len(refused) == 0 {
		return nil
	}
	w.log.Warn("typed views keep their old columns for now", "error", errors.Join(refused...))
	w.viewsRetry = time.Now().Add(viewRetry)
	if slices.ContainsFunc(refused, sink.IsBusy) {
		w.viewsRetry = time.Now().Add(busyViewRetry)
	}
	return nil
}
