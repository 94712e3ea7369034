// Package shareddata finds, for tests, the manuals and NEON data that are kept
// beside the repository, in ../shared.
package shareddata

import (
	"os"
	"path/filepath"
	"testing"
)

// Path returns the absolute path of a file or folder under ../shared. Without
// that folder it skips the test.
func Path(t testing.TB, elements ...string) string {
	t.Helper()
	shared := filepath.Join(filepath.Dir(Root(t)), "shared")
	if _, err := os.Stat(shared); err != nil {
		t.Skipf("skipped: this test reads NEON's data or a manual from ../shared, which is no part of the repository: %v", err)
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
