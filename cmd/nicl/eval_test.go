package main

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/niclstream/niclstream/cmd/internal/cli/clitest"
)

func TestEval(t *testing.T) { testscript.Run(t, clitest.Params(t, "testdata/eval*.txtar")) }

func TestCases(t *testing.T) { testscript.Run(t, clitest.Params(t, "testdata/test*.txtar")) }
