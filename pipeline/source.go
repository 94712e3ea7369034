package pipeline

import (
	"cmp"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// sourceOf is what one message alone says about its record.
func sourceOf(d *stream.Delivery) sink.Source {
	in := d.Input
	if d.Kind == stream.Delete && in.Version == 0 {
		return sink.Source{Input: worksheet.Input{ID: in.ID, Version: 1, Position: in.Position}, DeletedThrough: in.Position}
	}
	in.Version = max(in.Version, 1)
	source := sink.Source{Input: in, Sequence: in.Position, Tombstone: d.Kind == stream.Delete}
	if d.Problem != nil {
		source.Problem = d.Problem.Error()
	}
	return source
}

// merge joins what two sets of a record's messages say. It is commutative,
// associative and idempotent.
func merge(a, b sink.Source) sink.Source {
	if compareWinners(&a, &b) < 0 {
		a, b = b, a
	}
	a.Input.Position = min(a.Input.Position, b.Input.Position)
	a.DeletedThrough = max(a.DeletedThrough, b.DeletedThrough)
	// A Fulcrum version never comes back once it is beaten, so it needs no history.
	copies := slices.Concat(a.Copies, b.Copies)
	if b.Sequence != 0 && !b.Tombstone && b.Input.Format != worksheet.Fulcrum {
		copies = append(copies, sink.Copy{Content: contentHash(&b.Input), Received: b.Input.Received})
	}
	slices.SortFunc(copies, func(x, y sink.Copy) int {
		return cmp.Or(cmp.Compare(x.Content, y.Content), x.Received.Compare(y.Received))
	})
	a.Copies = slices.CompactFunc(copies, func(x, y sink.Copy) bool { return x.Content == y.Content })
	if len(a.Copies) == 0 || a.Tombstone || a.Input.Format == worksheet.Fulcrum {
		return a
	}
	content := contentHash(&a.Input)
	if i := slices.IndexFunc(a.Copies, func(c sink.Copy) bool { return c.Content == content }); i >= 0 {
		if a.Copies[i].Received.Before(a.Input.Received) {
			a.Input.Received = a.Copies[i].Received
		}
		a.Copies = slices.Delete(a.Copies, i, i+1)
	}
	return a
}

// compareWinners is positive when a's message beats b's: by version, then a
// delete, then the later on the stream. Of two copies of one Fulcrum version
// the earlier wins, so that a repeat changes nothing.
func compareWinners(a, b *sink.Source) int {
	fulcrumA, fulcrumB := a.Input.Format == worksheet.Fulcrum, b.Input.Format == worksheet.Fulcrum
	later := cmp.Compare(a.Sequence, b.Sequence)
	if fulcrumA {
		later = -later
	}
	return cmp.Or(
		compareBools(a.Sequence != 0, b.Sequence != 0),
		cmp.Compare(a.Input.Version, b.Input.Version),
		compareBools(a.Tombstone, b.Tombstone),
		compareBools(fulcrumA, fulcrumB),
		later)
}

func compareBools(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}

// contentHash covers all of a message that its outcome's values can depend on.
// It is stored, so it never changes.
func contentHash(in *worksheet.Input) int64 {
	var hash xxhash.Digest
	hash.Reset()
	_, _ = hash.WriteString(in.Lab + "\x00" + string(in.DateOrder) + "\x00" + string(in.DecimalMark) + "\x00")
	_, _ = hash.Write(in.Data)
	return int64(hash.Sum64())
}

// sameWinner reports whether two states of a source evaluate alike.
func sameWinner(a, b *sink.Source) bool {
	return a.Sequence == b.Sequence && a.DeletedThrough == b.DeletedThrough &&
		a.Input.Position == b.Input.Position && a.Input.Received.Equal(b.Input.Received)
}

func sameSource(a, b *sink.Source) bool {
	return sameWinner(a, b) && slices.EqualFunc(a.Copies, b.Copies, func(x, y sink.Copy) bool {
		return x.Content == y.Content && x.Received.Equal(y.Received)
	})
}
