package worksheet

import "time"

// A Watcher is told each time that scripts have run on a row: about how many bytes
// they made, and how long they took. That may be several times for one row. It is
// called from many goroutines.
type Watcher func(row *Row, bytes int64, took time.Duration)

// clockOrigin lets a Watcher read only the monotonic clock, which is cheaper than time.Now.
var clockOrigin = time.Now()

// run does some work on a row. A nil Watcher is told nothing.
func (watch Watcher) run(row *Row, work func() (bytes int64)) {
	if watch == nil {
		work()
		return
	}
	started := time.Since(clockOrigin)
	bytes := work()
	watch(row, bytes, time.Since(clockOrigin)-started)
}
