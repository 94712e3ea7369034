package clitest

import (
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/niclstream/niclstream/cmd/internal/cli"
	"github.com/niclstream/niclstream/internal/shareddata"
)

var update = flag.Bool("update", false, "rewrite the program's page in docs/commands")

const generatedNote = "<!-- Generated from the program's flags and help by: make docs-commands -->\n\n"

// CheckReference fails unless the program's page in docs/commands is up to
// date. With -update it rewrites the page.
func CheckReference(t *testing.T, app *cli.App) {
	t.Helper()
	page, err := app.Reference()
	if err != nil {
		t.Fatal(err)
	}
	page = generatedNote + page
	path := filepath.Join(shareddata.Root(t), "docs", "commands", app.Name+".md")
	if *update {
		if err := os.WriteFile(path, []byte(page), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if stored, _ := os.ReadFile(path); string(stored) != page {
		t.Errorf("docs/commands/%s.md is out of date; run: make docs-commands", app.Name)
	}
}
