package main

import (
	"context"
	"fmt"
	"log/slog"
	"os"

	"github.com/niclstream/niclstream/cmd/internal/cli"
	"github.com/niclstream/niclstream/cmd/internal/connect"
	"github.com/niclstream/niclstream/cmd/internal/dev"
	"github.com/niclstream/niclstream/internal/admin"
	"github.com/niclstream/niclstream/worksheet"
)

type devFlags struct {
	Dev             bool   `help:"Run a NATS and a Postgres too, on loopback, and print their URLs. Your other commands find them without flags."`
	Workbook        string `placeholder:"DIR" help:"Publish this workbook at the start."`
	Pages           bool   `help:"Serve the web pages too, to this machine only and without a token, and print their address."`
	DataDir         string `placeholder:"DIR" help:"Keep the data here. Without it, all is discarded when the worker stops."`
	DevNATSPort     uint16 `name:"dev-nats-port" default:"4222" help:"Port of that NATS; a free one if it is taken or 0."`
	DevPostgresPort uint16 `default:"5433" help:"Port of that Postgres; a free one if it is taken or 0."`
	DevPagesPort    uint16 `default:"8080" help:"Port of those pages; a free one if it is taken or 0."`
}

// startDev starts the servers, and points the command's connections at them.
func (c *workerCommand) startDev(ctx context.Context, log *slog.Logger) (stop func(), err error) {
	if started, err := connect.AnnounceStart(); err == nil { // Announce tells of a failure.
		defer started()
	}
	var workbook *worksheet.Workbook
	if c.Dev.Workbook != "" {
		if workbook, err = admin.LoadWorkbook(c.Dev.Workbook, os.Stderr); err != nil {
			return nil, err
		}
	}
	if c.NATS.NATSURL != "" || c.Postgres.DatabaseURL != "" {
		log.Warn("--dev ignores NATS_URL and DATABASE_URL, but other commands obey them")
	}
	stack, err := dev.Start(ctx, dev.Options{
		DataDir: c.Dev.DataDir, NATSPort: int(c.Dev.DevNATSPort), PostgresPort: int(c.Dev.DevPostgresPort), Log: log,
	})
	if err != nil {
		return nil, err
	}
	c.NATS = connect.NATS{NATSURL: cli.Secret(stack.NATSURL)}
	c.Postgres = connect.Postgres{DatabaseURL: cli.Secret(stack.DatabaseURL)}
	if err := c.prepareDev(ctx, workbook, log); err != nil {
		stack.Close()
		return nil, err
	}
	if c.Dev.DataDir == "" {
		log.Warn("the data is discarded when this worker stops; --data-dir keeps it")
	}
	fmt.Printf("NATS_URL=%s\nDATABASE_URL=%s\n", stack.NATSURL, stack.DatabaseURL)
	stopPages := func() {}
	if c.Dev.Pages {
		if stopPages, err = c.servePages(ctx, log); err != nil {
			stack.Close()
			return nil, err
		}
	}
	withdraw, err := stack.Announce()
	if err != nil {
		log.Warn("other commands will need NATS_URL and DATABASE_URL", "error", err)
		withdraw = func() {}
	}
	return func() {
		withdraw()
		stopPages()
		stack.Close()
	}, nil
}

// prepareDev makes the stack fit for use before any other command can find it.
func (c *workerCommand) prepareDev(ctx context.Context, workbook *worksheet.Workbook, log *slog.Logger) error {
	db, err := c.Postgres.Open(ctx)
	if err != nil {
		return err
	}
	defer db.Close()
	if err := db.Migrate(ctx); err != nil || workbook == nil {
		return err
	}
	client, err := c.NATS.Open(ctx, log)
	if err != nil {
		return err
	}
	defer client.Close()
	if _, _, err = admin.PublishWorkbook(ctx, client, workbook, admin.PublishOptions{}); err == nil {
		_, err = admin.PublishDataset(ctx, client, c.Dev.Workbook)
	}
	return err
}
