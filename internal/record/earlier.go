package record

import (
	"slices"
	"time"
)

// A record's history is read from the input stream. The stored record has the
// sequences of its first message, its winner and its last delete. Only other
// messages need to be noted, so a record's first and second writes cost nothing more.

// An Earlier is a message of a record that the stored record no longer points to.
type Earlier struct {
	Record   Key
	Sequence uint64
}

// Sequences returns those of the messages that m points to. Some may be 0, or the same.
func Sequences(m *Merged) [3]uint64 {
	return [...]uint64{m.Input.Position, m.Sequence, m.DeletedThrough}
}

// AppendForgotten appends the sequences that a or b points to, and that their merge does not.
func AppendForgotten(forgotten []uint64, a, b, merge *Merged) []uint64 {
	kept := Sequences(merge)
	for _, m := range [...]*Merged{a, b} {
		for _, sequence := range Sequences(m) {
			if sequence != 0 && !slices.Contains(kept[:], sequence) && !slices.Contains(forgotten, sequence) {
				forgotten = append(forgotten, sequence)
			}
		}
	}
	return forgotten
}

// A Replacement is a message of the kind [Replace].
type Replacement struct {
	Upload            Key
	Sequence, Through uint64
	Stored            time.Time
}
