package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"

	"github.com/niclstream/niclstream/cmd/internal/connect"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/upload"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
)

func init() { app.Add("delete", "Delete records, or a whole upload.", &deleteCommand{}) }

type deleteCommand struct {
	IDs []string `arg:"" optional:"" name:"id" help:"The record_id of each record to delete."`

	Table   string    `required:"" placeholder:"[PRODUCT/]TABLE" help:"The table to delete from. One that the workbook lacks needs its product."`
	Upload  string    `placeholder:"NAME" help:"Delete every row of this upload."`
	Lab     string    `placeholder:"LAB" help:"The lab whose upload it is."`
	Waiting waitFlags `embed:""`

	NATS     connect.NATS     `embed:""`
	Postgres connect.Postgres `embed:""`
}

func (*deleteCommand) Help() string {
	return `The deletion goes through the stream, so it takes in rows that are still queued, and a replay repeats it.
What was typed stays on the stream, and sending a file again brings its rows back. If an ID or the upload is
unknown, nothing is deleted, and the exit status is 1.`
}

func (*deleteCommand) Examples() string {
	return `publisher delete --table moisture --lab soil-lab --upload moisture.xlsx
publisher delete --table cores --wait 6176d537-2c4c-4bc7-a50c-2ff22ca5f854`
}

// Validate is kong's hook for flags that depend on one another.
func (c *deleteCommand) Validate() error {
	if (c.Upload == "") == (len(c.IDs) == 0) {
		return errors.New("give either --upload or the IDs of records")
	}
	return nil
}

func (c *deleteCommand) Run(ctx context.Context, log *slog.Logger) error {
	client, err := c.NATS.Open(ctx, log)
	if err != nil {
		return err
	}
	defer client.Close()
	var db *sink.DB
	if c.Waiting.Wait {
		if db, err = c.Postgres.Open(ctx); err != nil {
			return fmt.Errorf("--wait needs the database: %w", err)
		}
		defer db.Close()
	}
	workbook, _, err := client.Follow().Current(ctx)
	if err != nil {
		return err
	}
	table, err := upload.FindTable(ctx, client, workbook, c.Table)
	if err != nil {
		return err
	}
	deleted, last, err := c.delete(ctx, client, table)
	if err != nil {
		return err
	}
	fmt.Printf("deleted %s from %s\n", deleted, report.Printable(table.Table()))
	if !c.Waiting.Wait {
		return nil
	}
	return c.Waiting.await(ctx, client, db, last)
}

func (c *deleteCommand) delete(ctx context.Context, client *stream.Client, table upload.Table) (string, pipeline.Sent, error) {
	if c.Upload != "" {
		rows, last, err := upload.Delete(ctx, client, upload.Upload{Table: table, Lab: c.Lab, Name: c.Upload})
		return report.Count(rows, "row"), last, err
	}
	// The database is opened only for IDs that the stream does not show.
	var db *sink.DB
	defer func() {
		if db != nil {
			db.Close()
		}
	}()
	ids := slices.Compact(slices.Sorted(slices.Values(c.IDs)))
	last, err := upload.DeleteRecords(ctx, client, table, ids, func(ctx context.Context) (_ *sink.DB, err error) {
		if db == nil && c.Postgres.Configured() {
			db, err = c.Postgres.Open(ctx)
		}
		return db, err
	})
	return report.Count(len(ids), "record"), last, err
}
