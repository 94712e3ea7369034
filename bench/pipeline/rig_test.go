package pipeline

import (
	"context"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/niclstream/niclstream/internal/eventually"
	"github.com/niclstream/niclstream/internal/retry"
	"github.com/niclstream/niclstream/internal/survey"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/localnats"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/sink/localpg"
	"github.com/niclstream/niclstream/worksheet"
)

var (
	records = flag.Int("records", 200_000, "how many records a throughput run has")
	binDir  = flag.String("bin", "../../bin", "the folder with the built worker and publisher")
)

// A setup describes one run.
type setup struct {
	workbook   fs.FS
	syncAlways bool
	// compressed has the broker compress the streams of inputs and outcomes.
	compressed bool
	// emptyLoop, if not 0, runs the empty loop with this batch size in place of the worker.
	emptyLoop int
}

// A rig is fresh servers with one consuming process. Postgres has its default
// settings, and syncs each commit.
type rig struct {
	*pipelinetest.Stack
	b        *testing.B
	process  *exec.Cmd
	storeDir string
	// isEmptyLoop tells that the process keeps no ledger, so only the stream knows when it is done.
	isEmptyLoop bool
}

// with calls measure once the process has carried a first record.
func (s setup) with(b *testing.B, measure func(*rig)) {
	b.Helper()
	debug.FreeOSMemory()                       // of the last run's broker
	dir, err := os.MkdirTemp("", "nicl-bench") //nolint:usetesting // gigabytes must not outlive the run
	must(b, err)
	defer os.RemoveAll(dir)
	broker, err := localnats.Start(localnats.Options{StoreDir: dir, SyncAlways: s.syncAlways})
	must(b, err)
	defer broker.Stop()
	postgres, err := localpg.Start(b.Context(), localpg.Options{})
	must(b, err)
	defer postgres.Close()
	r := &rig{Stack: pipelinetest.On(b, broker.URL(), postgres.URL("postgres")), b: b, storeDir: dir, isEmptyLoop: s.emptyLoop > 0}
	defer r.Stream.Close()
	r.Publish(s.workbook)
	if s.compressed {
		r.compress(stream.Inputs)
		r.compress(stream.Outcomes)
		must(b, broker.Restart()) // Only then does the change count.
		eventually.True(b, "the connection", func() bool { return r.Stream.Ping(b.Context()) == nil })
	}

	r.process = r.command("worker", "--listen", "127.0.0.1:0")
	if s.emptyLoop > 0 {
		r.process.Path, err = os.Executable()
		must(b, err)
		r.process.Env = append(r.process.Env, fmt.Sprint(emptyLoopVariable, "=", s.emptyLoop))
	}
	must(b, r.process.Start())
	defer func() { _, _ = r.process.Process.Kill(), r.process.Wait() }()
	r.Send(row(survey.Quadrats, -1, rowsOf(b, survey.Quadrats)[0]))
	r.awaitDone()
	measure(r)
}

func (r *rig) compress(streamName string) {
	s, err := r.Stream.JetStream().Stream(r.b.Context(), streamName)
	must(r.b, err)
	config := s.CachedInfo().Config
	config.Compression = jetstream.S2Compression
	_, err = r.Stream.JetStream().UpdateStream(r.b.Context(), config)
	must(r.b, err)
}

// awaitDone waits until the process has carried all that was sent.
func (r *rig) awaitDone() {
	ctx, cancel := context.WithTimeout(r.b.Context(), 20*time.Minute)
	defer cancel()
	if !r.isEmptyLoop {
		must(r.b, pipeline.AwaitIdle(ctx, r.Stream, r.DB))
		return
	}
	pauses := retry.Backoff{First: 2 * time.Millisecond, Max: 100 * time.Millisecond, Factor: 1.5}
	must(r.b, retry.Until(ctx, pauses, func() (bool, error) { return r.Stream.Drained(ctx) }))
}

func (r *rig) command(program string, args ...string) *exec.Cmd {
	command := exec.Command(filepath.Join(*binDir, program), args...)
	command.Env = append(os.Environ(), "NATS_URL="+r.NATSURL, "DATABASE_URL="+r.DatabaseURL, "NICL_LOG_LEVEL=warn")
	command.Stderr = os.Stderr
	return command
}

// preloadWith has fill load the stream while the process is held still.
func (r *rig) preloadWith(fill func()) {
	r.awaitDone() // A worker that is held still in a batch would time out.
	must(r.b, r.process.Process.Signal(syscall.SIGSTOP))
	time.Sleep(1100 * time.Millisecond) // until its open pull has expired
	fill()
	syscall.Sync()
	must(r.b, r.process.Process.Signal(syscall.SIGCONT))
}

func (r *rig) preload(all messages) (count int) {
	r.preloadWith(func() { count = r.sendAll(all) })
	return count
}

func (r *rig) sendAll(all messages) (count int) {
	sender := r.Stream.NewSender()
	for m := range all {
		must(r.b, sender.Send(r.b.Context(), &m))
		count++
	}
	_, err := sender.Flush(r.b.Context())
	must(r.b, err)
	return count
}

// A drain is how a backlog went.
type drain struct {
	perSecond, seconds float64
	peakMB             float64
	records            int
	cost               cost
}

// drain times a backlog until every outcome is stored and published, and
// checks that a worker gave them the status wanted.
func (s setup) drain(b *testing.B, all messages, want worksheet.Status) (d drain) {
	b.Helper()
	s.with(b, func(r *rig) {
		var before cost
		r.preloadWith(func() {
			d.records = r.sendAll(all)
			before = r.cost()
		})
		started := time.Now()
		r.awaitDone()
		d.seconds = time.Since(started).Seconds()
		d.perSecond, d.peakMB, d.cost = float64(d.records)/d.seconds, r.peakMB(), r.cost().since(before)
		if s.emptyLoop == 0 {
			r.check(want, d.records)
		}
	})
	return d
}

func (r *rig) check(status worksheet.Status, want int) {
	counts, err := r.DB.Counts(r.b.Context(), sink.Filter{Status: status}, time.Time{})
	must(r.b, err)
	got := 0
	for _, count := range counts {
		got += int(count.Records)
	}
	if got < want {
		r.b.Fatalf("%d of %d records are %s", got, want, status)
	}
}

// peakMB is the most memory that the process has had resident; 0 off Linux.
func (r *rig) peakMB() float64 {
	megabytes, err := peakMBOf(r.process.Process.Pid)
	must(r.b, err)
	return megabytes
}

func peakMBOf(pid int) (megabytes float64, err error) {
	if runtime.GOOS != "linux" {
		return 0, nil
	}
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if err != nil {
		return 0, err
	}
	_, peak, _ := strings.Cut(string(status), "VmHWM:")
	_, err = fmt.Sscan(peak, &megabytes)
	return megabytes * 1024 / 1e6, err
}
