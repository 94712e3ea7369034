package access_test

import (
	"testing"
	"time"

	"github.com/niclstream/niclstream/internal/web/access"
)

func TestEachWrongTokenWaitsLonger(t *testing.T) {
	var guesses access.Guesses
	start := time.Date(2025, 6, 1, 0, 0, 0, 0, time.UTC)
	for i, c := range []struct {
		from        string
		after, want time.Duration
	}{
		{"192.0.2.1:1", 0, 250 * time.Millisecond},
		{"192.0.2.1:2", 0, 500 * time.Millisecond},
		{"192.0.2.2:1", 0, 250 * time.Millisecond},
		{"192.0.2.1:3", 0, time.Second},
		{"192.0.2.1:3", 0, 2 * time.Second},
		{"192.0.2.1:3", 0, 4 * time.Second},
		{"192.0.2.1:3", 0, 4 * time.Second},
		{"[2001:db8::1]:1", 0, 250 * time.Millisecond},
		{"[2001:db8::2]:1", 0, 500 * time.Millisecond},
		{"192.0.2.1:3", time.Hour, 250 * time.Millisecond},
	} {
		if _, got := guesses.Note(c.from, start.Add(c.after)); got != c.want {
			t.Errorf("guess %d waits %v, want %v", i, got, c.want)
		}
	}
}
