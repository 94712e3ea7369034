package sink_test

import (
	"errors"
	"testing"

	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

func (b *batch) expectMarkers(want map[sink.Key]uint64) {
	b.store.t.Helper()
	markers, err := b.Replaced(b.store.ctx, []sink.Key{upload.Key()})
	must(b.store.t, err)
	equal(b.store.t, "markers", markers, want)
}

func TestReplaceWaitsForABatchAndSeesItsRecords(t *testing.T) {
	s := newStore(t)
	b := s.open()
	b.ShareUploads([]sink.Key{upload.Key()})
	b.lock("a")
	b.expectMarkers(map[sink.Key]uint64{})
	finish := s.blocked(func() error { return s.Replace(s.ctx, upload, 5) })
	b.commit(adding(newRecord("a")))
	must(t, finish())
	s.expectStale("a")
}

func TestBatchWaitsForReplaceAndSeesItsMarker(t *testing.T) {
	s := newStore(t)
	// An earlier batch holds Replace up, so that the next one queues behind it.
	earlier := s.open()
	earlier.ShareUploads([]sink.Key{upload.Key()})
	earlier.lock()
	finishReplace := s.blocked(func() error { return s.Replace(s.ctx, upload, 5) })

	b := s.open()
	b.ShareUploads([]sink.Key{upload.Key()})
	finishLock := s.blocked(func() error {
		_, err := b.Lock(s.ctx, keysOf("a"), plenty)
		return err
	})
	earlier.close()
	must(t, finishReplace())
	must(t, finishLock())
	b.expectMarkers(map[sink.Key]uint64{upload.Key(): 5})
}

func TestReplaceMarksOnlyWhatItCovers(t *testing.T) {
	s := newStore(t)
	s.add(
		newRecord("before", atSequence(4)), newRecord("at", atSequence(5)), newRecord("after", atSequence(6)),
		newRecord("deleted", withStatus(worksheet.Deleted)),
		newRecord("by token", func(r *sink.Record) { r.Outcome.Product = worksheet.Token(product) }),
		newRecord("other lab", func(r *sink.Record) { r.Lab = "" }),
		newRecord("other upload", func(r *sink.Record) { r.Outcome.Upload = "july.csv" }),
		newRecord("other table", func(r *sink.Record) { r.Outcome.Table = "mass_in" }),
		newRecord("at/row", func(r *sink.Record) { r.Parent = keyOf("at") }),
	)
	must(t, s.Replace(s.ctx, upload, 5))
	s.expectStale("before", "at", "by token")

	must(t, s.Replace(s.ctx, upload, 2))
	s.begin().expectMarkers(map[sink.Key]uint64{upload.Key(): 5})
}

func TestSecondWriterOfANewRecordConflictsAndWritesNothing(t *testing.T) {
	s := newStore(t)
	first, second := s.begin(), s.begin()
	first.commit(adding(newRecord("a")))
	if _, err := second.Commit(s.ctx, adding(newRecord("b"), newRecord("a"))); !sink.IsConflict(err) || sink.IsDataError(err) {
		t.Fatalf("got %v, want a conflict", err)
	}
	second.close()
	if _, _, err := s.Record(s.ctx, product, table, "b"); !errors.Is(err, sink.ErrNotFound) {
		t.Fatalf("looking for the loser's other record gave %v", err)
	}
}

func TestRecordRewrittenDuringLockIsLeftOutAndConflicts(t *testing.T) {
	s := newStore(t)
	s.add(newRecord("a"))
	first, second := s.begin(), s.begin()
	old := first.lock("a")[0]
	var found []*sink.Record
	finish := s.blocked(func() (err error) {
		found, err = second.Lock(s.ctx, keysOf("a"), plenty)
		return err
	})
	first.commit(&sink.Changes{Records: []sink.Rewrite{{Old: old, New: newRecord("a", atSequence(2))}}})
	must(t, finish())
	equal(t, "records locked", len(found), 0)

	exists, err := second.HasAny(s.ctx, keysOf("a"))
	must(t, err)
	equal(t, "HasAny", exists, true)
	if _, err := second.Commit(s.ctx, adding(newRecord("a"))); !sink.IsConflict(err) {
		t.Fatalf("got %v, want a conflict", err)
	}
}

func TestRefusedDataIsNoConflict(t *testing.T) {
	s := newStore(t)
	if _, err := s.begin().Commit(s.ctx, adding(newRecord("a\x00"))); !sink.IsDataError(err) || sink.IsConflict(err) {
		t.Fatalf("got %v, want a data error", err)
	}
}

func TestLockKeepsToItsMemory(t *testing.T) {
	s := newStore(t)
	s.add(newRecord("a"), newRecord("b"))
	const size = 2 * len(`{}{}`)
	b := s.open()
	_, err := b.Lock(s.ctx, keysOf("a", "b"), size)
	must(t, err)
	if _, err := b.Lock(s.ctx, keysOf("a", "b"), size-1); !errors.Is(err, sink.ErrTooMuch) {
		t.Fatalf("got %v, want ErrTooMuch", err)
	}
}
