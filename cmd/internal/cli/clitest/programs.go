package clitest

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/niclstream/niclstream/internal/eventually"
	"github.com/niclstream/niclstream/internal/shareddata"
)

// Deployment is Params for transcripts that also run other programs of ours,
// which it builds. "worker --dev" takes free ports and is found only by its own
// transcript, and $EXAMPLE is the example survey. One more command repeats a
// program until it succeeds with matching output:
//
//	eventually '"settled":true' publisher status --format json
func Deployment(t *testing.T, pattern string, programs ...string) testscript.Params {
	t.Helper()
	if testing.Short() {
		t.Skip("skipped with -short: it needs NATS and Postgres")
	}
	bin, example := Build(t, programs...), filepath.Join(shareddata.Root(t), "testdata", "example")
	params := Params(t, pattern)
	params.Cmds["eventually"] = awaitOutput
	params.Setup = func(env *testscript.Env) error {
		env.Setenv("PATH", bin+string(filepath.ListSeparator)+env.Getenv("PATH"))
		env.Setenv("EXAMPLE", example)
		env.Setenv("NICL_DEV_DIR", filepath.Join(env.WorkDir, ".dev"))
		env.Setenv("NICL_DEV_NATS_PORT", "0")
		env.Setenv("NICL_DEV_POSTGRES_PORT", "0")
		env.Setenv("NICL_DEV_PAGES_PORT", "0")
		env.Setenv("NICL_LISTEN", "127.0.0.1:0")
		env.Setenv("NICL_POSTGRES_BIN", os.Getenv("NICL_POSTGRES_BIN"))
		env.Setenv("GORACE", "atexit_sleep_ms=0")
		return nil
	}
	return params
}

// Build builds programs of ours into a temporary folder.
func Build(t *testing.T, programs ...string) (dir string) {
	t.Helper()
	dir = t.TempDir()
	args := []string{"build", "-buildvcs=false", "-ldflags=-w", "-o", dir}
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		args = append(args, "-race")
	}
	for _, program := range programs {
		args = append(args, "github.com/niclstream/niclstream/cmd/"+program)
	}
	if output, err := exec.CommandContext(t.Context(), "go", args...).CombinedOutput(); err != nil {
		t.Fatalf("go build: %v\n%s", err, output)
	}
	return dir
}

func awaitOutput(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: awaitOutput PATTERN PROGRAM [ARG...]")
	}
	pattern, err := regexp.Compile("(?m)" + args[0])
	ts.Check(err)
	eventually.True(ts, "output that matches "+args[0], func() bool {
		return ts.Exec(args[1], args[2:]...) == nil && pattern.MatchString(ts.ReadFile("stdout"))
	})
}
