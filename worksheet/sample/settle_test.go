package sample_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/worksheet/sample"
)

func TestKeysNeverChange(t *testing.T) {
	// FNV-1a of "A" and of "FOOBAR". Databases hold these for ever.
	for text, want := range map[string]uint64{"a": 0xaf63fc4c860222ec, "FooBar": 0xed91fadfa4bbf528} {
		if got := uint64(sample.KeyOf(text)); got != want {
			t.Errorf("KeyOf(%q) = %#x; want %#x", text, got, want)
		}
	}
	for _, pair := range [][2]string{{"x-cn", "X-CN"}, {"aÄσ", "Aäς"}, {"k1", "\u212a1"}} {
		if sample.KeyOf(pair[0]) != sample.KeyOf(pair[1]) {
			t.Errorf("%q and %q have different keys", pair[0], pair[1])
		}
	}
}

func chain(length int) []row {
	rows := make([]row, length)
	for i := range rows {
		rows[i] = row{ID: fmt.Sprint(i), Derives: true, Makes: []sample.Made{{Class: "a", Tag: fmt.Sprint("s", i), Exclusive: true, Main: true}}}
		if i > 0 {
			rows[i].Needs = []sample.Need{{Tag: fmt.Sprint("s", i-1)}}
		}
	}
	return rows
}

func TestATreeEndsAtTheLastGeneration(t *testing.T) {
	results, _ := settle(t, chain(sample.MaxGeneration+3), nil)
	last := results[sample.MaxGeneration:]
	if len(last[0].Claims) != 1 || last[0].Claims[0].Generation != sample.MaxGeneration {
		t.Errorf("generation 100 made %v", last[0].Claims)
	}
	for i, want := range []sample.Kind{sample.TooDeep, sample.Missing} {
		if got := last[i+1]; got.Log != fmt.Sprintf("need:%d ", want) || got.Claims != nil {
			t.Errorf("generation %d gave %v", 101+i, got)
		}
	}
}

func TestTheStoreIsAskedOnceALevel(t *testing.T) {
	rows := chain(4)
	stored, _ := settle(t, rows[:3], nil)
	var batch []row
	for i := range 500 {
		batch = append(batch, row{ID: fmt.Sprint("lab", i), Needs: rows[3].Needs, Derives: true})
	}
	store := &memoryStore{claims: claimsOf(stored)}
	results, reads := settle(t, batch, store)
	if results[0].Log != "[0 1 2]" || len(reads[0]) != 3 || store.calls != 3 {
		t.Errorf("saw %s, read %d keys in %d calls; want [0 1 2], 3 and 3", results[0].Log, len(reads[0]), store.calls)
	}
}

func TestAnInconsistentStoreEnds(t *testing.T) {
	ref := func(tag string) []sample.Ref { return []sample.Ref{{Class: "a", Tag: tag}, {Class: "a", Tag: "lost"}} }
	store := &memoryStore{claims: []sample.Claim{
		{Class: "a", Tag: "x", RecordID: "1", Generation: 7, Parents: ref("y")},
		{Class: "a", Tag: "x", RecordID: "2", Generation: 7, Parents: ref("x")},
		{Class: "a", Tag: "y", RecordID: "3", Generation: 2, Parents: ref("x")},
	}}
	results, _ := settle(t, []row{{ID: "4", Needs: []sample.Need{{Tag: "X"}}, Derives: true}}, store)
	if results[0].Log != "[1 2 3]" {
		t.Errorf("saw %s", results[0].Log)
	}
}

func TestARowMakesASampleOnce(t *testing.T) {
	var makes []sample.Made
	for i := range 200 {
		makes = append(makes, sample.Made{Class: "a", Tag: fmt.Sprint("s", i%100), Barcode: fmt.Sprint("b", i%100), Exclusive: true})
	}
	reused := append(slices.Clone(makes[:100]), sample.Made{Class: "a", Tag: "new", Barcode: "B99"})
	results, _ := settle(t, []row{{ID: "reused", Makes: reused}, {ID: "twice", Position: 1, Makes: makes}}, nil)
	if want := fmt.Sprintf("rival reused:%d ", sample.Mismatch); results[0].Log != want {
		t.Errorf("one barcode on two tags gave %q; want %q", results[0].Log, want)
	}
	if len(results[1].Claims) != 100 {
		t.Errorf("100 samples listed twice made %d claims", len(results[1].Claims))
	}
}

type brokenStore struct{}

func (brokenStore) Claims(context.Context, []sample.Key) ([]sample.Claim, error) {
	return nil, errors.New("away")
}

func TestAStoreErrorIsNotAMissingSample(t *testing.T) {
	jobs := []sample.Job{{Needs: []sample.Need{{Tag: "x"}}}}
	err := sample.Settle(t.Context(), jobs, brokenStore{}, func(int, *sample.View) { t.Error("evaluated") })
	if err == nil || !strings.Contains(err.Error(), "away") {
		t.Errorf("got %v", err)
	}
}
