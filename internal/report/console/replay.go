package console

import (
	"fmt"
	"io"
	"os"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
)

// idleHint is how long a replay may stand at its start before the user is told why it might.
const idleHint = 10 * time.Second

// A ReplayWatch shows how a replay goes. It is an [admin.ReplayWatcher], and must be closed.
type ReplayWatch struct {
	Notes *os.File

	progress Progress
	hint     *time.Timer // nil until the replay has started
	moved    atomic.Bool
}

// Started draws the bar.
func (w *ReplayWatch) Started(messages int, resumed bool) {
	if resumed {
		fmt.Fprintln(w.Notes, "This replay is already running; waiting for it.")
	}
	w.hint = time.AfterFunc(idleHint, func() {
		if !w.moved.Load() {
			fmt.Fprintln(w.Notes, "No worker has taken up the replay yet. Is one running?")
		}
	})
	w.progress = NewProgress(w.Notes, messages)
}

// Advanced moves the bar.
func (w *ReplayWatch) Advanced(done int) {
	w.moved.Store(done > 0)
	w.progress.Set(done)
}

// Close removes the bar.
func (w *ReplayWatch) Close() {
	if w.hint != nil {
		w.hint.Stop()
		w.progress.Close()
	}
}

// Truncated warns that the stream has lost messages.
func (w *ReplayWatch) Truncated(extent stream.Extent) {
	start := "it is now empty"
	if extent.Messages > 0 {
		start = "it now starts at " + extent.FirstTime.UTC().Format(time.RFC3339)
	}
	fmt.Fprintf(w.Notes, "Warning: retention or a purge has removed %s from the stream; %s. "+
		"Their records are judged again from the input that Postgres keeps, and an empty database can't get them back.\n",
		report.Count(int(extent.Removed), "message"), start)
}

// WrittenOff warns that records are lost for good.
func (w *ReplayWatch) WrittenOff(messages int) {
	fmt.Fprintf(w.Notes, "Warning: this database never stored %s of those. The workers now go on without them; send them again.\n",
		report.Count(messages, "message"))
}

// Replayed prints what a finished replay changed.
func Replayed(out io.Writer, replay *sink.Replay) error {
	if _, err := fmt.Fprintf(out, "Replayed %s.\n", report.Count(int(replay.Messages), "message")); err != nil {
		return err
	}
	return printChanges(out, replay)
}

// Cancelled prints what a cancelled replay had changed. replay is nil if none was running.
func Cancelled(out io.Writer, replay *sink.Replay) error {
	if replay == nil {
		_, err := fmt.Fprintln(out, "No replay is running.")
		return err
	}
	if _, err := fmt.Fprintln(out, "The replay is cancelled. What it changed stays."); err != nil {
		return err
	}
	return printChanges(out, replay)
}

// A Progress is a bar that shows only on a terminal.
type Progress struct{ bar *progressbar.ProgressBar }

// NewProgress starts a bar; a total of -1 is unknown.
func NewProgress(terminal *os.File, total int) Progress {
	return Progress{progressbar.NewOptions(total,
		progressbar.OptionSetWriter(terminal), progressbar.OptionSetVisibility(term.IsTerminal(int(terminal.Fd()))),
		progressbar.OptionSetDescription("replaying"), progressbar.OptionShowCount(),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())}
}

// Set moves the bar.
func (p Progress) Set(done int) { _ = p.bar.Set(done) }

// Close removes the bar.
func (p Progress) Close() { _ = p.bar.Finish() }
