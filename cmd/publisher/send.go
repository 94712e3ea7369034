package main

import (
	"context"
	"fmt"
	"log/slog"
	"os"

	"github.com/niclstream/niclstream/cmd/internal/cli"
	"github.com/niclstream/niclstream/cmd/internal/connect"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/source/upload"
	"github.com/niclstream/niclstream/sink"
)

func init() { app.Add("send", "Send files of records.", &sendCommand{}) }

type sendCommand struct {
	Files []string `arg:"" name:"file" help:"CSV or other text, XLSX, XLS, ODS, JSON Lines or saved Fulcrum JSON, plain, gzip or zip; - for standard input."`

	Reading cli.FileFlags `embed:""`
	Replace bool          `xor:"mode" help:"Make the file all that its upload holds, deleting the upload's other rows."`
	Append  bool          `xor:"mode" help:"Add the file's rows to those of its upload."`
	Waiting waitFlags     `embed:""`
	Format  string        `enum:"text,jsonl" default:"text" help:"How --wait prints outcomes: text (what is wrong) or jsonl (all of them)."`

	NATS     connect.NATS     `embed:""`
	Postgres connect.Postgres `embed:""`
}

func (*sendCommand) Help() string {
	return `An upload is a lab, a table and a name. Sending it again is harmless, so a send that was interrupted can
simply be run again. Other content under the same name needs --replace or --append.

Every file is read through before any is sent. The exit status is 1 if a file is refused, or if --wait finds a
rejected row.`
}

func (*sendCommand) Examples() string {
	return `publisher send --wait cores.csv moisture.xlsx
publisher send --lab soil-lab --replace moisture.xlsx
publisher send --table moisture --upload june --date-order dmy - < export.csv`
}

func (c *sendCommand) Run(ctx context.Context, log *slog.Logger) error {
	client, err := c.NATS.Open(ctx, log)
	if err != nil {
		return err
	}
	defer client.Close()
	var db *sink.DB
	openDB, closeDB := c.Postgres.OnDemand()
	defer closeDB()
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
	options := c.Reading.Options()
	if options.Mappings, err = upload.Mappings(ctx, client, options.Lab); err != nil {
		return err
	}
	files, err := file.OpenAll(ctx, workbook, c.Files, options, os.Stderr)
	if err != nil {
		return upload.NothingSent(err)
	}
	defer files.Close()
	files.PrintWarnings(os.Stderr)

	sendLog := report.SendLog{Out: os.Stdout, Notes: os.Stderr}
	if c.Format == "jsonl" {
		sendLog.Out = os.Stderr
	}
	last, err := upload.SendAll(ctx, client, openDB, c.mode(), files, sendLog)
	if err != nil || !c.Waiting.Wait {
		return err
	}
	if err := c.Waiting.await(ctx, client, db, last...); err != nil {
		return err
	}
	return printOutcomes(ctx, db, files, c.Format == "jsonl")
}

func (c *sendCommand) mode() upload.Mode {
	switch {
	case c.Replace:
		return upload.Replace
	case c.Append:
		return upload.Append
	}
	return upload.Refuse
}
