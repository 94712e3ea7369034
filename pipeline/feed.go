package pipeline

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/niclstream/niclstream/internal/retry"
	"github.com/niclstream/niclstream/pipeline/stream"
)

const (
	// pullWait is the length of one pull, and so how long a lost one goes unnoticed.
	pullWait = time.Second
	// floodBatches is the backlog, in batches, from which a table counts as flooding.
	floodBatches = 5
	// floodSigns is how many batches it must also fill much of.
	floodSigns = 4
	// floodMemory is how long a flood counts after its last sign.
	floodMemory = 2 * time.Second
	// aheadPause holds the lane ahead to a small share of the work, since the
	// main lane brings each of its messages a second time.
	aheadPause = 500 * time.Millisecond
)

// feed runs a feeder with a puller that fills a queue.
func (w *Worker) feed(ctx context.Context, q *queue, feeder func(context.Context, *stream.Puller)) {
	var puller *stream.Puller
	subscribed := w.health.persist(ctx, taskPull, func() (err error) {
		puller, err = w.client.NewPuller(func(d *stream.Delivery) {
			w.held.add(d)
			q.put(d)
		})
		return err
	})
	if subscribed {
		defer puller.Close()
		feeder(ctx, puller)
	}
}

// feedLive keeps the live queue filled. While batches fail the queue stands
// still, and so nothing more is pulled.
func (w *Worker) feedLive(ctx context.Context, puller *stream.Puller) {
	var lane *stream.Lane
	makers := makersFirst{worker: w, puller: puller}
	for w.live.awaitRoom(ctx) {
		if makers.pull(ctx) {
			continue
		}
		w.health.persist(ctx, taskPull, func() (err error) {
			if lane == nil {
				if lane, err = w.client.Live(ctx, w.pool); err != nil {
					return err
				}
			}
			if err = puller.Pull(ctx, lane, w.config.BatchSize, pullWait); err != nil {
				lane = nil // it may have been deleted
			}
			return err
		})
	}
}

// feedAhead serves the other tables while some flood the live lane or are slow.
// It is only a short cut, so its failures lose nothing.
func (w *Worker) feedAhead(ctx context.Context, puller *stream.Puller) {
	for pause := aheadPause; retry.Sleep(ctx, pause) && w.ahead.awaitRoom(ctx); {
		pause = aheadPause
		slow := w.flood.bypassed()
		flooding := append(w.flood.current(), slow...)
		if len(flooding) == 0 {
			continue
		}
		lane, err := w.client.Ahead(ctx, w.pool, flooding)
		if err != nil || lane == nil {
			continue
		}
		if puller.Pull(ctx, lane, max(1, w.config.BatchSize/2), aheadPause) == nil && len(slow) > 0 {
			pause = 0 // The main lane may not get to these messages for a long time.
		}
	}
}

// takeAhead takes a batch from the lane ahead. It leaves to the main lane the
// messages of any table that has proved slow since they were pulled.
func (w *Worker) takeAhead() []*stream.Delivery {
	if slow := w.flood.bypassed(); len(slow) > 0 {
		w.held.forget(w.ahead.remove(func(d *stream.Delivery) bool { return slices.Contains(slow, d.Subject) })...)
	}
	return w.ahead.take()
}

// A flood is the set of subjects that keep the others waiting.
type flood struct {
	mu sync.Mutex
	// signs counts the batches that each subject has filled much of.
	signs   map[string]int
	backlog uint64
	seen    time.Time
	// slow holds the subjects that do so with few messages.
	slow map[string]slowness
}

// watch notes the subjects of much of a batch, if a long backlog is behind it:
// several batches, and not far less than the backlog that is being bypassed.
func (f *flood) watch(batch []*stream.Delivery, batchSize int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !hasBacklog(batch, batchSize) || behind(batch) < f.backlog/4 {
		return
	}
	if f.signs == nil {
		f.signs = map[string]int{}
	}
	counts := map[string]int{}
	for _, d := range batch {
		if counts[d.Subject]++; counts[d.Subject] == len(batch)/4+1 {
			f.signs[d.Subject]++
			f.backlog, f.seen = max(f.backlog, d.Behind), time.Now()
		}
	}
}

// add has a subject count as one of the flood, for as long as that lasts.
func (f *flood) add(subject string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.signs != nil {
		f.signs[subject] = floodSigns
	}
}

func (f *flood) current() (subjects []string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if time.Since(f.seen) > floodMemory {
		f.signs, f.backlog = nil, 0
	}
	for subject, signs := range f.signs {
		if signs >= floodSigns {
			subjects = append(subjects, subject)
		}
	}
	return subjects
}

type slowness struct{ until, logged time.Time }

// bypass has a subject count as slow for a while. It reports whether to log that,
// which is at first and then after each repeatPause.
func (f *flood) bypass(subject string, lasting time.Duration) (worthLogging bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.slow == nil {
		f.slow = map[string]slowness{}
	}
	s := slowness{until: time.Now().Add(lasting), logged: f.slow[subject].logged}
	if worthLogging = time.Since(s.logged) > repeatPause; worthLogging {
		s.logged = time.Now()
	}
	f.slow[subject] = s
	return worthLogging
}

// bypassed returns the subjects that count as slow.
func (f *flood) bypassed() []string {
	f.mu.Lock()
	defer f.mu.Unlock()
	maps.DeleteFunc(f.slow, func(_ string, s slowness) bool { return time.Now().After(s.until) })
	return slices.Collect(maps.Keys(f.slow))
}
