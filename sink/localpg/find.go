package localpg

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// ErrNotInstalled says how to get Postgres.
var ErrNotInstalled = errors.New(`no Postgres server is installed: run "apt-get install postgresql", ` +
	`"dnf install postgresql-server" or "brew install postgresql@17", or name its bin folder in NICL_POSTGRES_BIN`)

// installPatterns are where packages keep the server, off PATH.
var installPatterns = []string{
	"/usr/lib/postgresql/*/bin",
	"/usr/pgsql-*/bin",
	"/usr/libexec/postgresql*",
	"/opt/homebrew/opt/postgresql*/bin",
	"/usr/local/opt/postgresql*/bin",
	"/home/linuxbrew/.linuxbrew/opt/postgresql*/bin",
	"/Applications/Postgres.app/Contents/Versions/*/bin",
	"/usr/local/pgsql/bin",
}

// BinDir returns the folder of the installed server's programs: the one in
// NICL_POSTGRES_BIN, else the one on PATH, else the newest.
func BinDir() (string, error) { return findBinDir("") }

// findBinDir prefers the given major version, which existing data needs.
func findBinDir(major string) (string, error) {
	if dir := os.Getenv("NICL_POSTGRES_BIN"); dir != "" {
		if !holdsServer(dir) {
			return "", fmt.Errorf("NICL_POSTGRES_BIN: %s lacks postgres or initdb", dir)
		}
		return filepath.Abs(dir)
	}
	dirs := slices.DeleteFunc(candidates(), func(dir string) bool { return !holdsServer(dir) })
	if len(dirs) == 0 {
		return "", ErrNotInstalled
	}
	matches := func(dir string) bool { return strconv.Itoa(versionIn(dir)) == major }
	return dirs[max(0, slices.IndexFunc(dirs, matches))], nil
}

func candidates() []string {
	var dirs []string
	for _, pattern := range installPatterns {
		matches, _ := filepath.Glob(pattern)
		dirs = append(dirs, matches...)
	}
	slices.SortStableFunc(dirs, func(a, b string) int { return versionIn(b) - versionIn(a) })
	if path, err := exec.LookPath("postgres"); err == nil {
		if path, err = filepath.EvalSymlinks(path); err == nil {
			dirs = slices.Insert(dirs, 0, filepath.Dir(path))
		}
	}
	return dirs
}

var digits = regexp.MustCompile(`\d+`)

func versionIn(dir string) int {
	version, _ := strconv.Atoi(digits.FindString(dir))
	return version
}

func holdsServer(dir string) bool {
	for _, program := range []string{"postgres", "initdb"} {
		if _, err := os.Stat(filepath.Join(dir, program)); err != nil {
			return false
		}
	}
	return true
}

// dataVersion returns the major version that made the data, or "" if there is none.
func dataVersion(dir string) string {
	version, _ := os.ReadFile(filepath.Join(dir, dataFolder, "PG_VERSION"))
	return strings.TrimSpace(string(version))
}
