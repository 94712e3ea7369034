package main

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/niclstream/niclstream/cmd/internal/cli/clitest"
)

func TestInit(t *testing.T) {
	testscript.Run(t, clitest.Params(t, "testdata/init.txtar"))
}
