package triage

import (
	"slices"
	"testing"

	"github.com/niclstream/niclstream/worksheet/sample"
)

func TestNearTags(t *testing.T) {
	series := []string{"PLOT-11", "PLOT-12", "PLOT-13", "PLOT-14"}
	for _, c := range []struct {
		name, typed  string
		stored, want []string
	}{
		{"dropped", "core.2019110", []string{"CORE.20191106", "CORE.20191007"}, []string{"CORE.20191106"}},
		{"added", "CORE-7X", []string{"CORE-7"}, []string{"CORE-7"}},
		{"swapped", "CROE-7", []string{"CORE-7"}, []string{"CORE-7"}},
		{"a look-alike beats a series", "PL0T-11", append([]string{"PL0T-12"}, series...), []string{"PLOT-11"}},
		{"the next of a series", "PLOT-15", series, nil},
		{"two slips", "CROE-8", []string{"CORE-7"}, nil},
	} {
		slips := slipsOf(c.typed)
		var keys []sample.Key
		for _, tag := range c.stored {
			if _, near := slips[sample.KeyOf(tag)]; near {
				keys = append(keys, sample.KeyOf(tag))
			}
		}
		var got []string
		for _, key := range likeliest(slips, keys, 3) {
			got = append(got, slips[key].text)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: %q is near %q, want %q", c.name, c.typed, got, c.want)
		}
	}
}
