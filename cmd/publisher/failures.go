package main

import (
	"context"
	"fmt"
	"os"

	"github.com/niclstream/niclstream/cmd/internal/connect"
	"github.com/niclstream/niclstream/internal/admin"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/report/console"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

func init() { app.Add("failures", "List what is wrong with the records now.", &failuresCommand{}) }

type failuresCommand struct {
	Table   string  `placeholder:"[PRODUCT/]TABLE" help:"Only this table."`
	Lab     *string `placeholder:"LAB" help:"Only what this lab sent."`
	Upload  string  `placeholder:"NAME" help:"Only this upload."`
	Status  string  `enum:"all,rejected,waiting,warned,waived" default:"all" help:"Only rejected or waiting records; or the accepted ones that are warned, or waived."`
	Field   string  `placeholder:"NAME" help:"Only failures of this field."`
	Rule    string  `placeholder:"NAME" help:"Only failures of this rule."`
	Limit   uint32  `placeholder:"N" help:"Stop after this many records."`
	Summary bool    `help:"Count the failures by table, field and rule, with their first and last start, as text."`
	Format  string  `enum:"text,csv,jsonl" default:"text" help:"Output: text, csv or jsonl."`

	Postgres connect.Postgres `embed:""`
}

func (*failuresCommand) Help() string {
	return `A record leaves the list when it is corrected or deleted, or when the sample that it waits for arrives.
As text, it ends with what to fix first: the failures that hold back the most waiting rows. That goes to
standard error, and a list with --limit leaves it out. The exit status is 0 whether or not anything is listed.`
}

func (*failuresCommand) Examples() string {
	return `publisher failures --summary
publisher failures --table moisture --status waiting
publisher failures --status warned
publisher failures --lab soil-lab --format csv > to-correct.csv`
}

func (c *failuresCommand) Run(ctx context.Context) error {
	if c.Summary && c.Format != "text" {
		return fmt.Errorf("--summary prints only text, not %s", c.Format)
	}
	db, err := c.Postgres.Open(ctx)
	if err != nil {
		return err
	}
	defer db.Close()
	query := admin.FailureQuery{Table: c.Table, Lab: c.Lab, Upload: c.Upload, Field: c.Field, Rule: c.Rule}
	if c.Status != "all" {
		query.Status = worksheet.Status(c.Status)
	}
	if c.Summary {
		counts, err := admin.CountFailures(ctx, db, query)
		if err != nil {
			return err
		}
		if err := report.StoredRuleCounts(os.Stdout, counts); err != nil {
			return err
		}
		return printBlockers(ctx, db, query)
	}
	out := report.FailureFormats[c.Format](os.Stdout)
	found, err := admin.ListFailures(ctx, db, query, int(c.Limit), out.Write)
	if err != nil {
		return err
	}
	if !found {
		fmt.Fprintln(os.Stderr, "No failures.")
	}
	if err := out.Flush(); err != nil || !found || c.Format != "text" || c.Limit > 0 {
		return err
	}
	return printBlockers(ctx, db, query)
}

func printBlockers(ctx context.Context, db *sink.DB, query admin.FailureQuery) error {
	blockers, err := admin.RankFailures(ctx, db, query)
	if err != nil {
		return err
	}
	return console.Blockers(os.Stderr, blockers)
}
