package span

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSetsAgreeWithAMap(t *testing.T) {
	const highest = 60
	random := rand.New(rand.NewPCG(1, 2))
	draw := func() (Set, map[uint64]bool) {
		var spans []Span
		members := map[uint64]bool{}
		for range random.IntN(8) {
			first := 1 + random.Uint64N(highest-10)
			s := Span{first, first + random.Uint64N(10)}
			spans = append(spans, s)
			for n := s.First; n <= s.Last; n++ {
				members[n] = true
			}
		}
		return Join(spans...), members
	}
	for range 2000 {
		a, inA := draw()
		b, inB := draw()
		rest := a.Without(b)
		var count, last uint64
		for n := range uint64(highest + 1) {
			want := inA[n] && !inB[n]
			if a.Has(n) != inA[n] || rest.Has(n) != want {
				t.Fatalf("%v without %v is %v, which is wrong about %d", a, b, rest, n)
			}
			if want {
				count, last = count+1, n
			}
		}
		if rest.Count() != count || rest.Last() != last || !slices.Equal(rest, Join(rest...)) {
			t.Fatalf("%v is not %d sequences up to %d in the fewest spans", rest, count, last)
		}
	}
}
