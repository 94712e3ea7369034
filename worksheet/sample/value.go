package sample

import "strings"

// Fold returns the same text for all that match it, ignoring case.
func Fold(text string) string { return strings.Map(foldRune, text) }

// Nearest answers SAMPLE_VALUE for a complete job. Among the claims on the needed
// samples and their ancestors, it returns those of a class that are fewest steps away.
func (v *View) Nearest(class string) (nearest []*Claim) {
	v.walk()
	// A stored claim that was found by both its tag and its barcode is there twice.
	type making struct {
		Maker
		tag, barcode string
	}
	from, seen := 0, map[making]bool{}
	for _, to := range v.levels {
		for _, c := range v.ancestors[from:to] {
			if m := (making{c.maker(), c.Tag, c.Barcode}); c.Class == class && !seen[m] {
				seen[m], nearest = true, append(nearest, c)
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
