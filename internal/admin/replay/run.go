package replay

import (
	"context"
	"fmt"
	"io"
	"os"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
)

// idleHint is how long a replay may stand at its start before the user is told why it might.
const idleHint = 10 * time.Second

// Run starts a replay or joins the one that is running, waits, and prints what changed.
func Run(ctx context.Context, client *stream.Client, db *sink.DB, scope sink.Scope, out io.Writer, notes *os.File) error {
	extent, err := client.Extent(ctx)
	if err != nil {
		return err
	}
	if extent.Removed > 0 {
		warnOfRetention(notes, extent)
	}
	replay, resumed, err := pipeline.StartReplay(ctx, client, db, scope)
	if err != nil {
		return err
	}
	if resumed {
		fmt.Fprintln(notes, "This replay is already running; waiting for it.")
	}
	var moved atomic.Bool
	defer time.AfterFunc(idleHint, func() {
		if !moved.Load() {
			fmt.Fprintln(notes, "No worker has taken up the replay yet. Is one running?")
		}
	}).Stop()
	progress := NewProgress(notes, int(replay.Messages))
	replay, err = pipeline.AwaitReplay(ctx, client, db, replay.ID, func(done uint64) {
		moved.Store(done > 0)
		progress.Set(int(done))
	})
	progress.Close()
	if err != nil {
		return fmt.Errorf("%w; the replay goes on, and the same command waits for it again", err)
	}
	if _, err := fmt.Fprintf(out, "Replayed %s.\n", report.Count(int(replay.Messages), "message")); err != nil {
		return err
	}
	return PrintReport(out, replay)
}

func warnOfRetention(notes io.Writer, extent stream.Extent) {
	start := "it is now empty"
	if extent.Messages > 0 {
		start = "it now starts at " + extent.FirstTime.UTC().Format(time.RFC3339)
	}
	fmt.Fprintf(notes, "Warning: retention or a purge has removed %s from the stream; %s. "+
		"Their records are judged again from the input that Postgres keeps, and an empty database can't get them back.\n",
		report.Count(int(extent.Removed), "message"), start)
}

// Cancel ends the running replay, and prints what it had changed.
func Cancel(ctx context.Context, client *stream.Client, db *sink.DB, out io.Writer) error {
	replay, err := pipeline.CancelReplay(ctx, client, db)
	if err != nil {
		return err
	}
	if replay == nil {
		_, err = fmt.Fprintln(out, "No replay is running.")
		return err
	}
	if _, err := fmt.Fprintln(out, "The replay is cancelled. What it changed stays."); err != nil {
		return err
	}
	return PrintReport(out, replay)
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
