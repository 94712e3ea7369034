package record

import (
	"time"
)

// An Echo marks a message as the version that our own feedback made in Fulcrum.
//
// Writing a verdict onto a record raises its version, though nobody edited it. The
// echo has that new version, but the content and the time of receipt of the version
// before. It beats every other copy of the new version, whichever comes first, so
// the write changes none of the record's values.
type Echo struct {
	// Written is the [FeedbackDigest] of what was written. It is 0 in any other message.
	Written int64
	// Received is when the content first came.
	Received time.Time
}

// FeedbackDigest hashes the status and message of a feedback. It is always positive.
func FeedbackDigest(status, message string) int64 {
	var d digester
	d.hash.Reset()
	d.texts(status, message)
	return int64(max(d.hash.Sum64()>>1, 1))
}

// WithEcho returns what a message says given its echo, which may be zero.
func WithEcho(m Merged, echo Echo) Merged {
	if echo.Written != 0 {
		m.Written, m.Input.Received = echo.Written, echo.Received
	}
	return m
}
