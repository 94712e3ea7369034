package main

import (
	"fmt"
	"time"
)

// A moment is a flag that takes a date, a time, or a duration back from now.
// Without a zone it is UTC.
type moment time.Time

// UnmarshalText implements encoding.TextUnmarshaler.
func (m *moment) UnmarshalText(text []byte) error {
	if ago, err := time.ParseDuration(string(text)); err == nil && ago > 0 {
		*m = moment(time.Now().Add(-ago).Truncate(time.Microsecond))
		return nil
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateTime, time.DateOnly} {
		if t, err := time.Parse(layout, string(text)); err == nil {
			// The stream counts nanoseconds from 1970, and holds nothing older.
			*m = moment(time.UnixMicro(min(max(t.UnixMicro(), 1), lastMicrosecond)))
			return nil
		}
	}
	return fmt.Errorf("%q is not a time; write 2026-03-01, 2026-03-01T08:00:00Z, or 36h for so long ago", text)
}

const lastMicrosecond = (1<<63 - 1) / 1000
