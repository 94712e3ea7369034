package lineage

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/niclstream/niclstream/worksheet/sample"
)

// Whatever the links, cycles too, the walk ends and no two boxes overlap.
func TestAnyFamilyCanBeDrawn(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		samples := make([]*Sample, rapid.IntRange(1, 40).Draw(t, "samples"))
		for i := range samples {
			samples[i] = &Sample{Ref: sample.Ref{Class: "c", Tag: fmt.Sprint(i, strings.Repeat("é", i*2))}}
		}
		for _, s := range samples {
			for _, parent := range rapid.SliceOfN(rapid.SampledFrom(samples), 0, 3).Draw(t, "parents") {
				s.parents = append(s.parents, parent.Ref)
			}
		}
		family := &Family{members: []member{{samples[0], 0}}}
		for _, step := range []int{-1, +1} {
			_, err := family.walk(t.Context(), step, func(_ context.Context, s *Sample) ([]*Sample, error) {
				return slices.DeleteFunc(slices.Clone(samples), func(o *Sample) bool { return step < 0 && !s.isChildOf(o) || step > 0 && !o.isChildOf(s) }), nil
			})
			if err != nil {
				t.Fatal(err)
			}
		}
		p := family.Draw()
		for i, a := range p.Boxes {
			if a.X < 0 || a.Y < 0 || a.X+a.Width > p.Width || a.Y+a.Height > p.Height {
				t.Fatalf("%+v is outside %d by %d", a, p.Width, p.Height)
			}
			for _, b := range p.Boxes[:i] {
				if a.X < b.X+b.Width && b.X < a.X+a.Width && a.Y < b.Y+b.Height && b.Y < a.Y+a.Height {
					t.Fatalf("%+v overlaps %+v", a, b)
				}
			}
		}
	})
}
