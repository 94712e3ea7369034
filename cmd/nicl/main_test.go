package main

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/niclstream/niclstream/cmd/internal/cli/clitest"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"nicl": main})
}

func TestUsage(t *testing.T) {
	testscript.Run(t, clitest.Params(t, "testdata/usage.txtar"))
}

func TestEveryCommandHasHelp(t *testing.T) { clitest.CheckHelp(t, "nicl") }
