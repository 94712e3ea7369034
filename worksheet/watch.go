package worksheet

import "time"

// A Watcher is told each time that scripts have run on a row, which may be several
// times for one row. Its functions are called from many goroutines, and may be nil.
type Watcher struct {
	// Made is told about how many bytes the scripts made.
	Made func(bytes int64)
	// Took is told how long they took. Reading the clock slows small rows down.
	Took func(row *Row, took time.Duration)
}

// clockOrigin lets a Watcher read only the monotonic clock, which is cheaper than time.Now.
var clockOrigin = time.Now()

// run does some work on a row.
func (watch Watcher) run(row *Row, work func() (bytes int64)) {
	var started time.Duration
	if watch.Took != nil {
		started = time.Since(clockOrigin)
	}
	bytes := work()
	if watch.Took != nil {
		watch.Took(row, time.Since(clockOrigin)-started)
	}
	if watch.Made != nil {
		watch.Made(bytes)
	}
}
