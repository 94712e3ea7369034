package compat

import (
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var pin = flag.Bool("pin", false, "write the pinned files that are missing")

// lines collects what a test observes, one fact a line.
type lines []string

func (l *lines) addf(format string, args ...any) { *l = append(*l, fmt.Sprintf(format, args...)) }

// checkPinned compares lines with a file that a release wrote.
func checkPinned(t *testing.T, path string, got lines) {
	t.Helper()
	text, err := os.ReadFile(path)
	if *pin && errors.Is(err, fs.ErrNotExist) {
		text = []byte(strings.Join(got, "\n") + "\n")
		err = os.WriteFile(path, text, 0o644)
	}
	must(t, err)
	want := lines(strings.Split(strings.TrimSuffix(string(text), "\n"), "\n"))
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s differs (-released +today):\n%s", path, diff)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
