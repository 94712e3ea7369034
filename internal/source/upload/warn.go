package upload

import (
	"context"
	"time"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/sink"
)

// A warner logs what files would do to the rows of others. Sending needs no
// database, so trouble with that is only another warning.
type warner struct {
	trial  Trial
	openDB Database
	log    report.SendLog
}

func (w *warner) warn(ctx context.Context, f *file.File) {
	if w.trial.File = f; !makesSamples(f) && !hasKeys(f) {
		return
	}
	err := w.connect(ctx)
	if err == nil && w.trial.DB != nil {
		err = w.warnOfTakings(ctx)
	}
	if err != nil {
		if w.trial.DB = nil; !sink.IsUnmigrated(err) {
			w.log.Unchecked(f.Name, err)
		}
	}
	overwrites, err := w.trial.Overwrites(ctx)
	if err != nil {
		overwrites = []string{"could not check whether it replaces the rows of others: " + err.Error()}
	}
	for _, warning := range overwrites {
		w.log.Warning(f.Name, warning)
	}
}

// connect tries only once.
func (w *warner) connect(ctx context.Context) (err error) {
	const connectTime = 5 * time.Second
	if w.openDB == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, connectTime)
	defer cancel()
	w.trial.DB, err = w.openDB(ctx)
	w.openDB = nil
	return err
}

func (w *warner) warnOfTakings(ctx context.Context) error {
	takings, err := w.trial.Takings(ctx)
	for _, taking := range takings[:min(len(takings), mostTold)] {
		w.log.Warning(w.trial.File.Name, DescribeTaking(&taking, true))
	}
	if more := len(takings) - mostTold; more > 0 {
		w.log.Warning(w.trial.File.Name, "it takes "+report.Count(more, "more sample")+" from the rows of others")
	}
	return err
}

// mostTold bounds the warnings of one kind about one file.
const mostTold = 20
