package connect

import (
	"context"
	"log/slog"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/alecthomas/kong"

	"github.com/niclstream/niclstream/internal/retry"
)

// launchTime is how long a worker --dev, launched just before this command, may take to say that it is starting.
const launchTime = 2 * time.Second

// A devFinder finds the development stack of one command. The flags of NATS and
// Postgres share it, so that both are of the same stack.
type devFinder struct {
	wanted bool // the user named no server
	once   sync.Once
	stack  DevStack
}

// find returns the zero DevStack if none runs, or the user named a server. It waits for one that is starting.
func (f *devFinder) find(ctx context.Context) DevStack {
	if f == nil || !f.wanted {
		return DevStack{}
	}
	f.once.Do(func() { f.stack = awaitDevStack(ctx) })
	return f.stack
}

func awaitDevStack(ctx context.Context) DevStack {
	const pause = 50 * time.Millisecond
	began := time.Now()
	tell := sync.OnceFunc(func() { slog.Info("waiting for worker --dev to start") })
	for {
		found := newestAnnouncement()
		switch {
		case found.starting():
			tell()
		case found.NATSURL != "" || time.Since(began) > launchTime:
			return found.DevStack
		}
		if !retry.Sleep(ctx, pause) {
			return DevStack{}
		}
	}
}

func namesAServer(parsed *kong.Context) bool {
	inEnvironment := slices.ContainsFunc([]string{"NATS_URL", "DATABASE_URL"}, func(name string) bool {
		return os.Getenv(name) != "" || os.Getenv(name+"_FILE") != ""
	})
	return inEnvironment || slices.ContainsFunc(parsed.Flags(), func(flag *kong.Flag) bool {
		return (flag.Name == "nats-url" || flag.Name == "database-url") && !flag.Target.IsZero()
	})
}
