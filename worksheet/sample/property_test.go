package sample_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/niclstream/niclstream/worksheet/sample"
)

// A row stands in for a record and its scripts.
type row struct {
	ID        string
	Position  uint64
	Needs     []sample.Need
	Makes     []sample.Made // of different classes; an empty one is the first needed sample's
	Reference *sample.Need  // asked for only if the row has an even number of ancestors
	Derives   bool
	Invalid   bool
}

// A world is what a row's scripts can ask.
type world interface {
	Need(i int) sample.Problem
	Reference(need sample.Need) sample.Problem
	Make(made sample.Made) sample.Problem
	Class() string
	makers(classes []string) []string
	accept()
}

// A result is all that a row saw, and all that it made.
type result struct {
	Log    string
	Claims []sample.Claim
}

func (r row) evaluate(w world) string {
	var log strings.Builder
	ok := true
	note := func(what string, p sample.Problem) {
		if p.Kind != sample.None {
			ok = false
			fmt.Fprintf(&log, "%s:%d ", what, p.Kind)
		}
	}
	for i := range r.Needs {
		note("need", w.Need(i))
	}
	complete := ok
	var makers []string
	if complete && r.Derives {
		makers = slices.Compact(slices.Sorted(slices.Values(w.makers([]string{"a", "b"}))))
		fmt.Fprint(&log, makers)
	}
	if r.Reference != nil && len(makers)%2 == 0 {
		note("reference", w.Reference(*r.Reference))
	}
	for _, m := range r.Makes {
		if m.Class == "" && complete {
			m.Class = "of-" + w.Class()
		}
		if m.Main {
			m.Field = "main"
		}
		if p := w.Make(m); p.Kind != sample.None {
			note("rival "+p.Claim.RecordID, p)
		}
	}
	if ok && !r.Invalid {
		w.accept()
	}
	return log.String()
}

type viewWorld struct{ *sample.View }

func (w viewWorld) accept() { w.Accept(time.Time{}, time.Time{}, "") }

func (w viewWorld) makers(classes []string) (makers []string) {
	for c := range w.Lineage(classes) {
		makers = append(makers, c.RecordID)
	}
	return makers
}

type memoryStore struct {
	claims []sample.Claim
	calls  int
}

func (s *memoryStore) Claims(_ context.Context, keys []sample.Key) ([]sample.Claim, error) {
	s.calls++
	found := where(s.claims, func(c sample.Claim) bool {
		tag, barcode := c.Keys()
		return slices.Contains(keys, tag) || slices.Contains(keys, barcode)
	})
	slices.Reverse(found)
	return found, nil
}

func settle(t *testing.T, rows []row, store sample.Store) ([]result, [][]sample.Key) {
	t.Helper()
	jobs := make([]sample.Job, len(rows))
	for i, r := range rows {
		jobs[i] = sample.Job{Maker: sample.Maker{RecordID: r.ID, Position: r.Position}, Needs: r.Needs, Derives: r.Derives, Expected: r.Makes, IsMain: isMain}
	}
	results, reads := make([]result, len(rows)), make([][]sample.Key, len(rows))
	err := sample.Settle(t.Context(), jobs, store, func(i int, view *sample.View) {
		results[i].Log = rows[i].evaluate(viewWorld{view})
	})
	if err != nil {
		t.Fatal(err)
	}
	for i := range jobs {
		results[i].Claims, reads[i] = slices.SortedFunc(slices.Values(jobs[i].Claims), byClass), jobs[i].Reads
	}
	return results, reads
}

func randomRows(random *rand.Rand) []row {
	tags := 2 + random.IntN(8)
	name := func() (tag, barcode string) {
		tag = fmt.Sprint([]string{"tä", "TÄ"}[random.IntN(2)], random.IntN(tags))
		barcode = fmt.Sprint([]string{"b", "B"}[random.IntN(2)], random.IntN(tags))
		switch random.IntN(8) {
		case 0:
			return "", barcode
		case 1, 2:
			return tag, barcode
		}
		return tag, ""
	}
	need := func() (n sample.Need) {
		n.Tag, n.Barcode = name()
		n.Classes = [][]string{nil, {"a"}, {"a"}, {"b"}, {"c"}, {"a", "b"}}[random.IntN(6)]
		return n
	}
	rows := make([]row, 5+random.IntN(35))
	for i := range rows {
		r := row{ID: fmt.Sprint("r", i), Position: uint64(i), Derives: random.IntN(3) > 0, Invalid: random.IntN(12) == 0}
		for range []int{0, 0, 1, 1, 1, 2}[random.IntN(6)] {
			r.Needs = append(r.Needs, need())
		}
		if random.IntN(6) == 0 {
			r.Reference = new(need())
		}
		for j, class := range random.Perm(4)[:random.IntN(3)] {
			m := sample.Made{Class: []string{"a", "b", "c", ""}[class], Exclusive: random.IntN(2) == 0, Pooled: random.IntN(4) == 0}
			m.Tag, m.Barcode = name()
			m.Main = j == 0 && random.IntN(5) > 0
			r.Makes = append(r.Makes, m)
		}
		rows[i] = r
	}
	return rows
}

// forSeeds runs a property on many small, tangled sets of rows.
func forSeeds(t *testing.T, seeds uint64, property func(random *rand.Rand, rows []row) (want, got []result)) {
	t.Helper()
	for seed := range seeds {
		random := rand.New(rand.NewPCG(seed, 1))
		if want, got := property(random, randomRows(random)); fmt.Sprint(want) != fmt.Sprint(got) {
			t.Fatalf("seed %d (-plain +settled):\n%s", seed, cmp.Diff(want, got, cmpopts.EquateEmpty()))
		}
	}
}

func pick[T any](all []T, indexes []int) (some []T) {
	for _, i := range indexes {
		some = append(some, all[i])
	}
	return some
}

func claimsOf(results []result) (claims []sample.Claim) {
	for _, r := range results {
		claims = append(claims, r.Claims...)
	}
	return claims
}

func TestAnyOrderSettlesToThePlainPass(t *testing.T) {
	deepest := 0
	forSeeds(t, 300, func(random *rand.Rand, rows []row) (want, got []result) {
		order := random.Perm(len(rows))
		got, _ = settle(t, pick(rows, order), nil)
		for _, c := range claimsOf(got) {
			deepest = max(deepest, c.Generation)
		}
		return pick(plainPass(rows), order), got
	})
	if deepest < 4 {
		t.Errorf("the deepest tree has %d generations, which proves little", deepest)
	}
}

func TestASubsetSettlesAgainstTheRest(t *testing.T) {
	forSeeds(t, 200, func(random *rand.Rand, rows []row) (want, got []result) {
		want = plainPass(rows)
		subset := random.Perm(len(rows))[:1+random.IntN(len(rows))]
		got, _ = settle(t, pick(rows, subset), &memoryStore{claims: claimsOf(want)})
		return pick(want, subset), got
	})
}

// TestReadsAreComplete works as the pipeline does: rows arrive, change and go in
// small batches, and a row is settled again only when a key that it read changes.
func TestReadsAreComplete(t *testing.T) {
	forSeeds(t, 150, func(random *rand.Rand, rows []row) (want, got []result) {
		current, drafted := slices.Clone(rows), make([]bool, len(rows))
		for i, draft := range randomRows(random) {
			if i < len(rows) && random.IntN(3) == 0 {
				current[i], drafted[i] = draft, true
			}
		}
		got, reads := make([]result, len(rows)), make([][]sample.Key, len(rows))
		for stale, steps := random.Perm(len(rows)), 0; len(stale) > 0; steps++ {
			if steps > 20_000 {
				t.Fatal("the rows never settle")
			}
			batch := stale[:min(len(stale), 1+random.IntN(4))]
			stale = stale[len(batch):]
			results, keys := settle(t, pick(current, batch), &memoryStore{claims: claimsOf(got)})
			var changed []sample.Key
			for j, i := range batch {
				changed = append(changed, changedKeys(got[i].Claims, results[j].Claims)...)
				got[i], reads[i] = results[j], keys[j]
			}
			for i := range rows {
				edited := drafted[i] && (len(stale) == 0 || random.IntN(20) == 0)
				if edited {
					current[i], drafted[i] = rows[i], false
				}
				woken := !slices.Contains(batch, i) && slices.ContainsFunc(reads[i], func(k sample.Key) bool { return slices.Contains(changed, k) })
				if (edited || woken) && !slices.Contains(stale, i) {
					stale = append(stale, i)
				}
			}
		}
		return plainPass(rows), got
	})
}

func changedKeys(before, after []sample.Claim) (keys []sample.Key) {
	if reflect.DeepEqual(before, after) {
		return nil
	}
	for _, c := range slices.Concat(before, after) {
		tag, barcode := c.Keys()
		keys = append(keys, tag, barcode)
	}
	return keys
}
