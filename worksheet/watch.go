package worksheet

import (
	"context"
	"time"
)

// A Watcher is told each time that scripts have run on rows of one record, and how
// long they took. That may be several times for one row. It is called from many goroutines.
type Watcher func(rows []*Row, took time.Duration)

// origin lets a Watcher read only the monotonic clock, which is cheaper than time.Now.
var origin = time.Now()

// run does some work on rows, unless ctx has ended. A nil Watcher is told nothing.
func (watch Watcher) run(ctx context.Context, rows []*Row, work func()) {
	switch {
	case ctx.Err() != nil:
	case watch == nil:
		work()
	default:
		started := time.Since(origin)
		work()
		watch(rows, time.Since(origin)-started)
	}
}
