package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/source/upload"
	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// waitFlags are shared by send and delete.
type waitFlags struct {
	Wait    bool          `help:"Wait until workers have stored the result."`
	Timeout time.Duration `placeholder:"DURATION" help:"Give up waiting after this long, such as 5m. By default there is no limit."`
}

// hintAfter is how long a wait may last before it says what it waits for.
const hintAfter = 10 * time.Second

func (w waitFlags) await(ctx context.Context, client *stream.Client, db *sink.DB, last ...pipeline.Sent) error {
	if w.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, w.Timeout)
		defer cancel()
	}
	hint := time.AfterFunc(hintAfter, func() {
		fmt.Fprintln(os.Stderr, "Still waiting for a worker; `publisher status` shows the queue. It is safe to stop waiting.")
	})
	defer hint.Stop()
	err := pipeline.AwaitSent(ctx, client, db, last...)
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return fmt.Errorf("no worker finished within --timeout %v; what was sent is safe on the stream, and `publisher status` shows the queue", w.Timeout)
	}
	return err
}

// printOutcomes reports as nicl check does.
func printOutcomes(ctx context.Context, db *sink.DB, files file.Files, jsonl bool) error {
	out := bufio.NewWriter(os.Stdout)
	var summary report.Summary
	err := eachOutcomeOnce(ctx, db, files, func(opened *file.File, o *worksheet.Outcome) error {
		summary.Add(o)
		if jsonl {
			_, err := out.Write(append(o.AppendJSON(out.AvailableBuffer()), '\n'))
			return err
		}
		if o.Upload != opened.Upload { // its key was sent again since, and its line is that file's
			return report.Outcome(out, "", o)
		}
		return report.Outcome(out, opened.Name, o)
	})
	if err != nil {
		return errors.Join(err, out.Flush())
	}
	var totals io.Writer = os.Stdout
	if jsonl {
		totals = os.Stderr
	}
	if err := errors.Join(out.Flush(), summary.Print(totals)); err != nil {
		return err
	}
	if summary.Of(worksheet.Rejected) > 0 {
		return invalid.Err
	}
	return nil
}

// eachOutcomeOnce visits the outcomes of the files' rows. A row that several files
// hold, or one file in several versions, is one row.
func eachOutcomeOnce(ctx context.Context, db *sink.DB, files file.Files, visit func(*file.File, *worksheet.Outcome) error) error {
	seen, err := spill.NewTable(0)
	if err != nil {
		return err
	}
	defer seen.Close()
	var id []byte
	for _, opened := range files {
		mayRepeat := opened.Format == worksheet.Fulcrum || slices.ContainsFunc(files, func(other *file.File) bool {
			return other != opened && slices.Contains(other.Worksheets, opened.Worksheets[0])
		})
		err := upload.Outcomes(ctx, db, opened, func(o *worksheet.Outcome) error {
			if mayRepeat {
				id = fmt.Appendf(id[:0], "%s\x00%s\x00%s", o.Product, o.Table, o.RecordID)
				if before, err := seen.Set(spill.KeyOf(id), 1); err != nil || before != 0 {
					return err
				}
			}
			return visit(opened, o)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
