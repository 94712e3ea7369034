package sample_test

import (
	"context"
	"fmt"
	"iter"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/niclstream/niclstream/internal/claim"
	"github.com/niclstream/niclstream/internal/crowd"
	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// crowdedRows makes rows of which most share a few samples.
func crowdedRows(random *rand.Rand, count int) []row {
	name := func() (tag, barcode string) {
		n := random.IntN(5) / 3
		tag, barcode = fmt.Sprint("t", n), fmt.Sprint("b", n)
		return []string{tag, tag, tag, tag, tag, tag, "T0", ""}[random.IntN(8)], []string{"", "", barcode}[random.IntN(3)]
	}
	// With one main class, a need of any class is ambiguous only if a row's second sample is taken for its main one.
	mainClasses := [][]string{{"a"}, {"a", "a", "a", "b"}}[random.IntN(2)]
	class := func() string { return mainClasses[random.IntN(len(mainClasses))] }
	rows := make([]row, count)
	for i := range rows {
		r := row{ID: fmt.Sprint("r", i), Position: uint64(i), Derives: random.IntN(4) > 0}
		if random.IntN(3) == 0 {
			need := sample.Need{Classes: [][]string{nil, {"a"}, {"b"}}[random.IntN(3)]}
			need.Tag, need.Barcode = name()
			r.Needs = []sample.Need{need}
		}
		var first sample.Made
		for j, class := range []string{class(), "c"}[:[]int{0, 1, 1, 1, 1, 1, 1, 2}[random.IntN(8)]] {
			m := sample.Made{Class: class, Main: j == 0, Pooled: random.IntN(4) == 0}
			m.Exclusive = m.Pooled || random.IntN(30) == 0
			m.Tag, m.Barcode = name()
			if len(mainClasses) == 1 && j > 0 {
				m.Tag, m.Barcode = first.Tag, first.Barcode
			}
			first = m
			if m.Tag+m.Barcode != "" {
				r.Makes = append(r.Makes, m)
			}
		}
		r.Needs = slices.DeleteFunc(r.Needs, func(n sample.Need) bool { return n.Tag+n.Barcode == "" })
		rows[i] = r
	}
	return rows
}

func TestCrowdsSettleToThePlainPass(t *testing.T) {
	forSeeds(t, 20, func(random *rand.Rand, _ []row) (want, got []result) {
		rows := crowdedRows(random, 60)
		want = plainPass(rows)
		subset := random.Perm(len(rows))[:1+random.IntN(len(rows))]
		got, _ = settle(t, pick(rows, subset), &memoryStore{claims: claimsOf(want)})
		return pick(want, subset), got
	})
}

// An activeRow has a time and a place, and derives those that its sight sees.
type activeRow struct {
	row
	start, end time.Time
	location   string
	sight      crowd.Sight
}

func activeRows(random *rand.Rand, count int) (rows []activeRow) {
	day := func() time.Time { return time.Time{}.AddDate(0, 0, random.IntN(9)) }
	for _, r := range crowdedRows(random, count) {
		sight := []crowd.Sight{crowd.Places, crowd.Starts, crowd.Ends, crowd.Extent, crowd.Everything}[random.IntN(5)]
		rows = append(rows, activeRow{r, day(), day(), []string{"x", "x", "x", "y", ""}[random.IntN(5)], sight})
	}
	return rows
}

type activeWorld struct {
	*sample.View
	row     *activeRow
	lineage func(classes []string) iter.Seq[*sample.Claim]
}

func (w activeWorld) accept() { w.Accept(w.row.start, w.row.end, w.row.location) }

// makers names the rows that give the start and the end, since a tie decides their zones, and the places.
func (w activeWorld) makers(classes []string) (seen []string) {
	var earliest, latest sample.Claim
	for c := range w.lineage(classes) {
		if !c.Start.IsZero() && (earliest.Start.IsZero() || c.Start.Before(earliest.Start)) {
			earliest = *c
		}
		if c.End.After(latest.End) {
			latest = *c
		}
		if seen = append(seen, "at "+c.Location); w.row.sight == crowd.Everything {
			seen = append(seen, c.RecordID)
		}
	}
	if w.row.sight&crowd.Starts == crowd.Starts {
		seen = append(seen, fmt.Sprint("from ", earliest.RecordID, earliest.Start.Day()))
	}
	if w.row.sight&crowd.Ends == crowd.Ends {
		seen = append(seen, fmt.Sprint("to ", latest.RecordID, latest.End.Day()))
	}
	return seen
}

// A settled row also has what it read, and what its walk cost.
type settled struct {
	result
	reads []sample.Key
	cost  [2]int
}

func settleActive(t *testing.T, rows []activeRow, store sample.Store, condensed bool) []settled {
	t.Helper()
	jobs, all := make([]sample.Job, len(rows)), make([]settled, len(rows))
	for i, r := range rows {
		jobs[i] = sample.Job{Maker: sample.Maker{RecordID: r.ID, Position: r.Position}, Needs: r.Needs, Derives: r.Position%2 == 0, IsMain: isMain}
	}
	err := sample.Settle(t.Context(), jobs, store, func(i int, view *sample.View) {
		w := activeWorld{view, &rows[i], view.Lineage}
		if condensed {
			w.lineage = func(classes []string) iter.Seq[*sample.Claim] { return view.Representatives(classes, rows[i].sight) }
		}
		all[i].Log = rows[i].evaluate(w)
		all[i].cost[0], all[i].cost[1], _ = view.Size()
	})
	if err != nil {
		t.Fatal(err)
	}
	for i := range jobs {
		all[i].Claims, all[i].reads = jobs[i].Claims, jobs[i].Reads
	}
	return all
}

// A sparingStore gives no claim that it may leave out.
type sparingStore struct {
	memoryStore
	spared *int
}

func (s *sparingStore) Representatives(ctx context.Context, keys []sample.Key, sight crowd.Sight) (claims []sample.Claim, partial []sample.Key, err error) {
	given := map[*sample.Claim]bool{}
	for _, key := range keys {
		var under []*sample.Claim
		for i := range s.claims {
			if slices.Contains(claim.AppendKeys(nil, &s.claims[i]), key) {
				under = append(under, &s.claims[i])
			}
		}
		slices.SortFunc(under, claim.Compare)
		for i, roles := range crowd.RolesOf(under) {
			switch c := under[i]; {
			case sight != crowd.Everything && roles&(crowd.FirstOfKind|crowd.Roles(sight)) == 0 && !s.hasTwin(c):
				partial, *s.spared = append(partial, key), *s.spared+1
			case !given[c]:
				given[c], claims = true, append(claims, *c)
			}
		}
	}
	return claims, partial, ctx.Err()
}

// hasTwin is true of more claims than stand apart, as those that a store has not filed may be.
func (s *sparingStore) hasTwin(c *sample.Claim) bool {
	return slices.ContainsFunc(s.claims, func(other sample.Claim) bool { return other.RecordID == c.RecordID && other.Class != c.Class })
}

// neighbours is a store as Hush asks it.
type neighbours struct{ *sparingStore }

func (n neighbours) Representatives(ctx context.Context, query record.ClaimQuery) (found []record.Claim, err error) {
	claims, _, err := n.sparingStore.Representatives(ctx, query.Keys, query.Sight)
	for _, c := range claims {
		found = append(found, record.Claim{Claim: c})
	}
	return found, err
}

// noteChange adds to changes what becomes of a row's claims, and reports whether anything does.
func noteChange(changes *record.Changes, before, after []sample.Claim) bool {
	if reflect.DeepEqual(before, after) {
		return false
	}
	for _, key := range changedKeys(before, nil) {
		changes.DropClaims = append(changes.DropClaims, record.Link{Key: key})
	}
	for _, c := range after {
		changes.AddClaims = append(changes.AddClaims, record.Claim{Claim: c})
	}
	changes.ChangedSamples = append(changes.ChangedSamples, changedKeys(before, after)...)
	return true
}

// A batchedRun settles rows a few at a time, as workers would, and counts what that spared.
type batchedRun struct {
	rows          []activeRow
	got           []settled
	spared, quiet int
}

func (r *batchedRun) storeWithout(some []int) *sparingStore {
	store := &sparingStore{spared: &r.spared}
	for i := range r.got {
		if !slices.Contains(some, i) {
			store.claims = append(store.claims, r.got[i].Claims...)
		}
	}
	return store
}

// settle returns the other rows that the batch wakes.
func (r *batchedRun) settle(t *testing.T, batch []int) (woken []int) {
	var changes record.Changes
	var changed []int
	for j, now := range settleActive(t, pick(r.rows, batch), r.storeWithout(batch), true) {
		if noteChange(&changes, r.got[batch[j]].Claims, now.Claims) {
			changed = append(changed, batch[j])
		}
		r.got[batch[j]] = now
	}
	if err := judge.Hush(t.Context(), &changes, neighbours{r.storeWithout(changed)}); err != nil {
		t.Fatal(err)
	}
	r.quiet += len(changes.QuietSamples)
	isSignalled := func(key sample.Key) bool { return slices.Contains(changes.ChangedSamples, key) }
	for i := range r.got {
		if !slices.Contains(batch, i) && slices.ContainsFunc(r.got[i].reads, isSignalled) {
			woken = append(woken, i)
		}
	}
	return woken
}

// Rows arrive and change in small batches, against a store of representatives, and are
// settled again only when a key that they read is signalled.
func TestRepresentativesAndQuietClaimsLoseNothing(t *testing.T) {
	const count = 70
	spared, quiet := 0, 0
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 2))
		rows, got := activeRows(random, count), make([]settled, count)
		run := batchedRun{rows: rows, got: got}
		// Those that need samples come early, so that no later drop hides a missed signal.
		order := random.Perm(count)
		slices.SortStableFunc(order[count/4:], func(a, b int) int { return len(rows[b].Needs) - len(rows[a].Needs) })
		edits := activeRows(random, count)
		for len(order) > 0 {
			stale := slices.Clone(order[:min(len(order), 1+random.IntN(3))])
			order = order[len(stale):]
			if i := random.IntN(count); random.IntN(8) == 0 && !slices.Contains(stale, i) {
				rows[i], stale = edits[i], append(stale, i)
			}
			for len(stale) > 0 {
				n := min(len(stale), 1+random.IntN(30))
				stale = slices.Compact(slices.Sorted(slices.Values(slices.Concat(stale[n:], run.settle(t, stale[:n])))))
			}
		}
		spared, quiet = spared+run.spared, quiet+run.quiet
		plain, atOnce := settleActive(t, rows, nil, false), settleActive(t, rows, nil, true)
		for i := range rows {
			if diff := cmp.Diff(plain[i].result, got[i].result); diff != "" {
				t.Fatalf("seed %d, row %d (-plain +condensed):\n%s", seed, i, diff)
			}
			if atOnce[i].cost != got[i].cost {
				t.Fatalf("seed %d: row %d costs %v at once, and %v in batches", seed, i, atOnce[i].cost, got[i].cost)
			}
		}
	}
	if spared < 1000 || quiet < 500 {
		t.Errorf("%d claims were left out and %d keys were quiet, which proves little", spared, quiet)
	}
}
