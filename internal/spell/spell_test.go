package spell

import (
	"slices"
	"strings"
	"testing"
)

func TestNearest(t *testing.T) {
	names := []string{"REQUIRE_NULL", "REQUIRE", "dryMass", "Y", "N", "plotB", "plotA"}
	for word, want := range map[string]string{
		"REQURE": "REQUIRE", "drymass": "dryMass", "dyrMass": "dryMass", "y": "Y", "X": "", "weight": "", "plotC": "plotA",
		"d.r.y_mass": "dryMass", "REQUIRENULL": "REQUIRE_NULL", "-": "", strings.Repeat("é", longest): "",
	} {
		if got := Nearest(word, slices.Values(names)); got != want {
			t.Errorf("%s: got %q, want %q", word, got, want)
		}
	}
}
