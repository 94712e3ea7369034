// Package parallel spreads a loop over all cores.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Chunks calls do for consecutive ranges of at most size that cover 0 to n, on
// as many goroutines as there are cores. It stops early if ctx ends, and returns
// when every call has.
func Chunks(ctx context.Context, n, size int, do func(from, to int)) error {
	var next atomic.Int64
	work := func() {
		for ctx.Err() == nil {
			from := int(next.Add(int64(size))) - size
			if from >= n {
				return
			}
			do(from, min(from+size, n))
		}
	}
	var helpers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), (n+size-1)/size) - 1 {
		helpers.Go(work)
	}
	work()
	helpers.Wait()
	return ctx.Err()
}

// Each calls do for every index below n, on all cores, and returns when every
// call has. It is for calls that take about a microsecond or more.
func Each(n int, do func(i int)) {
	const worthAGoroutine = 64
	_ = Chunks(context.Background(), n, worthAGoroutine, func(from, to int) { // This context never ends.
		for i := from; i < to; i++ {
			do(i)
		}
	})
}
