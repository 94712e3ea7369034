package main

import (
	"time"

	"github.com/niclstream/niclstream/internal/admin"
)

// A moment is a flag that takes a date, a time, or a duration back from now.
// Without a zone it is UTC.
type moment time.Time

// UnmarshalText implements encoding.TextUnmarshaler.
func (m *moment) UnmarshalText(text []byte) error {
	t, err := admin.ParseMoment(string(text))
	// The stream counts nanoseconds from 1970, and holds nothing older.
	*m = moment(time.UnixMicro(min(max(t.UnixMicro(), 1), lastMicrosecond)))
	return err
}

const lastMicrosecond = (1<<63 - 1) / 1000
