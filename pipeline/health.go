package pipeline

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/niclstream/niclstream/internal/retry"
)

// A task is one of a worker's standing activities.
type task string

const (
	taskStart    task = "start"
	taskPull     task = "pull"
	taskBatch    task = "batch"
	taskPublish  task = "publish"
	taskDatabase task = "database"
	taskWorkbook task = "workbook"
	taskLedger   task = "ledger"
)

const (
	// maxPause is the longest wait between two tries.
	maxPause = time.Second
	// repeatPause is how often a lasting failure is logged.
	repeatPause = 15 * time.Second
)

// health remembers which tasks are failing.
type health struct {
	log     *slog.Logger
	metrics *metrics

	mu      sync.Mutex
	failing map[task]error
	logged  map[task]time.Time
}

func (h *health) report(t task, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	last, wasFailing := h.failing[t]
	switch {
	case err == nil && wasFailing:
		delete(h.failing, t)
		if !errors.Is(last, errStarting) {
			h.log.Info("working again", "task", t)
		}
	case err != nil && !errors.Is(err, context.Canceled):
		h.failing[t] = err
		h.metrics.retries.WithLabelValues(string(t)).Inc()
		if !wasFailing || time.Since(h.logged[t]) > repeatPause {
			h.logged[t] = time.Now()
			h.log.Warn("failed; trying again", "task", t, "error", err)
		}
	}
}

var errStarting = errors.New("not running yet")

func (h *health) err() error {
	h.mu.Lock()
	defer h.mu.Unlock()
	var errs []error
	for _, t := range slices.Sorted(maps.Keys(h.failing)) {
		errs = append(errs, fmt.Errorf("%s: %w", t, h.failing[t]))
	}
	return errors.Join(errs...)
}

// persist calls try until it succeeds, and reports false if ctx ends first.
func (h *health) persist(ctx context.Context, t task, try func() error) bool {
	return retry.Until(ctx, retry.Backoff{First: 20 * time.Millisecond, Max: maxPause}, func() (bool, error) {
		err := try()
		h.report(t, err)
		return err == nil, nil
	}) == nil
}
