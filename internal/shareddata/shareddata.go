// Package shareddata finds, for tests, the manuals and NEON data that are kept
// beside the repository, in ../shared.
package shareddata

import (
	"os"
	"path/filepath"
	"testing"
)

// Path returns the absolute path of a file or folder under ../shared. Without
// that folder it skips the test, or fails it when CI is set.
func Path(t testing.TB, elements ...string) string {
	t.Helper()
	shared := filepath.Join(filepath.Dir(Root(t)), "shared")
	if _, err := os.Stat(shared); err != nil {
		if os.Getenv("CI") != "" {
			t.Fatalf("CI needs the shared data: %v", err)
		}
		t.Skipf("skipped without the shared data: %v", err)
	}
	return filepath.Join(shared, filepath.Join(elements...))
}

// Root returns the absolute path of the repository.
func Root(t testing.TB) string {
	t.Helper()
	for dir := startDir; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "internal", "shareddata")); err == nil {
			return dir
		}
	}
	t.Fatalf("%q is outside the repository", startDir)
	return ""
}

// startDir is read before any test can change the working directory.
var startDir, _ = os.Getwd()
