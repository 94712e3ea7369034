package slab

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// Slices of one slab are neighbours in memory, so a write past the end of one would change another.
func TestSlabAgreesWithPlainSlices(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		var slab Slab[int]
		var cut, plain [][]int
		for step := 1; step <= 100; step++ {
			length := r.IntN([]int{3, 3, 2 * slabLength}[r.IntN(3)])
			cut, plain = append(cut, slab.Make(length)), append(plain, make([]int, length))
			i := r.IntN(len(cut))
			switch r.IntN(4) {
			case 0:
				cut, plain = append(cut, slab.Clone(cut[i])), append(plain, slices.Clone(plain[i]))
			case 1:
				cut[i], plain[i] = slab.Append(cut[i], step), append(plain[i], step)
			case 2:
				cut[i], plain[i] = append(cut[i], step), append(plain[i], step)
			case 3:
				for j := range cut[i] {
					cut[i][j], plain[i][j] = step, step
				}
			}
			if !slices.EqualFunc(cut, plain, slices.Equal) {
				t.Fatalf("after step %d the slab has\n%v, and plain slices\n%v", step, cut, plain)
			}
		}
	}
}
