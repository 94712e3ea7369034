package admin

import (
	"fmt"
	"time"
)

// ParseMoment reads the bound of a filter: a date, a time, or a duration back from
// now. Without a zone it is UTC.
func ParseMoment(text string) (time.Time, error) {
	if ago, err := time.ParseDuration(text); err == nil && ago > 0 {
		return time.Now().Add(-ago).Truncate(time.Microsecond), nil
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04Z07:00", "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateTime, time.DateOnly} {
		if t, err := time.Parse(layout, text); err == nil {
			return t, nil
		}
	}
	return time.Time{}, fmt.Errorf("%q is not a time; write 2026-03-01, 2026-03-01T08:00:00Z, or 36h for so long ago", text)
}
