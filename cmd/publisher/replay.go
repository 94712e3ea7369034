package main

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"time"

	"github.com/niclstream/niclstream/cmd/internal/connect"
	"github.com/niclstream/niclstream/internal/admin"
	"github.com/niclstream/niclstream/internal/report/console"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

func init() {
	app.Add("replay", "Have the workers reprocess records from the stream, or show what that would change.", &replayCommand{})
}

type replayCommand struct {
	Table     string `help:"Replay only this table, as [PRODUCT/]TABLE."`
	Since     moment `help:"Replay what the stream got at or after this time: 2026-03-01, 2026-03-01T08:00:00Z, or 36h ago as 36h." placeholder:"TIME"`
	Until     moment `help:"Replay what the stream got before this time." placeholder:"TIME"`
	DryRun    bool   `help:"Write nothing; show what would change." xor:"mode"`
	Workbook  string `help:"With --dry-run, try the draft workbook in this folder." placeholder:"DIR" env:"NICL_DRAFT_WORKBOOK"`
	Republish bool   `help:"Also publish the outcomes that do not change, to refill a lost NICL_OUT." xor:"mode"`
	Cancel    bool   `help:"End the running replay where it is." xor:"mode"`

	Servers connect.Servers `embed:""`
}

func (*replayCommand) Help() string {
	return "The replay runs in the workers, beside live traffic. It goes on if this command is interrupted; " +
		"run the command again to watch it."
}

func (*replayCommand) Examples() string {
	return `publisher replay --dry-run --workbook draft/
publisher replay --table ltr_massdata_in --since 2026-03-01
publisher replay --republish
publisher replay`
}

func (c *replayCommand) Validate() error {
	since, until := time.Time(c.Since), time.Time(c.Until)
	switch {
	case c.Workbook != "" && !c.DryRun:
		return errors.New("--workbook needs --dry-run; to replay under it, first run `publisher workbook DIR`")
	case !until.IsZero() && !since.Before(until):
		return errors.New("--since must be before --until")
	}
	return nil
}

func (c *replayCommand) Run(ctx context.Context, log *slog.Logger) error {
	client, db, closeBoth, err := c.Servers.Open(ctx, log)
	if err != nil {
		return err
	}
	defer closeBoth()
	request := admin.ReplayRequest{Table: c.Table, Since: time.Time(c.Since), Until: time.Time(c.Until), Republish: c.Republish}
	switch {
	case c.Cancel:
		replay, err := pipeline.CancelReplay(ctx, client, db)
		if err != nil {
			return err
		}
		return console.Cancelled(os.Stdout, replay)
	case c.DryRun:
		return c.dryRun(ctx, client, db, request)
	}
	watch := &console.ReplayWatch{Notes: os.Stderr}
	replay, err := admin.Replay(ctx, client, db, request, watch)
	watch.Close()
	if err != nil {
		return err
	}
	return console.Replayed(os.Stdout, replay)
}

func (c *replayCommand) dryRun(ctx context.Context, client *stream.Client, db *sink.DB, request admin.ReplayRequest) (err error) {
	var draft *worksheet.Workbook
	if c.Workbook != "" {
		if draft, err = admin.LoadWorkbook(c.Workbook, os.Stderr); err != nil {
			return err
		}
	}
	progress := console.NewProgress(os.Stderr, -1)
	forecast, err := admin.DryRun(ctx, client, db, request, draft, progress.Set)
	progress.Close()
	if err != nil {
		return err
	}
	return console.Forecast(os.Stdout, forecast)
}
