// Package retry paces the loops that try again or poll. Every wait ends early
// when its context does.
package retry

import (
	"cmp"
	"context"
	"math/rand/v2"
	"time"
)

// A Backoff is a series of pauses that grow from First to Max.
type Backoff struct {
	First, Max time.Duration
	// Factor is how many times longer a pause is than the one before; 2 if zero.
	Factor float64
	// Jitter lengthens each pause by up to half, so that callers who failed
	// together do not all try again together.
	Jitter bool

	last time.Duration
}

// Steady returns a series of equal pauses.
func Steady(pause time.Duration) Backoff { return Backoff{First: pause, Max: pause} }

// Next returns the next pause of the series.
func (b *Backoff) Next() time.Duration {
	grown := time.Duration(float64(b.last) * cmp.Or(b.Factor, 2))
	b.last = max(b.First, min(grown, b.Max))
	if b.Jitter {
		return b.last + rand.N(b.last/2+1)
	}
	return b.last
}

// Until calls try at once, and then after each pause, until it is done or
// returns an error. If ctx ends during a pause, Until returns its cause.
func Until(ctx context.Context, pauses Backoff, try func() (done bool, err error)) error {
	for {
		if done, err := try(); done || err != nil {
			return err
		}
		if !Sleep(ctx, pauses.Next()) {
			return context.Cause(ctx)
		}
	}
}

// Every calls do at once, and then after each pause, until ctx ends.
func Every(ctx context.Context, pause time.Duration, do func()) {
	do()
	for Sleep(ctx, pause) {
		do()
	}
}

// Sleep waits, and reports whether ctx is still live.
func Sleep(ctx context.Context, pause time.Duration) bool {
	select {
	case <-ctx.Done():
	case <-time.After(pause):
	}
	return ctx.Err() == nil
}
