package sink_test

import (
	"testing"
	"time"

	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

func (s *store) expectBacklog(stale, unpublished int64) {
	s.t.Helper()
	gotStale, gotUnpublished, err := s.BacklogSize(s.ctx)
	must(s.t, err)
	equal(s.t, "stale and unpublished", [2]int64{gotStale, gotUnpublished}, [2]int64{stale, unpublished})
	backlog, err := s.Backlog(s.ctx)
	must(s.t, err)
	equal(s.t, "any stale or unpublished", [2]bool{backlog.Stale, !backlog.Unpublished.IsZero()}, [2]bool{stale > 0, unpublished > 0})
}

func TestStaleMarksGoToOneBatchAndSurviveItsFailure(t *testing.T) {
	s := newStore(t)
	for _, id := range []string{"a", "b", "c", "d"} {
		s.begin().commit(reading(id, id))
		s.begin().commit(&sink.Changes{ChangedSamples: sampleKeys(id)})
	}
	s.expectBacklog(4, 0)
	take := func(limit, maxBytes int, want ...string) *batch {
		t.Helper()
		b := s.open()
		keys, err := b.TakeStale(s.ctx, limit, maxBytes)
		must(t, err)
		equal(t, "marks taken", sorted(keys), keysOf(want...))
		return b
	}
	failing := take(2, plenty, "a", "b")
	// The first mark is taken even though its record alone is too large.
	take(2, 1, "c").commit(&sink.Changes{})
	failing.close()
	s.expectStale("a", "b", "d")
	s.expectBacklog(0, 0)
}

func TestMarkMadeDuringEvaluationIsKept(t *testing.T) {
	s := newStore(t)
	s.begin().commit(reading("a", "C-1"))
	s.begin().commit(making("first", "C-1"))
	evaluating := s.open()
	_, err := evaluating.TakeStale(s.ctx, plenty, plenty)
	must(t, err)
	s.begin().commit(making("second", "C-1"))
	evaluating.commit(&sink.Changes{})
	s.expectStale("a")
}

func TestUnpublishedMarkIsLeasedUntilPublished(t *testing.T) {
	s := newStore(t)
	equal(t, "mark without new outcomes", s.begin().commit(adding(newRecord("quiet"))).Unpublished, sink.Key{})
	changes := adding(newRecord("a"), newRecord("only rows", withStatus("")))
	changes.Unpublished = keysOf("a", "only rows")
	mark := s.begin().commit(changes).Unpublished
	s.expectBacklog(0, 2)
	take := func(want sink.Key) []*worksheet.Outcome {
		t.Helper()
		got, outcomes, err := s.TakeUnpublished(s.ctx, time.Hour)
		must(t, err)
		equal(t, "mark taken", got, want)
		return outcomes
	}
	take(sink.Key{})

	newer := newRecord("a", withStatus(worksheet.Rejected))
	s.rewrite(newer)
	s.exec(`update nicl.unpublished set leased = leased - interval '2 hours'`)
	equal(t, "outcomes", take(mark), []*worksheet.Outcome{&newer.Outcome})
	take(sink.Key{})
	s.expectBacklog(0, 2)

	must(t, s.Published(s.ctx, mark))
	s.expectBacklog(0, 0)
}
