package main

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/niclstream/niclstream/cmd/internal/cli/clitest"
)

func TestLint(t *testing.T) {
	testscript.Run(t, clitest.Params(t, "testdata/lint*.txtar"))
}

func TestCheck(t *testing.T) {
	testscript.Run(t, clitest.Params(t, "testdata/check*.txtar"))
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
