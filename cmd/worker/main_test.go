package main

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/niclstream/niclstream/cmd/internal/cli/clitest"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"worker": main})
}

func TestUsage(t *testing.T) {
	testscript.Run(t, clitest.Params(t, "testdata/usage.txtar"))
}
