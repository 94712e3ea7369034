package pipeline

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/niclstream/niclstream/pipeline/stream"
)

const (
	// pullWait is the length of one pull, and so how long a stop may take.
	pullWait = 500 * time.Millisecond
	// floodBatches is the backlog, in batches, from which a table counts as flooding.
	floodBatches = 5
	// aheadPause holds the lane ahead to a small share of the work, since the
	// main lane brings each of its messages a second time.
	aheadPause = time.Second
)

// feedLive keeps the live queue filled. While batches fail the queue stays
// full, and so nothing more is pulled.
func (w *Worker) feedLive(ctx context.Context) {
	var lane *stream.Lane
	for w.live.awaitRoom(ctx) {
		w.health.persist(ctx, taskPull, func() (err error) {
			if lane == nil {
				if lane, err = w.client.Live(ctx, w.pool); err != nil {
					return err
				}
			}
			if _, err = lane.Fetch(w.config.BatchSize, pullWait, func(d *stream.Delivery) { w.hold(w.live, d) }); err != nil {
				lane = nil // it may have been deleted
			}
			return err
		})
	}
}

func (w *Worker) hold(q *queue, d *stream.Delivery) {
	w.held.add(d)
	q.put(d)
}

// feedAhead serves the other tables while some flood the live lane. It is only
// a short cut, so its failures lose nothing.
func (w *Worker) feedAhead(ctx context.Context) {
	for pause := pollPause; sleep(ctx, pause) && w.ahead.awaitRoom(ctx); {
		pause = pollPause
		flooding, backlog := w.flood.current()
		if len(flooding) == 0 {
			continue
		}
		lane, err := w.client.Ahead(ctx, w.pool, flooding)
		if err != nil || lane == nil {
			continue
		}
		var pulled []*stream.Delivery
		_, _ = lane.Fetch(w.config.BatchSize, pullWait, func(d *stream.Delivery) {
			pulled = append(pulled, d)
			w.hold(w.ahead, d)
		})
		if w.flood.watch(pulled, int(backlog/4/floodBatches)+w.config.BatchSize); len(pulled) == w.config.BatchSize {
			pause = aheadPause
		}
	}
}

// A flood is the set of subjects that keep the others waiting.
type flood struct {
	mu       sync.Mutex
	subjects []string
	backlog  uint64
	seen     time.Time
}

// watch notes the subject of most of a batch, if a long backlog is behind it.
func (f *flood) watch(batch []*stream.Delivery, batchSize int) {
	if len(batch) == 0 || batch[len(batch)-1].Behind < uint64(floodBatches*batchSize) {
		return
	}
	counts := map[string]int{}
	for _, d := range batch {
		subject := d.Subject()
		if counts[subject]++; counts[subject] <= len(batch)/4 {
			continue
		}
		f.mu.Lock()
		defer f.mu.Unlock()
		if !slices.Contains(f.subjects, subject) {
			f.subjects = append(f.subjects, subject)
		}
		f.backlog, f.seen = max(f.backlog, d.Behind), time.Now()
		return
	}
}

func (f *flood) current() (subjects []string, backlog uint64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if time.Since(f.seen) > 2*aheadPause {
		f.subjects, f.backlog = nil, 0
	}
	return slices.Clone(f.subjects), f.backlog
}
