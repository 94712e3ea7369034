package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strings"

	"github.com/niclstream/niclstream/cmd/internal/cli"
	"github.com/niclstream/niclstream/cmd/internal/connect"
	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/source/upload"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

func init() { app.Add("send", "Send files of records.", &sendCommand{}) }

type sendCommand struct {
	Files []string `arg:"" name:"file" help:"CSV, TSV, XLSX, JSON Lines or saved Fulcrum JSON; - for standard input."`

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
	files, err := file.OpenAll(ctx, workbook, c.Files, c.Reading.Options(), os.Stderr)
	if err != nil {
		return nothingSent(err)
	}
	defer files.Close()
	files.PrintWarnings(os.Stderr)

	last, err := c.send(ctx, client, files)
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

func (c *sendCommand) send(ctx context.Context, client *stream.Client, files file.Files) ([]pipeline.Sent, error) {
	plans, err := upload.Prepare(ctx, client, c.mode(), files...)
	if err != nil {
		return nil, nothingSent(err)
	}
	var out io.Writer = os.Stdout
	if c.Format == "jsonl" {
		out = os.Stderr
	}
	var last []pipeline.Sent
	for _, plan := range plans {
		name := report.Printable(plan.File.Name)
		receipt, err := plan.Send(ctx, func(effect upload.Effect) {
			fmt.Fprintf(os.Stderr, "%s: --replace will delete %s of the upload's %s\n",
				name, report.Count(effect.Others, "row"), report.Number(effect.Others+effect.Shared))
		})
		if errors.Is(err, invalid.Err) {
			return nil, err
		} else if err != nil {
			fmt.Fprintf(os.Stderr, "%s may be partly sent; run the same command again to finish\n", name)
			return nil, err
		}
		last = append(last, receipt.Last...)
		fmt.Fprintf(out, "%s: %s\n", name, describeSend(plan.File, receipt))
		if receipt.Twin != nil {
			fmt.Fprintf(os.Stderr, "%s: warning: %s has the same rows, so each is now stored twice; "+
				"unless that is meant, remove one with `publisher delete --upload`\n", name, report.Printable(receipt.Twin.String()))
		}
	}
	return last, nil
}

func describeSend(opened *file.File, receipt upload.Receipt) string {
	var tables []string
	for _, table := range opened.Worksheets {
		tables = append(tables, report.Printable(table.Table()))
	}
	noun := "row"
	if opened.Format == worksheet.Fulcrum {
		noun = "record"
	}
	text := "sent " + report.Count(opened.Inputs, noun)
	if len(tables) > 0 {
		text += " to " + strings.Join(tables, ", ")
	}
	switch {
	case receipt.Replaced:
		return text + ", and deleted " + report.Count(receipt.Effect.Others, "row")
	case receipt.Again:
		return text + " again; none is counted twice"
	case receipt.Effect.Shared > 0 && opened.Worksheets[0].KeySignature() != "":
		return text + ", overwriting " + report.Count(receipt.Effect.Shared, "row") + " of the upload with the same key"
	case receipt.Effect.Shared > 0:
		return text + "; the upload already had " + report.Number(receipt.Effect.Shared) + " of them, and none is counted twice"
	}
	return text
}

func nothingSent(err error) error {
	if errors.Is(err, invalid.Err) {
		return fmt.Errorf("%w\nnothing was sent", err)
	}
	return err
}
