package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/source/upload"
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
	list := report.NewSentOutcomes(os.Stdout, os.Stderr, jsonl)
	err := upload.OutcomesOfAll(ctx, db, files, func(sent *file.File, o *worksheet.Outcome) error {
		return list.Add(sent.Name, sent.Upload, o)
	})
	if err != nil {
		return errors.Join(err, list.Flush())
	}
	if err := list.Finish(); err != nil {
		return err
	}
	if list.Summary.Of(worksheet.Rejected) > 0 {
		return invalid.Err
	}
	return nil
}
