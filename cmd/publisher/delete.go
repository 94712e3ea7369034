package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"

	"github.com/niclstream/niclstream/cmd/internal/connect"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/upload"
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
	database, closeDatabase := c.Postgres.OnDemand()
	defer closeDatabase()
	deleted, err := upload.Deletion{Table: c.Table, Lab: c.Lab, Upload: c.Upload, IDs: c.IDs}.Send(ctx, client, database)
	if err != nil {
		return err
	}
	noun := "record"
	if c.Upload != "" {
		noun = "row"
	}
	fmt.Printf("deleted %s from %s\n", report.Count(deleted.Count, noun), report.Printable(deleted.Last.Table))
	if !c.Waiting.Wait {
		return nil
	}
	return c.Waiting.await(ctx, client, db, deleted.Last)
}
