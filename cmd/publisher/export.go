package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/term"

	"github.com/niclstream/niclstream/cmd/internal/connect"
	"github.com/niclstream/niclstream/internal/admin"
	"github.com/niclstream/niclstream/internal/export"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/report/console"
)

func init() {
	app.Add("export", "Write a table's accepted rows as CSV, XLSX, Parquet or JSON Lines.", &exportCommand{})
}

type exportCommand struct {
	Table    string  `required:"" placeholder:"[PRODUCT/]TABLE" help:"The table."`
	Format   *string `enum:"csv,xlsx,parquet,jsonl" placeholder:"FORMAT" help:"Output: csv, xlsx, parquet or jsonl. By default the extension of --out says which, or else it is csv."`
	Out      string  `placeholder:"FILE" help:"Write this file, which appears only when it is whole. By default the rows go to standard output."`
	Since    string  `placeholder:"TIME" help:"Only rows that start at or after this date or time. UTC unless it has a zone."`
	Until    string  `placeholder:"TIME" help:"Only rows that start before this date or time."`
	Location string  `placeholder:"NAME" help:"Only rows at this location or below it."`
	Lab      *string `placeholder:"LAB" help:"Only what this lab sent."`
	Upload   string  `placeholder:"NAME" help:"Only this upload."`

	NATS     connect.NATS     `embed:""`
	Postgres connect.Postgres `embed:""`
}

func (*exportCommand) Help() string {
	return `The rows are those of one moment, by upload and line. The columns are record_id, the fields in the worksheet's order, and flags.`
}

func (*exportCommand) Examples() string {
	return `publisher export --table moisture > moisture.csv
publisher export --table cores --out cores.xlsx
publisher export --table cores --since 2025-01-01 --until 2026-01-01 --location ALDER --out cores.parquet`
}

func (c *exportCommand) Run(ctx context.Context, log *slog.Logger) error {
	format := cmp.Or(export.FormatNamed(strings.ToLower(strings.TrimPrefix(filepath.Ext(c.Out), "."))), export.CSV)
	if c.Format != nil {
		format = export.FormatNamed(*c.Format)
	}
	if format.Binary && isTerminal(c.Out) {
		return fmt.Errorf("%s is not for a terminal; name a file with --out", format.Name)
	}
	client, err := c.NATS.Open(ctx, log)
	if err != nil {
		return err
	}
	defer client.Close()
	workbook, revision, err := client.Follow().Current(ctx)
	if err != nil {
		return err
	}
	sheet, err := workbook.Find(c.Table)
	if err != nil {
		return err
	}
	data, err := admin.SelectData(workbook, sheet, admin.DataQuery{Since: c.Since, Until: c.Until, Location: c.Location, Lab: c.Lab, Upload: c.Upload})
	if err != nil {
		return err
	}
	db, err := c.Postgres.Open(ctx)
	if err != nil {
		return err
	}
	defer db.Close()
	counts, err := data.Counts(ctx, db, workbook, revision.Published)
	if err != nil {
		return err
	}
	rows := 0
	err = writeOut(c.Out, func(w io.Writer) (err error) {
		rows, err = data.Export(ctx, db, format, w)
		return err
	})
	if err != nil {
		return err
	}
	return console.Export(os.Stderr, sheet, rows, counts)
}

func isStdout(path string) bool   { return path == "" || path == "-" }
func isTerminal(path string) bool { return isStdout(path) && term.IsTerminal(int(os.Stdout.Fd())) }

// writeOut has write fill a file, or standard output.
func writeOut(path string, write func(io.Writer) error) error {
	switch {
	case isTerminal(path):
		return write(report.PrintableCells(os.Stdout))
	case isStdout(path):
		return write(os.Stdout)
	}
	return export.WriteFile(path, write)
}
