package main

import (
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/niclstream/niclstream/cmd/internal/cli/clitest"
)

func TestScriptsInOtherLanguages(t *testing.T) {
	data, err := filepath.Abs("../../testdata/dialects/survey")
	if err != nil {
		t.Fatal(err)
	}
	params := clitest.Params(t, "testdata/scripts.txtar")
	params.Setup = func(env *testscript.Env) error {
		env.Setenv("DATA", data)
		return nil
	}
	testscript.Run(t, params)
}
