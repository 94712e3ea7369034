package period

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

// year returns the start of a year of this century, and an open side for 0.
func year(n int) time.Time {
	if n == 0 {
		return time.Time{}
	}
	return time.Date(2000+n, 1, 1, 0, 0, 0, 0, time.UTC)
}

func TestJoinAndOverlapsAgreeWithContains(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		periods := make([]Period, 2+random.IntN(3))
		for i := range periods {
			from := random.IntN(8)
			periods[i] = Period{year(from), year((from + 1 + random.IntN(8-from)) % 8)}
		}
		set, always, overlap := Join(periods...), true, false
		for n := range 9 {
			at := year(n).AddDate(0, 6, 0)
			want := slices.ContainsFunc(periods, func(p Period) bool { return p.Contains(at) })
			if set.Contains(at) != want {
				t.Fatalf("%v joins to %v, which is wrong at %v", periods, set, at)
			}
			always, overlap = always && want, overlap || periods[0].Contains(at) && periods[1].Contains(at)
		}
		if set.IsAlways() != always || periods[0].Overlaps(periods[1]) != overlap {
			t.Fatalf("%v: want always %t, and overlap of the first two %t", periods, always, overlap)
		}
	}
}

func TestString(t *testing.T) {
	set := Join(Period{From: year(21).Add(90 * time.Minute)}, Period{year(15), year(17)}, Period{Until: year(10)}, Period{year(17), year(19)})
	if got, want := set.String(), "until 2010-01-01 and from 2015-01-01 until 2019-01-01 and from 2021-01-01T01:30:00Z"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
