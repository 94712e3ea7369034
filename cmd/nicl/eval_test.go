package main

import (
	"slices"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/niclstream/niclstream/cmd/internal/cli/clitest"
	"github.com/niclstream/niclstream/nicl"
)

func TestEval(t *testing.T) { testscript.Run(t, clitest.Params(t, "testdata/eval*.txtar")) }

func TestCases(t *testing.T) { testscript.Run(t, clitest.Params(t, "testdata/test*.txtar")) }

func TestCompletion(t *testing.T) {
	var calc calculator
	calc.set("required", nicl.Int(1))
	head, names, tail := calc.complete("'é' + [require]", 14)
	if want := []string{"REQUIRE", "REQUIRE_COLUMN", "REQUIRE_NULL", "required"}; head != "'é' + [" || tail != "]" || !slices.Equal(names, want) {
		t.Errorf("got %q, %q, %q", head, names, tail)
	}
}
