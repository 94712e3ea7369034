package sink_test

import (
	"errors"
	"testing"

	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

func (s *store) expectPhase(id string, want sink.Phase) *sink.Replay {
	s.t.Helper()
	replay, err := s.Replay(s.ctx, id)
	must(s.t, err)
	equal(s.t, "phase", replay.Phase, want)
	running, err := s.RunningReplay(s.ctx)
	must(s.t, err)
	equal(s.t, "a replay is running", running != nil, want != sink.Done)
	return replay
}

func TestReplayReadsDrainsAndReports(t *testing.T) {
	s := newStore(t)
	inOtherTable := func(r *sink.Record) { r.Outcome.Table = "mass_in" }
	rejudged := func(r *sink.Record) { r.Revision = february }
	changed := func(r *sink.Record) { r.Digest = 1 }
	s.add(
		newRecord("early", atSequence(9)), newRecord("same", atSequence(10)), newRecord("spoiled", atSequence(11)),
		newRecord("missed", atSequence(20)), newRecord("elsewhere", atSequence(12), inOtherTable),
		newRecord("woken", atSequence(1), inOtherTable, withStatus(worksheet.Waiting)),
	)
	must(t, s.StartReplay(s.ctx, &sink.Replay{
		ID: "first", Scope: sink.Scope{Product: product, Table: table}, First: 10, Through: 20, Revision: february,
	}))
	s.expectPhase("first", sink.Reading)
	if err := s.StartReplay(s.ctx, &sink.Replay{ID: "second"}); !errors.Is(err, sink.ErrReplayRunning) {
		t.Fatalf("a second replay gave %v", err)
	}

	s.rewrite(newRecord("same", atSequence(10), rejudged))
	s.rewrite(newRecord("spoiled", atSequence(11), rejudged, changed, withStatus(worksheet.Rejected)))
	s.rewrite(newRecord("woken", atSequence(1), inOtherTable, rejudged, changed))
	s.add(
		newRecord("renamed", atSequence(13), rejudged), newRecord("sent meanwhile", atSequence(21)),
		newRecord("never stored", atSequence(14), rejudged, withStatus(worksheet.Deleted)),
	)
	must(t, s.SettleReplay(s.ctx, "first"))
	s.expectPhase("first", sink.Settling)
	s.expectStale("missed")
	// Every worker may take each step, and only the first has an effect.
	must(t, s.SettleReplay(s.ctx, "first"))
	s.expectStale()

	for range 2 {
		must(t, s.FinishReplay(s.ctx, "first"))
		equal(t, "report", s.expectPhase("first", sink.Done).Report, []sink.Transition{
			{Product: product, Table: table, From: "", To: worksheet.Accepted, Changed: true, Records: 1},
			{Product: product, Table: table, From: worksheet.Accepted, To: worksheet.Accepted, Records: 2},
			{Product: product, Table: table, From: worksheet.Accepted, To: worksheet.Rejected, Changed: true, Records: 1},
			{Product: product, Table: "mass_in", From: worksheet.Waiting, To: worksheet.Accepted, Changed: true, Records: 1},
		})
	}

	must(t, s.StartReplay(s.ctx, &sink.Replay{ID: "second", First: 11, Through: 11, Revision: february}))
	must(t, s.FinishReplay(s.ctx, "second"))
	equal(t, "the next report", s.expectPhase("second", sink.Done).Report, []sink.Transition{
		{Product: product, Table: table, From: worksheet.Rejected, To: worksheet.Rejected, Records: 1},
	})
}

func TestSnapshotIgnoresLaterCommits(t *testing.T) {
	s := newStore(t)
	s.add(newRecord("b", atSequence(2)), newRecord("a", atSequence(3)), newRecord("deleted", withStatus(worksheet.Deleted)))
	must(t, s.Snapshot(s.ctx, func(snapshot *sink.Snapshot) error {
		records, err := snapshot.Records(s.ctx, keysOf("a"))
		must(t, err)
		equal(t, "records", len(records), 1)
		s.begin().commit(making("later", "C-1"))

		claims, err := snapshot.Claims(s.ctx, sampleKeys("C-1"))
		must(t, err)
		equal(t, "claims", claims, nil)
		var listed []sink.Key
		must(t, snapshot.Sources(s.ctx, "", "", 0, 9, func(keys []sink.Key) error {
			listed = append(listed, keys...)
			return nil
		}))
		equal(t, "keys by position", listed, []sink.Key{keyOf("b"), keyOf("a")})
		return nil
	}))
}
