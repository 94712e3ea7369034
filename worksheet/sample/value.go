package sample

import "github.com/niclstream/niclstream/internal/crowd"

// Nearest answers SAMPLE_VALUE for a complete job. Among the claims on the needed
// samples and their ancestors, it returns those of a class that are fewest steps away.
func (v *View) Nearest(class string) (nearest []*Claim) {
	v.walk(crowd.Everything)
	from := 0
	for _, to := range v.levels {
		for _, c := range v.ancestors[from:to] {
			if c.Class == class {
				nearest = append(nearest, c)
			}
		}
		if from = to; len(nearest) > 0 {
			break
		}
	}
	return nearest
}

// Keep gives each claim that [View.Accept] has made the Values for its class.
func (v *View) Keep(values func(class string) string) {
	for i := range v.claims {
		v.claims[i].Values = values(v.claims[i].Class)
	}
}
