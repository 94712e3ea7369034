package sink_test

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/internal/claim"
	"github.com/niclstream/niclstream/internal/crowd"
	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet/sample"
)

var vat = sample.KeyOf("V-1")

// pouring is a claim on the shared sample V-1, by the record that is named for its position.
func pouring(position, start, end int) sink.Claim {
	id := strconv.Itoa(position)
	return sink.Claim{Source: keyOf(id), Claim: sample.Claim{
		Class: "vat", Tag: "V-1", Barcode: "B-1", Shared: true, RecordID: id, Position: uint64(position),
		Start: january.Add(time.Duration(start) * time.Hour), End: january.Add(time.Duration(end) * time.Hour),
	}}
}

// pouring returns the changes that add claims, made as quiet as what the batch sees allows.
func (b *batch) pouring(claims ...sink.Claim) *sink.Changes {
	b.store.t.Helper()
	changes := &sink.Changes{AddClaims: claims}
	for i := range claims {
		changes.ChangedSamples = claim.AppendKeys(changes.ChangedSamples, &claims[i].Claim)
	}
	must(b.store.t, judge.Hush(b.store.ctx, changes, b.Tx))
	return changes
}

func (s *store) pour(claims ...sink.Claim) sink.Receipt {
	s.t.Helper()
	b := s.begin()
	return b.commit(b.pouring(claims...))
}

// looking adds a record that has read V-1 with a sight.
func looking(id string, sight crowd.Sight) *sink.Changes {
	changes := reading(id, "V-1")
	if sight != crowd.Presence {
		changes.AddReads = append(changes.AddReads, sink.Link{Key: sight.Key(vat), Source: keyOf(id)})
	}
	return changes
}

func dropping(changes *sink.Changes, id string) *sink.Changes {
	changes.DropClaims, changes.ChangedSamples = []sink.Link{{Key: vat, Source: keyOf(id)}}, []sample.Key{vat}
	return changes
}

func (b *batch) representatives(query record.ClaimQuery) (positions []int) {
	b.store.t.Helper()
	claims, err := b.Representatives(b.store.ctx, query)
	must(b.store.t, err)
	for _, c := range claims {
		positions = append(positions, int(c.Position))
	}
	slices.Sort(positions)
	return positions
}

func TestOnlyTheRepresentativesOfACrowdAreRead(t *testing.T) {
	t.Parallel()
	s := newStore(t)
	var claims []sink.Claim
	for position := 1; position <= 20; position++ {
		claims = append(claims, pouring(position, 5, 5))
	}
	claims[4], claims[5], claims[6], claims[7] = pouring(5, 1, 5), pouring(6, 1, 5), pouring(7, 5, 9), pouring(8, 5, 8)
	claims[9].Location, claims[10].Location = "elsewhere", "elsewhere"
	claims[11].Generation, claims[12].Generation = 1, 1
	claims[13].Start, claims[13].End = time.Time{}, time.Time{}
	claims[19].Shared = false
	s.pour(claims...)

	b := s.begin()
	for _, tags := range [][]string{{"V-1"}, {"B-1"}, {"B-1", "V-1"}} {
		keys := sampleKeys(tags...)
		elsewhere := []crowd.Likeness{crowd.LikenessOf(&claims[9].Claim)}
		equal(t, "presence", b.representatives(record.ClaimQuery{Keys: keys}), []int{1, 12, 20})
		equal(t, "extent", b.representatives(record.ClaimQuery{Keys: keys, Sight: crowd.Extent}), []int{1, 5, 7, 10, 12, 20})
		equal(t, "one likeness", b.representatives(record.ClaimQuery{Keys: keys, Sight: crowd.Extent, Likenesses: elsewhere}), []int{1, 10, 12, 20})
		equal(t, "the next in line", b.representatives(record.ClaimQuery{Keys: keys, Sight: crowd.Extent, Except: keysOf("1", "5", "7", "10", "20")}),
			[]int{2, 6, 8, 11, 12})
		equal(t, "everything", len(b.representatives(record.ClaimQuery{Keys: keys, Sight: crowd.Everything})), len(claims))
	}
	b.commit(dropping(&sink.Changes{}, "1"))
	equal(t, "after a drop", s.begin().representatives(record.ClaimQuery{Keys: []sample.Key{vat}}), []int{2, 12, 20})
}

func TestANewMakerWakesOnlyThoseWhoWouldSeeIt(t *testing.T) {
	t.Parallel()
	s := newStore(t)
	s.pour(pouring(10, 5, 5))
	for id, sight := range map[string]crowd.Sight{
		"presence": crowd.Presence, "place": crowd.Places, "start": crowd.Starts, "end": crowd.Ends, "both": crowd.Extent, "all": crowd.Everything,
	} {
		s.begin().commit(looking(id, sight))
	}
	s.pour(pouring(11, 5, 5))
	s.expectStale("all")
	s.pour(pouring(12, 4, 5))
	s.expectStale("all", "start", "both")
	s.pour(pouring(13, 5, 6))
	s.expectStale("all", "end", "both")
	elsewhere := pouring(14, 5, 5)
	elsewhere.Location = "elsewhere"
	s.pour(elsewhere)
	s.expectStale("all", "place", "start", "end", "both")
	s.pour(pouring(9, 5, 5))
	s.expectStale("all", "place", "start", "end", "both", "presence")
}

func TestAClaimOfTheFirstReleaseMakesNoOtherQuiet(t *testing.T) {
	t.Parallel()
	s := newStore(t)
	s.exec(fmt.Sprintf(`insert into nicl.claim (key, barcode_key, source, class, tag, barcode, field, shared, pooled, product, table_name,
			record_id, upload, line, generation, position, child, location)
		values (%d, %d, gen_random_uuid(), 'vat', 'V-1', 'B-1', '', true, false, '', '', 'old', '', 0, 0, 1, 0, '')`, vat, sample.KeyOf("B-1")))
	s.begin().commit(looking("reader", crowd.Presence))
	s.pour(pouring(2, 5, 5))
	s.expectStale("reader")
	s.pour(pouring(3, 5, 5))
	s.expectStale()
}

// The reader must end up seeing the quiet claim, once the one that stood for it is gone.
func TestAQuietClaimRacesWithTheDropOfTheOneThatStandsForIt(t *testing.T) {
	t.Parallel()
	for name, race := range map[string]func(s *store, add func()){
		"the claim, then the drop": func(s *store, add func()) {
			s.begin().commit(looking("reader", crowd.Presence))
			dropper := s.begin()
			add()
			s.expectStale()
			dropper.commit(dropping(&sink.Changes{}, "1"))
		},
		"the claim, then the drop in the reader's batch": func(s *store, add func()) {
			dropper := s.begin()
			add()
			dropper.commit(dropping(looking("reader", crowd.Presence), "1"))
		},
		"the drop, then the claim": func(s *store, add func()) {
			s.begin().commit(dropping(looking("reader", crowd.Presence), "1"))
			s.expectStale()
			add()
		},
		"the drop, then the claim, then the reader": func(s *store, add func()) {
			s.begin().commit(dropping(&sink.Changes{}, "1"))
			reader := s.beginReading("V-1", 0)
			add()
			reader.commit(looking("reader", crowd.Presence))
		},
		"a drop by the first release, then the claim": func(s *store, add func()) {
			s.begin().commit(dropping(looking("reader", crowd.Presence), "1"))
			s.exec(`update nicl.sample_change set dropped = null`)
			add()
		},
		"a drop that the log has lost, then the claim": func(s *store, add func()) {
			s.begin().commit(looking("reader", crowd.Presence))
			s.exec(`insert into nicl.sample_change values (5000, '{}', '{}')`)
			add()
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newStore(t)
			s.pour(pouring(1, 5, 5))
			adder := s.begin()
			changes := adder.pouring(pouring(2, 5, 5))
			race(s, func() { adder.commit(changes) })
			s.expectStale("reader")
		})
	}
}

func TestQuietClaimsThatRaceWithEachOtherStayQuiet(t *testing.T) {
	t.Parallel()
	s := newStore(t)
	second := s.begin()
	s.pour(pouring(1, 5, 5))
	s.begin().commit(looking("reader", crowd.Presence))
	walker, changes := s.begin(), second.pouring(pouring(2, 5, 6))
	s.pour(pouring(3, 5, 5))
	second.commit(changes)
	walker.commit(looking("walker", crowd.Ends))
	s.expectStale("walker")
}

func TestARecordIsMarkedOnceForEachCause(t *testing.T) {
	t.Parallel()
	s := newStore(t)
	s.begin().commit(reading("reader", "C-1"))
	equal(t, "woken by the first", s.begin().commit(making("first", "C-1")).Woken, 1)
	equal(t, "woken by the second", s.begin().commit(making("second", "C-1")).Woken, 0)

	other := making("third", "C-1")
	other.Records[0].New.Outcome.Table = "other_in"
	s.begin().commit(other)
	awaited, err := s.StaleFor(s.ctx, []sink.Upload{{Product: product, Table: "other_in"}})
	must(t, err)
	equal(t, "the other table's sender waits", awaited, true)
}

// addReaders has so many records that are not stored read a key.
func (s *store) addReaders(key sample.Key, count int) {
	s.exec(fmt.Sprintf(`insert into nicl.sample_read select %d, md5(n::text)::uuid from generate_series(1, %d) n`, key, count))
}

func TestManyReadersAreMarkedTogetherWhenTheirTurnComes(t *testing.T) {
	t.Parallel()
	const many = 1500
	s := newStore(t)
	s.addReaders(vat, many)
	s.begin().commit(reading("older", "C-1"))
	s.begin().commit(making("core", "C-1"))
	late := s.begin()
	equal(t, "marks of the first maker", s.begin().commit(making("first", "V-1")).Woken, 1)
	equal(t, "marks of the second", s.begin().commit(making("second", "V-1")).Woken, 0)
	s.expectBacklog(many+1, 0)

	// This is how a worker of the first release takes marks.
	s.exec(`delete from nicl.stale where key is not null`)
	s.expectBacklog(many+1, 0)

	takeNewest := func(want ...string) *batch {
		t.Helper()
		b := s.open()
		keys, err := b.TakeNewestStale(s.ctx, plenty, plenty)
		must(t, err)
		equal(t, "records taken", keys, keysOf(want...))
		return b
	}
	equal(t, "marks made out of turn", takeNewest("older").commit(&sink.Changes{}).Woken, 0)
	taker := takeNewest()
	equal(t, "marks of a reader that missed the makers", late.commit(reading("late", "V-1")).Woken, 1)
	s.begin().commit(reading("later", "V-1"))
	equal(t, "marks of a maker meanwhile", s.begin().commit(making("third", "V-1")).Woken, 0)
	equal(t, "marks of the readers", taker.commit(&sink.Changes{}).Woken, many+1)
	s.expectBacklog(many+2, 0)
}

// A worker keeps the plans of its first batches, which it may have made for empty or small tables.
func TestABatchReadsFewRowsOfACrowdWheneverItWasPlanned(t *testing.T) {
	t.Parallel()
	const size = 6000
	for name, beforePlanning := range map[string]string{
		"new":               `select`,
		"emptied":           `create table crowd as select * from nicl.claim; truncate nicl.claim, nicl.sample_read; analyze; insert into nicl.claim select * from crowd`,
		"with only a crowd": `vacuum analyze`,
		"with no crowd": `insert into nicl.claim (key, source, tag, line, position) select -n, md5(n::text)::uuid, n, 0, 0 from generate_series(1, 300) n;
			create table crowd as select * from nicl.claim where kind is not null;
			delete from nicl.claim where kind is not null;
			analyze;
			insert into nicl.claim select * from crowd`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newStore(t)
			s.exec(`create table rows_read (name text, n bigint);
				create function count_rows() returns trigger language plpgsql as $$ begin
					insert into rows_read select relname, pg_stat_get_xact_tuples_returned(oid) from pg_class where relname ~ '^(claim|sample_read|stale)';
					return null;
				end $$;
				create constraint trigger count_rows after insert on nicl.record initially deferred for each row execute function count_rows()`)
			var first []sink.Claim
			for position := range 12 {
				first = append(first, pouring(position+1, 5, 5))
			}
			s.pour(first...)
			s.exec(beforePlanning)
			work := func(position int) {
				b := s.begin()
				s.exec(`insert into nicl.sample_change select max(id) + 1, array[` + fmt.Sprint(crowd.Ends.Key(vat)) + `], '{}' from nicl.sample_change`)
				b.representatives(record.ClaimQuery{Keys: sampleKeys("V-1", "B-1"), Sight: crowd.Extent, Except: keysOf("1")})
				changes, reader := b.pouring(pouring(position, 5, position)), looking(fmt.Sprint("reader ", position), crowd.Ends)
				changes.Records, changes.AddReads, changes.SampleReaders = reader.Records, reader.AddReads, reader.SampleReaders
				changes.DropClaims = []sink.Link{{Key: vat, Source: keyOf(strconv.Itoa(position - 1))}}
				changes.DropReads = []sink.Link{{Key: crowd.Ends.Key(vat), Source: keyOf("gone")}}
				b.commit(changes)
			}
			work(20)
			s.exec(fmt.Sprintf(`insert into nicl.claim (key, barcode_key, source, origin, tag, record_id, line, position, start_date, end_date, kind, likeness)
					select key, barcode_key, md5(n::text)::uuid, origin, tag, n, line, 100 + n, start_date, end_date, kind, likeness
					from nicl.claim, generate_series(1, %[1]d) n where position = 1;
				insert into nicl.claim (key, barcode_key, source, tag, line, position) select n, -n, md5(n::text)::uuid, n, 0, n from generate_series(1, %[1]d) n;
				insert into nicl.claim_origin select n, 0, true, true, '', '', '', '', '' from generate_series(1, %[1]d) n;
				insert into nicl.stale (source) select gen_random_uuid() from generate_series(1, %[1]d)`, size))
			s.addReaders(crowd.Ends.Key(vat), size)
			work(21)
			if read := s.texts(fmt.Sprintf(`select n || ' of ' || name from rows_read where n > %d`, size/2)); len(read) > 0 {
				t.Errorf("a batch read the rows %q", read)
			}
		})
	}
}

func TestTheFirstReleaseCannotMisreadANewClaim(t *testing.T) {
	t.Parallel()
	s := newStore(t)
	s.pour(pouring(1, 5, 5))
	var class string
	err := s.sql.QueryRow(s.ctx, `select class from nicl.claim`).Scan(&class)
	if _, refused := errors.AsType[pgx.ScanArgError](err); !refused || sink.IsDataError(err) {
		t.Errorf("its scan gives %q and %v, want an error that rejects no record", class, err)
	}
}
