package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/niclstream/niclstream/cmd/internal/connect"
	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/fulcrum/feed"
	"github.com/niclstream/niclstream/worksheet"
)

type fulcrumSyncCommand struct {
	Form     []string `placeholder:"ID" help:"Sync only these forms; by default all that feed the published workbook."`
	Full     bool     `help:"Start again from the first record. Records already there stay as they are."`
	PageSize int      `default:"250" placeholder:"N" help:"Records to ask for in one call; ${default} by default."`

	Fulcrum fulcrumFlags `embed:""`
	NATS    connect.NATS `embed:""`
}

func (*fulcrumSyncCommand) Help() string {
	return "Resumes where the last sync stopped, on any machine, so it is safe to interrupt and to run on a schedule. " +
		"It finds new, edited and restored records; only webhooks tell of deleted ones."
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
	workbook, _, err := client.Follow().Current(ctx)
	if err != nil {
		return err
	}
	ids, err := c.formIDs(workbook)
	if err != nil {
		return err
	}
	syncer := feed.Syncer{API: api, Stream: client, Log: log, PageSize: c.PageSize, Full: c.Full}
	var failed, refused []error
	for _, id := range ids {
		result, err := syncer.Sync(ctx, workbook, id)
		printSync(id, result)
		if ctx.Err() != nil {
			return errors.New("interrupted; the next sync resumes from here")
		}
		if refused = append(refused, result.Refused...); err != nil {
			failed = append(failed, fmt.Errorf("form %s: %w", id, err))
		}
	}
	if failed != nil {
		return errors.Join(append(failed, refused...)...)
	}
	return invalid.Mark(errors.Join(refused...))
}

func (c *fulcrumSyncCommand) formIDs(workbook *worksheet.Workbook) ([]string, error) {
	all := feed.FormIDs(workbook)
	if len(all) == 0 {
		return nil, errors.New("no table of the published workbook has a fulcrumForm")
	}
	for _, id := range c.Form {
		if !slices.Contains(all, id) {
			return nil, fmt.Errorf("form %q feeds no table of the published workbook; these do: %s", id, strings.Join(all, ", "))
		}
	}
	if len(c.Form) > 0 {
		return c.Form, nil
	}
	return all, nil
}

func printSync(formID string, result feed.Result) {
	line := fmt.Sprintf("form %s: %d sent", report.Printable(formID), result.Sent)
	if n := len(result.Refused); n > 0 {
		line += fmt.Sprintf(", %d refused", n)
	}
	if !result.Through.IsZero() {
		line += ", through " + result.Through.Format(time.RFC3339)
	}
	fmt.Println(line)
}
