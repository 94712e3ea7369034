package spell

import (
	"slices"
	"testing"
)

func TestNearest(t *testing.T) {
	names := []string{"REQUIRE_NULL", "REQUIRE", "dryMass", "Y", "N", "plotB", "plotA"}
	for word, want := range map[string]string{"REQURE": "REQUIRE", "drymass": "dryMass", "dyrMass": "dryMass", "y": "Y", "X": "", "weight": "", "plotC": "plotA"} {
		if got := Nearest(word, slices.Values(names)); got != want {
			t.Errorf("%s: got %q, want %q", word, got, want)
		}
	}
}
