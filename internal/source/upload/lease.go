package upload

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"time"

	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/internal/retry"
)

// leaseTime is how long an entry must stay unchanged before its holder counts
// as dead. The one who waits measures it, so no two clocks are compared.
var leaseTime = 8 * time.Second

const (
	renewalsPerLease = 8
	pollInterval     = 50 * time.Millisecond
	// patience is how long a write is retried, as when the broker elects a leader.
	patience       = time.Minute
	releaseTimeout = 2 * time.Second
)

// A lease is the right to send an upload's rows.
type lease struct {
	*register
	entry entry
}

// acquire waits its turn, then stores the entry as change leaves it. An error
// from change ends the wait.
func (r *register) acquire(ctx context.Context, change func(*entry) error) (*lease, error) {
	holder := rand.Text()
	var watched uint64
	var since time.Time
	for {
		e, err := r.read(ctx)
		if err == nil {
			err = change(&e)
		}
		if err != nil {
			return nil, err
		}
		if e.revision != watched {
			watched, since = e.revision, time.Now()
		}
		if e.Holder == "" || time.Since(since) > leaseTime {
			e.Holder = holder
			if err := r.write(ctx, &e); !errors.Is(err, errOvertaken) {
				return &lease{r, e}, err
			}
		}
		if !retry.Sleep(ctx, pollInterval) {
			return nil, ctx.Err()
		}
	}
}

// during runs work while renewing the lease, and cancels it if the lease is lost.
func (l *lease) during(ctx context.Context, work func(context.Context) error) error {
	working, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	done := make(chan error, 1)
	go func() { done <- work(working) }()
	renewal := time.NewTicker(leaseTime / renewalsPerLease)
	defer renewal.Stop()
	for {
		select {
		case err := <-done:
			if err != nil {
				return err
			}
			return l.save(ctx) // what follows may count on the lease
		case <-renewal.C:
			if err := l.save(ctx); err != nil {
				cancel(err)
				return cmp.Or(err, <-done)
			}
		}
	}
}

// save stores the entry, which renews the lease.
func (l *lease) save(ctx context.Context) error {
	return l.store(ctx, l.entry.Holder)
}

// release ends the lease, even after ctx has. If it fails, the lease runs out.
func (l *lease) release(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), releaseTimeout)
	defer cancel()
	_ = l.store(ctx, "")
}

func (l *lease) store(ctx context.Context, holder string) error {
	for deadline := time.Now().Add(patience); ; {
		next := l.entry
		next.Holder = holder
		err := l.write(ctx, &next)
		if err == nil {
			l.entry = next
			return nil
		}
		// The newer revision may be our own, from a write whose answer was lost.
		if now, readErr := l.read(ctx); readErr == nil && now.revision > l.entry.revision {
			if now.Holder != l.entry.Holder {
				return option.Errorf("another sender took over %s while this one was stalled; send the right file %v",
					l.upload, option.Replace.Phrase("with %s", "as a replacement"))
			}
			l.entry.revision = now.revision
		}
		if time.Now().After(deadline) {
			return err
		}
		if !retry.Sleep(ctx, pollInterval) {
			return ctx.Err()
		}
	}
}
