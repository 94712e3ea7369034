package spill

import (
	"math/rand/v2"
	"strings"
	"testing"
)

func TestALogGivesBackEntriesOfAnySizeInAnyOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var log Log
	defer log.Close()
	var places []Place
	var entries []string
	for i := range 2000 {
		size := []int{0, 10, 300, 300, 300, blockBytes + 1}[random.IntN(5)+random.IntN(20)/19]
		entry := strings.Repeat(string(rune('a'+i%26)), size)
		place, err := log.Append([]byte(entry))
		if err != nil || place == 0 {
			t.Fatal(place, err)
		}
		places, entries = append(places, place), append(entries, entry)
		at := random.IntN(len(places))
		if got, err := log.Read(places[at]); err != nil || got != entries[at] {
			t.Fatalf("entry %d has %d bytes (%v), want %d", at, len(got), err, len(entries[at]))
		}
	}
}
