package main

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/niclstream/niclstream/cmd/internal/cli/clitest"
)

func TestWorkbookStatusAndFailures(t *testing.T) {
	testscript.Run(t, clitest.Deployment(t, "testdata/operate_*.txtar", "worker"))
}
