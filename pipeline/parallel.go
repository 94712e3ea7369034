package pipeline

import (
	"runtime"
	"sync"
)

// minShare is the least number of records that is worth a goroutine.
const minShare = 64

// inParallel calls work for each index below n, on all cores.
func inParallel(n int, work func(i int)) {
	shares := max(1, min(runtime.GOMAXPROCS(0), n/minShare))
	doShare := func(share int) {
		for i := share * n / shares; i < (share+1)*n/shares; i++ {
			work(i)
		}
	}
	var others sync.WaitGroup
	for share := 1; share < shares; share++ {
		others.Go(func() { doShare(share) })
	}
	doShare(0)
	others.Wait()
}
