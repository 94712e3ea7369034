package main

import (
	"context"
	"encoding/json"
	"log/slog"
	"os"

	"github.com/niclstream/niclstream/cmd/internal/connect"
	"github.com/niclstream/niclstream/internal/admin"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/report/console"
)

func init() {
	app.Add("status", "Show the workbook, the lag, and the counts of each table.", &statusCommand{})
}

type statusCommand struct {
	Format string `enum:"text,json,jsonl" default:"text" help:"Output: text, or json (or jsonl) for one object on one line."`

	Servers connect.Servers `embed:""`
}

func (*statusCommand) Help() string {
	return `QUEUED counts the messages that workers have yet to finish.
OUTDATED counts the records whose table's rules have changed since they were judged; "publisher replay" brings them up to date.`
}

func (*statusCommand) Examples() string {
	return `publisher status
publisher status --format json | jq .settled`
}

func (c *statusCommand) Run(ctx context.Context, log *slog.Logger) error {
	client, db, closeBoth, err := c.Servers.Open(ctx, log)
	if err != nil {
		return err
	}
	defer closeBoth()
	status, err := admin.ReadStatus(ctx, client, db)
	if err != nil {
		return err
	}
	if c.Format != "text" {
		return json.NewEncoder(report.PrintableJSON(os.Stdout)).Encode(status)
	}
	return console.Status(os.Stdout, status)
}
