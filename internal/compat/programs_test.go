package compat

import (
	"context"
	"flag"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// patience ends a wait that can only be a hang.
const patience = 2 * time.Minute

var programs = flag.String("programs", "", "run the worker and publisher in this `folder`, instead of building today's")

// built is the folder for today's programs.
var built string

func TestMain(m *testing.M) {
	var err error
	if built, err = os.MkdirTemp("", "nicl-compat-"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(built)
	m.Run()
}

var buildPrograms = sync.OnceValues(func() ([]byte, error) {
	args := []string{"build", "-buildvcs=false", "-ldflags=-w", "-o", built}
	// Built as the tests are, the programs share their compiled packages.
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		args = append(args, "-race")
	}
	return exec.Command("go", append(args, "../../cmd/worker", "../../cmd/publisher")...).CombinedOutput()
})

// A deployment runs the real programs against a test's servers.
type deployment struct {
	t                    *testing.T
	natsURL, databaseURL string
	js                   jetstream.JetStream
}

func connect(t *testing.T, natsURL, databaseURL string) *deployment {
	t.Helper()
	conn, err := nats.Connect(natsURL)
	must(t, err)
	t.Cleanup(conn.Close)
	js, err := jetstream.New(conn, jetstream.WithDefaultTimeout(patience))
	must(t, err)
	return &deployment{t, natsURL, databaseURL, js}
}

// command prepares a program to run in the survey's folder, with none of the user's settings.
func (d *deployment) command(ctx context.Context, program string, args ...string) *exec.Cmd {
	d.t.Helper()
	dir := *programs
	if dir == "" {
		if output, err := buildPrograms(); err != nil {
			d.t.Fatalf("go build: %v\n%s", err, output)
		}
		dir = built
	}
	cmd := exec.CommandContext(ctx, filepath.Join(dir, program), args...)
	cmd.Dir = survey
	cmd.Env = []string{"NATS_URL=" + d.natsURL, "DATABASE_URL=" + d.databaseURL, "NICL_DEV_DIR=" + built, "GORACE=atexit_sleep_ms=0"}
	return cmd
}

// publisher runs a command line that must succeed, and returns what it printed.
func (d *deployment) publisher(line string) string {
	d.t.Helper()
	output, err := d.command(d.t.Context(), "publisher", strings.Fields(line)...).CombinedOutput()
	if err != nil {
		d.t.Fatalf("publisher %s: %v\n%s", line, err, output)
	}
	return string(output)
}

// sync runs a back-fill from a local stand-in for Fulcrum that lists the records of one file.
func (d *deployment) sync(file string) string {
	d.t.Helper()
	records, err := os.ReadFile(filepath.Join(survey, file))
	must(d.t, err)
	page := strings.Replace(string(records), "{", `{"current_page":1,"total_pages":1,`, 1)
	api := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write([]byte(page))
	}))
	defer api.Close()
	return d.publisher("fulcrum sync --fulcrum-token test --fulcrum-rate 1000000 --fulcrum-url " + api.URL)
}

// historyCursor is a member that a sync adds to a released cursor. It holds the time of the sync.
var historyCursor = regexp.MustCompile(`,"history":"[^"]*"`)

// buckets lists the registered uploads and the cursors.
func (d *deployment) buckets() (entries lines) {
	d.t.Helper()
	ctx := d.t.Context()
	for _, name := range []string{"NICL_UPLOADS", "NICL_CURSORS"} {
		bucket, err := d.js.KeyValue(ctx, name)
		must(d.t, err)
		keys, err := bucket.Keys(ctx)
		must(d.t, err)
		for _, key := range slices.Sorted(slices.Values(keys)) {
			entry, err := bucket.Get(ctx, key)
			must(d.t, err)
			entries.addf("%s %s %s", name, key, historyCursor.ReplaceAll(entry.Value(), nil))
		}
	}
	return entries
}
