package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/niclstream/niclstream/cmd/internal/connect"
	"github.com/niclstream/niclstream/internal/admin/failures"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

func init() { app.Add("failures", "List what is wrong with the records now.", &failuresCommand{}) }

type failuresCommand struct {
	Table   string  `placeholder:"[PRODUCT/]TABLE" help:"Only this table."`
	Lab     *string `placeholder:"LAB" help:"Only what this lab sent."`
	Upload  string  `placeholder:"NAME" help:"Only this upload."`
	Status  string  `enum:"all,rejected,waiting" default:"all" help:"Only rejected or waiting records."`
	Field   string  `placeholder:"NAME" help:"Only failures of this field."`
	Rule    string  `placeholder:"NAME" help:"Only failures of this rule."`
	Limit   uint32  `placeholder:"N" help:"Stop after this many records."`
	Summary bool    `help:"Count the failures by table, field and rule, as text."`
	Format  string  `enum:"text,csv,jsonl" default:"text" help:"Output: text, csv or jsonl."`

	Postgres connect.Postgres `embed:""`
}

func (*failuresCommand) Help() string {
	return `A record leaves the list when it is corrected or deleted, or when the sample that it waits for arrives.
The exit status is 0 whether or not anything is listed.`
}

func (*failuresCommand) Examples() string {
	return `publisher failures --summary
publisher failures --table moisture --status waiting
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
	filter, err := c.filter(ctx, db)
	if err != nil {
		return explainUnmigrated(err)
	}
	if c.Summary {
		return explainUnmigrated(summarizeFailures(ctx, db, filter))
	}
	return explainUnmigrated(c.list(ctx, db, filter))
}

func (c *failuresCommand) list(ctx context.Context, db *sink.DB, filter sink.Filter) error {
	out := map[string]func(io.Writer) failures.Writer{
		"text": failures.NewText, "csv": failures.NewCSV, "jsonl": failures.NewJSONLines,
	}[c.Format](os.Stdout)
	found := false
	err := db.Failures(ctx, filter, sink.Page{Limit: int(c.Limit)}, func(lab string, o *worksheet.Outcome) error {
		found = true
		return out.Write(lab, o)
	})
	if err != nil {
		return err
	}
	if !found {
		fmt.Fprintln(os.Stderr, "No failures.")
	}
	return out.Flush()
}

func summarizeFailures(ctx context.Context, db *sink.DB, filter sink.Filter) error {
	counts, err := db.FailureCounts(ctx, filter)
	if err != nil {
		return err
	}
	rows := [][]string{{"FAILURES", "PRODUCT", "TABLE", "STATUS", "FIELD", "RULE"}}
	for _, c := range counts {
		rows = append(rows, []string{fmt.Sprint(c.Failures), c.Product, c.Table, string(c.Status), c.Field, c.Rule})
	}
	return report.PrintColumns(os.Stdout, rows)
}

func (c *failuresCommand) filter(ctx context.Context, db *sink.DB) (sink.Filter, error) {
	filter := sink.Filter{Lab: c.Lab, Upload: c.Upload, Field: c.Field, Rule: c.Rule}
	if c.Status != "all" {
		filter.Status = worksheet.Status(c.Status)
	}
	if c.Table == "" {
		return filter, nil
	}
	// The database is asked rather than the workbook, since a record sent to an
	// unknown or removed table has failures too.
	counts, err := db.Counts(ctx, sink.Filter{}, time.Time{})
	if err != nil {
		return filter, err
	}
	filter.Product, filter.Table, err = findStoredTable(counts, c.Table)
	return filter, err
}

func findStoredTable(counts []sink.Count, name string) (product, table string, err error) {
	counts = slices.CompactFunc(counts, func(a, b sink.Count) bool { return a.Product == b.Product && a.Table == b.Table })
	var all, matching []string
	for _, c := range counts {
		full := c.Product + "/" + c.Table
		if full == name {
			return c.Product, c.Table, nil
		}
		all = append(all, full)
		if wanted := looseTableName(name); wanted == looseTableName(full) || wanted == looseTableName(c.Table) {
			product, table, matching = c.Product, c.Table, append(matching, full)
		}
	}
	switch {
	case len(matching) > 1:
		return "", "", fmt.Errorf("%q could be %s; name one in full", name, strings.Join(matching, " or "))
	case len(all) == 0:
		return "", "", fmt.Errorf("no record of table %q is stored, nor of any other", name)
	case len(matching) == 0:
		return "", "", fmt.Errorf("no record of table %q is stored; the tables with records are:\n  %s", name, strings.Join(all, "\n  "))
	}
	return product, table, nil
}

func looseTableName(name string) string {
	return strings.TrimSuffix(strings.TrimPrefix(strings.ToLower(name), "neon.dom.site."), "_in")
}

func explainUnmigrated(err error) error {
	if sink.IsUnmigrated(err) {
		return fmt.Errorf("no worker has set up this database yet: %w", err)
	}
	return err
}
