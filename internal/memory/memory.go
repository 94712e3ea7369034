// Package memory sets the soft limit on a worker's memory from that of its container.
package memory

import (
	"context"
	"log/slog"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/KimMachineGun/automemlimit/memlimit"

	"github.com/niclstream/niclstream/internal/retry"
)

const (
	// usual is the soft limit that leaves the whole process under 256 MB.
	usual = 190 << 20
	// growth lets the heap grow freely below the limit, which saves collections.
	growth = 400
	pause  = 5 * time.Second
)

// Tune keeps the limit up to date until ctx ends. It leaves alone what GOMEMLIMIT and GOGC set.
func Tune(ctx context.Context, log *slog.Logger) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(growth)
	}
	if os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	container, err := memlimit.FromCgroup()
	if err != nil {
		debug.SetMemoryLimit(usual)
		return
	}
	log.Info("keeping within the container's memory", "bytes", container)
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	var last uint64
	retry.Every(ctx, pause, func() {
		metrics.Read(live)
		now := live[0].Value.Uint64()
		// What is live at two readings in a row is the workbook, and not one large batch.
		debug.SetMemoryLimit(softLimit(container, min(last, now)))
		last = now
	})
}

// softLimit is the usual one, or twice the live heap if that is more, as with large
// reference tables. It leaves a quarter of the container to what Go does not count.
func softLimit(container, live uint64) int64 {
	return int64(min(max(usual, 2*live), container/4*3))
}
