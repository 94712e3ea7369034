package sink_test

import (
	"strconv"
	"testing"

	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

func sampleKeys(tags ...string) (keys []sample.Key) {
	for _, tag := range tags {
		keys = append(keys, sample.KeyOf(tag))
	}
	return keys
}

// reading adds a record that waits for a sample.
func reading(id, tag string) *sink.Changes {
	changes := adding(newRecord(id, withStatus(worksheet.Waiting)))
	changes.AddReads = []sink.Link{{Key: sample.KeyOf(tag), Source: keyOf(id)}}
	changes.SampleReaders = keysOf(id)
	return changes
}

// making adds a record that makes a sample.
func making(id, tag string) *sink.Changes {
	changes := adding(newRecord(id, func(r *sink.Record) { r.ClaimKeys = sampleKeys(tag) }))
	changes.AddClaims = []sink.Claim{{Claim: sample.Claim{Class: "core", Tag: tag, RecordID: id}, Source: keyOf(id)}}
	changes.ChangedSamples = sampleKeys(tag)
	return changes
}

// beginReading returns a batch that has looked for a sample, and found so many claims.
func (s *store) beginReading(tag string, found int) *batch {
	s.t.Helper()
	b := s.begin()
	claims, err := b.Claims(s.ctx, sampleKeys(tag))
	must(s.t, err)
	equal(s.t, "claims of "+tag, len(claims), found)
	return b
}

func TestReaderCommitsBeforeWriter(t *testing.T) {
	s := newStore(t)
	s.begin().commit(reading("bystander", "C-2"))
	reader, writer := s.beginReading("C-1", 0), s.begin()
	equal(t, "woken by the reader", reader.commit(reading("reader", "C-1")).Woken, 0)
	equal(t, "woken by the writer", writer.commit(making("writer", "C-1")).Woken, 1)
	s.expectStale("reader")
}

func TestWriterCommitsBeforeReader(t *testing.T) {
	s := newStore(t)
	reader, bystander, writer := s.beginReading("C-1", 0), s.beginReading("C-2", 0), s.begin()
	equal(t, "woken by the writer", writer.commit(making("writer", "C-1")).Woken, 0)
	equal(t, "woken by the reader", reader.commit(reading("reader", "C-1")).Woken, 1)
	bystander.commit(reading("bystander", "C-2"))
	s.expectStale("reader")

	s.beginReading("C-1", 1).commit(reading("later", "C-1"))
	s.expectStale()
}

// The first is held between its last statement and its commit, where the second
// can see nothing of it yet. Only the shared lock keeps the two from missing each other.
func TestReaderAndWriterCommitAtOnce(t *testing.T) {
	for _, order := range []string{"reader first", "writer first"} {
		t.Run(order, func(t *testing.T) {
			s := newStore(t)
			resume := s.pauseCommits()
			first := s.beginReading("C-1", 0).committing(reading("reader", "C-1"))
			second := s.begin().committing(making("writer", "C-1"))
			if order == "writer first" {
				first, second = second, first
			}
			finishFirst := s.blocked(first)
			finishSecond := s.blocked(second)
			resume()
			must(t, finishFirst())
			must(t, finishSecond())
			s.expectStale("reader")
		})
	}
}

func TestDroppedClaimWakesOnlyCurrentReaders(t *testing.T) {
	s := newStore(t)
	s.begin().commit(making("writer", "C-1"))
	s.begin().commit(reading("reader", "C-1"))
	former := reading("former", "C-1")
	s.begin().commit(former)
	s.begin().commit(&sink.Changes{DropReads: former.AddReads})

	// A reader in the writer's own batch has already seen the change.
	changes := reading("own", "C-1")
	changes.DropClaims = []sink.Link{{Key: sample.KeyOf("C-1"), Source: keyOf("writer")}}
	changes.ChangedSamples = sampleKeys("C-1")
	s.begin().commit(changes)
	s.expectStale("reader")
	s.beginReading("C-1", 0)
}

func TestChangeLogRunsOut(t *testing.T) {
	const kept = 1024
	s := newStore(t)
	change := func(tag string) { s.open().commit(&sink.Changes{ChangedSamples: sampleKeys(tag)}) }
	inTime, unaffected, tooLate := s.begin(), s.begin(), s.begin()
	change("C-1")
	for i := range kept - 1 {
		change("other " + strconv.Itoa(i))
	}
	inTime.commit(reading("in time", "C-1"))
	unaffected.commit(reading("unaffected", "C-2"))
	s.expectStale("in time")

	change("one more")
	equal(t, "length of the log", s.texts(`select count(*)::text from nicl.sample_change`), []string{strconv.Itoa(kept)})
	tooLate.commit(reading("too late", "C-1"))
	s.expectStale("too late")
}
