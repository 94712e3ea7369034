package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var (
	recipeFile    = regexp.MustCompile("(?s)`([\\w/.]+)`\n\n```csv\n(.*?)```")
	recipeCommand = regexp.MustCompile("(?s)```console\n\\$ nicl ([^\n]*)\n(.*?)```")
)

func TestCookbookRecipesPrintWhatThePageShows(t *testing.T) {
	page, err := os.ReadFile("../../docs/cookbook.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, recipe := range strings.Split(string(page), "\n## ")[1:] {
		title, _, _ := strings.Cut(recipe, "\n")
		t.Run(title, func(t *testing.T) {
			dir, shown := t.TempDir(), recipeCommand.FindStringSubmatch(recipe)
			if shown == nil {
				t.Fatal("the recipe has no command")
			}
			for _, file := range recipeFile.FindAllStringSubmatch(recipe, -1) {
				path := filepath.Join(dir, file[1])
				if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(file[2]), 0o600)); err != nil {
					t.Fatal(err)
				}
			}
			command := exec.CommandContext(t.Context(), "nicl", strings.Fields(shown[1])...)
			command.Dir = dir
			printed, err := command.CombinedOutput()
			if diff := cmp.Diff(shown[2], string(printed)); diff != "" {
				t.Errorf("the page (-) and the output (+) differ:\n%s", diff)
			}
			if rejects := strings.Contains(shown[2], ": rejected: "); rejects != (err != nil) {
				t.Errorf("the command ends with %v", err)
			}
		})
	}
}
