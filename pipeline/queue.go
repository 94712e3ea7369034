package pipeline

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/niclstream/niclstream/pipeline/stream"
)

// maxBatchBytes bounds a batch's inputs. Its meter bounds what they make.
const maxBatchBytes = 4 << 20

// A signal wakes one waiter, and is remembered until then.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// A queue holds the messages of one lane between its feeder and the batch loop.
type queue struct {
	batchSize int
	// patience is how long it may stand still before it has no room.
	patience time.Duration
	arrived  signal // shared by the queues of a worker
	taken    signal
	pace     pace

	mu         sync.Mutex
	deliveries []*stream.Delivery
	bytes      int
	// moved is when a batch was last taken, or the first message came.
	moved time.Time
}

func (q *queue) put(d *stream.Delivery) {
	q.mu.Lock()
	if len(q.deliveries) == 0 {
		q.moved = time.Now()
	}
	q.deliveries, q.bytes = append(q.deliveries, d), q.bytes+len(d.Input.Data)
	q.mu.Unlock()
	q.arrived.raise()
}

// take returns what is there, up to a batch: a batch never waits to fill.
func (q *queue) take() []*stream.Delivery {
	q.mu.Lock()
	defer q.mu.Unlock()
	count, bytes := 0, 0
	for ; count < min(len(q.deliveries), q.pace.size(q.batchSize)) && bytes < maxBatchBytes; count++ {
		bytes += len(q.deliveries[count].Input.Data)
	}
	if count == 0 {
		return nil
	}
	batch := q.deliveries[:count:count]
	q.deliveries, q.bytes = append([]*stream.Delivery(nil), q.deliveries[count:]...), q.bytes-bytes
	q.moved = time.Now()
	q.taken.raise()
	return batch
}

// putBack returns a batch to the front.
func (q *queue) putBack(batch []*stream.Delivery) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.deliveries = slices.Concat(batch, q.deliveries)
	for _, d := range batch {
		q.bytes += len(d.Input.Data)
	}
}

// remove takes out the messages that match.
func (q *queue) remove(matches func(*stream.Delivery) bool) (removed []*stream.Delivery) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.deliveries = slices.DeleteFunc(q.deliveries, func(d *stream.Delivery) bool {
		if !matches(d) {
			return false
		}
		removed, q.bytes = append(removed, d), q.bytes-len(d.Input.Data)
		q.taken.raise()
		return true
	})
	return removed
}

// hasRoom reports whether less than a batch is queued, and the queue has not stood still.
// A worker that is stuck would otherwise keep pulling the very messages that it gives up on.
func (q *queue) hasRoom() bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	isStuck := len(q.deliveries) > 0 && time.Since(q.moved) > q.patience
	return !isStuck && len(q.deliveries) < q.pace.size(q.batchSize) && q.bytes < maxBatchBytes
}

// awaitRoom waits until the queue has room. It is false once ctx ends.
func (q *queue) awaitRoom(ctx context.Context) bool {
	for ctx.Err() == nil {
		if q.hasRoom() {
			return true
		}
		select {
		case <-q.taken:
		case <-ctx.Done():
		}
	}
	return false
}

// holdings are the messages that a worker has and has not acknowledged.
type holdings struct {
	mu    sync.Mutex
	since map[*stream.Delivery]time.Time
	// moved is when the worker last finished with a message.
	moved time.Time
}

func (h *holdings) add(d *stream.Delivery) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.since[d] = time.Now()
}

func (h *holdings) ack(deliveries ...*stream.Delivery) {
	for _, d := range deliveries {
		d.Ack()
	}
	h.forget(deliveries...)
}

// forget stops holding messages. Those not acknowledged come again after AckWait.
func (h *holdings) forget(deliveries ...*stream.Delivery) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, d := range deliveries {
		delete(h.since, d)
		h.moved = time.Now()
	}
}

// extend asks for more time for the messages held a while. It gives up on those
// held very long while none is finished, so that a worker that is cut off from
// Postgres can't keep them from the others.
func (h *holdings) extend(ackWait time.Duration) {
	h.mu.Lock()
	defer h.mu.Unlock()
	working := time.Since(h.moved) < 4*ackWait
	for d, since := range h.since {
		if held := time.Since(since); held > ackWait/4 && (working || held < 4*ackWait) {
			d.Hold()
		}
	}
}

func (h *holdings) release() {
	h.mu.Lock()
	defer h.mu.Unlock()
	for d := range h.since {
		d.Release()
	}
	clear(h.since)
}
