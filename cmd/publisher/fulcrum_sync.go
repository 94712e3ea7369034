package main

import (
	"context"
	"errors"
	"log/slog"
	"os"

	"github.com/niclstream/niclstream/cmd/internal/connect"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/fulcrum"
)

type fulcrumSyncCommand struct {
	Form         []string `placeholder:"ID" help:"Sync only these forms; by default all that feed the published workbook."`
	Full         bool     `help:"Start again from the first record. Records already there stay as they are."`
	PageSize     int      `default:"250" placeholder:"N" help:"Records to ask for in one call; ${default} by default."`
	AllowDeletes int      `placeholder:"N" help:"Delete up to this many records of a form, even if that is a large share of it."`

	Fulcrum fulcrumFlags `embed:""`
	NATS    connect.NATS `embed:""`
}

func (*fulcrumSyncCommand) Help() string {
	return "Resumes where the last sync stopped, on any machine, so it is safe to interrupt and to run on a schedule. " +
		"It finds new, edited and restored records, and deletes those that Fulcrum's history says were deleted. " +
		"It stops and asks before deleting a large share of a form."
}

func (*fulcrumSyncCommand) Examples() string {
	return `NICL_FULCRUM_TOKEN_FILE=/run/secrets/fulcrum publisher fulcrum sync
publisher fulcrum sync --full --form 5d2a52a4-51d5-4397-83a0-f8206ee0fccf`
}

func (c *fulcrumSyncCommand) Run(ctx context.Context, log *slog.Logger) error {
	if c.PageSize < 1 {
		return errors.New("--page-size must be at least 1")
	}
	api, err := c.Fulcrum.client(log)
	if err != nil {
		return err
	}
	client, err := c.NATS.Open(ctx, log)
	if err != nil {
		return err
	}
	defer client.Close()
	syncer := fulcrum.Syncer{API: api, Stream: client, Log: log, PageSize: c.PageSize, Full: c.Full, AllowDeletes: c.AllowDeletes}
	return syncer.SyncAll(ctx, c.Form, func(formID string, result fulcrum.Result) {
		report.SyncedForm(os.Stdout, formID, result.Sent, result.Deleted, len(result.Refused), result.Through)
	})
}
