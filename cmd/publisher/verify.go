package main

import (
	"context"
	"log/slog"
	"os"

	"github.com/niclstream/niclstream/cmd/internal/connect"
	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/report/console"
	"github.com/niclstream/niclstream/pipeline"
)

func init() {
	app.Add("verify", "Compare Postgres with the stream, and name what differs.", &verifyCommand{})
}

type verifyCommand struct {
	Format string `enum:"text,jsonl" default:"text" help:"Output: text, with the first differences of each table, or jsonl, with all."`

	Servers connect.Servers `embed:""`
}

func (*verifyCommand) Help() string {
	return "It reads the whole stream, judges each stored record again, and changes nothing. It needs no worker, and may run " +
		"beside live traffic. The exit status is 0 if the two agree, and 1 if they differ."
}

func (*verifyCommand) Examples() string {
	return `publisher verify
publisher verify --format jsonl > differences.jsonl`
}

func (c *verifyCommand) Run(ctx context.Context, log *slog.Logger) error {
	client, db, closeBoth, err := c.Servers.Open(ctx, log)
	if err != nil {
		return err
	}
	defer closeBoth()
	list := console.NewDifferences(os.Stdout, os.Stderr, c.Format == "jsonl")
	verification, err := pipeline.Verify(ctx, client, db, list.Add)
	if err != nil {
		return err
	}
	if err := list.Finish(verification); err != nil || verification.Agrees() {
		return err
	}
	return invalid.Err
}
