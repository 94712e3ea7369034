// Package eventually lets a test wait for a state that nothing announces.
package eventually

import (
	"context"
	"fmt"
	"time"

	"github.com/niclstream/niclstream/internal/retry"
)

// patience is so long that only a hang uses it up, even on a busy machine.
const patience = 3 * time.Minute

// A Test is a testing.TB or a testscript.TestScript.
type Test interface {
	Fatalf(format string, args ...any)
}

// Succeeds calls try until it returns nil. If it never does, the test fails
// with its last error.
func Succeeds(t Test, try func() error) {
	if h, ok := t.(interface{ Helper() }); ok {
		h.Helper()
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	var last error
	pauses := retry.Backoff{First: 5 * time.Millisecond, Max: 100 * time.Millisecond, Factor: 1.2}
	err := retry.Until(ctx, pauses, func() (bool, error) {
		last = try()
		return last == nil, nil
	})
	if err != nil {
		t.Fatalf("gave up after %v: %v", patience, last)
	}
}

// True calls reached until it reports true. what names the state for a failure.
func True(t Test, what string, reached func() bool) {
	if h, ok := t.(interface{ Helper() }); ok {
		h.Helper()
	}
	Succeeds(t, func() error {
		if !reached() {
			return fmt.Errorf("never saw %s", what)
		}
		return nil
	})
}
