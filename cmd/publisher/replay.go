package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"time"

	"github.com/niclstream/niclstream/cmd/internal/connect"
	"github.com/niclstream/niclstream/internal/admin/release"
	"github.com/niclstream/niclstream/internal/admin/replay"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

func init() {
	app.Add("replay", "Have the workers reprocess records from the stream, or show what that would change.", &replayCommand{})
}

type replayCommand struct {
	Table    string        `help:"Replay only this table, as [PRODUCT/]TABLE."`
	Since    replay.Moment `help:"Replay what the stream got at or after this time: 2026-03-01, 2026-03-01T08:00:00Z, or 36h ago as 36h." placeholder:"TIME"`
	Until    replay.Moment `help:"Replay what the stream got before this time." placeholder:"TIME"`
	DryRun   bool          `help:"Write nothing; show what would change." xor:"mode"`
	Workbook string        `help:"With --dry-run, try the draft workbook in this folder." placeholder:"DIR" env:"NICL_DRAFT_WORKBOOK"`
	Cancel   bool          `help:"End the running replay where it is." xor:"mode"`

	NATS     connect.NATS     `embed:""`
	Postgres connect.Postgres `embed:""`
}

func (*replayCommand) Help() string {
	return "The replay runs in the workers, beside live traffic. It goes on if this command is interrupted; " +
		"run the command again to watch it."
}

func (*replayCommand) Examples() string {
	return `publisher replay --dry-run --workbook draft/
publisher replay --table ltr_massdata_in --since 2026-03-01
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
	client, err := c.NATS.Open(ctx, log)
	if err != nil {
		return err
	}
	defer client.Close()
	db, err := c.Postgres.Open(ctx)
	if err != nil {
		return err
	}
	defer db.Close()
	if c.Cancel {
		return replay.Cancel(ctx, client, db, os.Stdout)
	}
	workbook, err := c.workbook(ctx, client)
	if err != nil {
		return err
	}
	scope := sink.Scope{Since: time.Time(c.Since), Until: time.Time(c.Until)}
	if c.Table != "" {
		sheet, err := workbook.Find(c.Table)
		if err != nil {
			return err
		}
		scope.Product, scope.Table = sheet.Product(), sheet.Table()
	}
	if !c.DryRun {
		return replay.Run(ctx, client, db, scope, os.Stdout, os.Stderr)
	}
	progress := replay.NewProgress(os.Stderr, -1)
	forecast, err := pipeline.DryRun(ctx, client, db, workbook, scope, progress.Set)
	progress.Close()
	if err != nil {
		return fmt.Errorf("dry run: %w", err)
	}
	return replay.PrintForecast(os.Stdout, forecast)
}

func (c *replayCommand) workbook(ctx context.Context, client *stream.Client) (*worksheet.Workbook, error) {
	if c.Workbook != "" {
		return release.Load(c.Workbook, os.Stderr)
	}
	workbook, _, err := client.Follow().Current(ctx)
	return workbook, err
}
