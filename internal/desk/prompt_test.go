package desk

import (
	"slices"
	"testing"

	"github.com/niclstream/niclstream/nicl"
)

func TestCompletion(t *testing.T) {
	var calc Calculator
	calc.set("required", nicl.Int(1))
	head, names, tail := calc.complete("'é' + [require]", 14)
	if want := []string{"REQUIRE", "REQUIRE_COLUMN", "REQUIRE_NULL", "required"}; head != "'é' + [" || tail != "]" || !slices.Equal(names, want) {
		t.Errorf("got %q, %q, %q", head, names, tail)
	}
}
