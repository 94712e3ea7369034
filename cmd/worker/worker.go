package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/niclstream/niclstream/cmd/internal/cli"
	"github.com/niclstream/niclstream/cmd/internal/connect"
	"github.com/niclstream/niclstream/cmd/internal/service"
	"github.com/niclstream/niclstream/internal/memory"
	"github.com/niclstream/niclstream/pipeline"
)

const maxBatchSize = 10_000

type workerCommand struct {
	Only      []string      `placeholder:"PRODUCT[/TABLE]" help:"Work only on these tables, in a pool of their own. May be repeated."`
	Listen    string        `placeholder:"HOST:PORT" help:"Serve /metrics, /healthz and /readyz here; by default 127.0.0.1:9464, or a free port if that is taken."`
	BatchSize int           `default:"1000" help:"Most messages that share a transaction."`
	AckWait   time.Duration `default:"15s" help:"How long a dead worker's messages wait for another. The worker that creates a pool sets it."`

	Dev      devFlags         `embed:"" group:"Development:"`
	NATS     connect.NATS     `embed:""`
	Postgres connect.Postgres `embed:""`
}

func (*workerCommand) Examples() string {
	return `worker --dev --pages --workbook survey/workbook --data-dir survey/data
NATS_URL=nats://broker:4222 DATABASE_URL=postgres://nicl@db/nicl worker
worker --only DP0.10033.001/ltr_massdata_in --listen :9465`
}

// Validate is kong's hook for checking the flags together.
func (c *workerCommand) Validate() error {
	switch {
	case c.BatchSize < 1 || c.BatchSize > maxBatchSize:
		return fmt.Errorf("--batch-size is %d; it must be from 1 to %d", c.BatchSize, maxBatchSize)
	case c.AckWait < time.Second:
		return fmt.Errorf("--ack-wait is %s; it must be at least 1s", c.AckWait)
	case !c.Dev.Dev && c.Dev.Workbook != os.Getenv("NICL_WORKBOOK"): // The variable may be meant for nicl check.
		return errors.New(`--workbook needs --dev; a deployment gets its workbook from "publisher workbook DIR"`)
	case !c.Dev.Dev && c.Dev.DataDir != "":
		return errors.New("--data-dir needs --dev")
	case !c.Dev.Dev && c.Dev.Pages:
		return errors.New(`--pages needs --dev; a deployment gets its pages from "publisher serve"`)
	}
	return nil
}

func (c *workerCommand) Run(ctx context.Context, log *slog.Logger) error {
	err := c.run(ctx, log)
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		return nil // A stop is no failure, even during the start.
	}
	return err
}

func (c *workerCommand) run(ctx context.Context, log *slog.Logger) error {
	if c.Dev.Dev {
		stop, err := c.startDev(ctx, log)
		if err != nil {
			return err
		}
		defer stop()
	} else {
		go memory.Tune(ctx, log)
	}

	c.NATS.Config.AckWait = c.AckWait
	client, err := c.NATS.OpenPatiently(ctx, log)
	if err != nil {
		return err
	}
	defer client.Close()
	db, err := c.Postgres.OpenPatiently(ctx)
	if err != nil {
		return err
	}
	defer db.Close()

	var worker *pipeline.Worker
	server := service.New(log, func(context.Context) error { return worker.Ready() })
	worker = pipeline.NewWorker(pipeline.Config{
		Stream: client, DB: db, Only: c.Only, BatchSize: c.BatchSize, Log: log, Metrics: server.Metrics,
	})
	registerProcessMetrics(server.Metrics, worker.Ready)

	log.Info("started", "version", cli.Version())
	parts, ctx := errgroup.WithContext(ctx)
	parts.Go(func() error { return serve(ctx, server, c.Listen) })
	parts.Go(func() error { return worker.Run(ctx) })
	if err := parts.Wait(); err != nil {
		return err
	}
	log.Info("stopped")
	return nil
}
