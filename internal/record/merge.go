package record

import (
	"cmp"
	"slices"
	"time"

	"github.com/niclstream/niclstream/worksheet"
)

// Kind says what a message does.
type Kind string

// The kinds of message.
const (
	// Put creates or edits a record.
	Put Kind = ""
	// Delete removes a record. With a version it beats that version and older
	// ones. Without, it beats whatever stands earlier on the stream.
	Delete Kind = "delete"
	// Replace removes the rows of an upload that were last sent at or before a sequence.
	Replace Kind = "replace"
)

// Merged is what all the messages of one record add up to.
type Merged struct {
	// Input is the winning message, with its ID as sent, the lowest Position
	// of any message, and the earliest Received of its content.
	Input worksheet.Input
	// Sequence is the winning message's. It is 0 if only deletes without a version have come.
	Sequence uint64
	// Tombstone is set when the winner is a delete with a version.
	Tombstone bool
	// DeletedThrough is the sequence of the last delete without a version.
	DeletedThrough uint64
	// Problem says why the winner's headers could not be read.
	Problem string
	// Copies holds the contents other than the winner's, since an edit may be undone.
	Copies []Copy
	// Written is that of the winner's [Echo], or 0 if it is none.
	Written int64
}

// A Copy says when the stream first got some content.
type Copy struct {
	Content  int64
	Received time.Time
}

// FromMessage returns what one message alone says about its record. The input's
// Position and Received are where and when the stream stored the message.
// problem, which may be nil, says why its headers could not be read.
func FromMessage(kind Kind, in *worksheet.Input, problem error) Merged {
	if kind == Delete && in.Version == 0 {
		return Merged{Input: worksheet.Input{ID: in.ID, Version: 1, Position: in.Position}, DeletedThrough: in.Position}
	}
	m := Merged{Input: *in, Sequence: in.Position, Tombstone: kind == Delete}
	m.Input.Version = max(in.Version, 1)
	if problem != nil {
		m.Problem = problem.Error()
	}
	return m
}

// NameIfBare gives an ID to a message that came without one, which makes it a new record.
func NameIfBare(m *Merged) {
	if m.Input.ID == "" {
		m.Input.ID = bareID(&m.Input)
	}
}

// Merge joins what two sets of a record's messages say. It is commutative,
// associative and idempotent.
func Merge(a, b Merged) Merged {
	if compareWinners(&a, &b) < 0 {
		a, b = b, a
	}
	a.Input.Position = min(a.Input.Position, b.Input.Position)
	a.DeletedThrough = max(a.DeletedThrough, b.DeletedThrough)
	copies := slices.Concat(a.Copies, b.Copies)
	if b.Sequence != 0 && canComeBack(&b) {
		copies = append(copies, Copy{Content: contentHash(&b.Input), Received: b.Input.Received})
	}
	slices.SortFunc(copies, func(x, y Copy) int {
		return cmp.Or(cmp.Compare(x.Content, y.Content), x.Received.Compare(y.Received))
	})
	a.Copies = slices.CompactFunc(copies, func(x, y Copy) bool { return x.Content == y.Content })
	if len(a.Copies) == 0 || !canComeBack(&a) {
		return a
	}
	content := contentHash(&a.Input)
	if i := slices.IndexFunc(a.Copies, func(c Copy) bool { return c.Content == content }); i >= 0 {
		if a.Copies[i].Received.Before(a.Input.Received) {
			a.Input.Received = a.Copies[i].Received
		}
		a.Copies = slices.Delete(a.Copies, i, i+1)
	}
	return a
}

// canComeBack reports whether the winner's content could win again after it is
// beaten. A beaten version can't, so its time of arrival need not be kept.
func canComeBack(m *Merged) bool { return !m.Tombstone && !TraitsOf(m.Input.Format).Versioned }

// compareWinners is positive when a's message beats b's: by version, then a
// delete, then an echo, then the later on the stream. Of two copies of a versioned
// record the earlier wins, so that a repeat changes nothing.
func compareWinners(a, b *Merged) int {
	versionedA, versionedB := TraitsOf(a.Input.Format).Versioned, TraitsOf(b.Input.Format).Versioned
	later := cmp.Compare(a.Sequence, b.Sequence)
	if versionedA {
		later = -later
	}
	return cmp.Or(
		cmp.Compare(bit(a.Sequence != 0), bit(b.Sequence != 0)),
		cmp.Compare(a.Input.Version, b.Input.Version),
		cmp.Compare(bit(a.Tombstone), bit(b.Tombstone)),
		cmp.Compare(bit(versionedA), bit(versionedB)),
		cmp.Compare(bit(a.Written != 0), bit(b.Written != 0)),
		later)
}

func bit(set bool) int64 {
	if set {
		return 1
	}
	return 0
}

// IsDeleted reports whether a record is gone. replacedThrough is the sequence
// through which its upload was last replaced, or 0.
func IsDeleted(m *Merged, replacedThrough uint64) bool {
	return m.Tombstone || m.Sequence <= max(m.DeletedThrough, replacedThrough)
}

// SameWinner reports whether two states of a record evaluate alike.
func SameWinner(a, b *Merged) bool {
	return a.Sequence == b.Sequence && a.DeletedThrough == b.DeletedThrough && a.Written == b.Written &&
		a.Input.Position == b.Input.Position && a.Input.Received.Equal(b.Input.Received)
}

// Same reports whether two states of a record are stored alike.
func Same(a, b *Merged) bool {
	return SameWinner(a, b) && slices.EqualFunc(a.Copies, b.Copies, func(x, y Copy) bool {
		return x.Content == y.Content && x.Received.Equal(y.Received)
	})
}
