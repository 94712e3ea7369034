package retry

import (
	"context"
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func TestUntilPausesEverLongerUpToMax(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start, fatal := time.Now(), errors.New("fatal")
		var seconds []float64
		err := Until(t.Context(), Backoff{First: time.Second, Max: 5 * time.Second}, func() (bool, error) {
			seconds = append(seconds, time.Since(start).Seconds())
			if len(seconds) == 6 {
				return false, fatal
			}
			return false, nil
		})
		if want := []float64{0, 1, 3, 7, 12, 17}; !errors.Is(err, fatal) || !slices.Equal(seconds, want) {
			t.Errorf("tried at %v with %v, want %v", seconds, err, want)
		}
	})
}

func TestUntilEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	cause := errors.New("stopped")
	err := Until(ctx, Steady(time.Hour), func() (bool, error) {
		cancel(cause)
		return false, nil
	})
	if !errors.Is(err, cause) {
		t.Errorf("got %v, want %v", err, cause)
	}
}

func TestJitterAddsAtMostHalf(t *testing.T) {
	pauses := Backoff{First: time.Second, Max: time.Second, Jitter: true}
	for range 100 {
		if pause := pauses.Next(); pause < time.Second || pause > 1500*time.Millisecond {
			t.Fatalf("paused for %v", pause)
		}
	}
}
