package main

import (
	"context"
	"os"

	"github.com/niclstream/niclstream/cmd/internal/cli"
	"github.com/niclstream/niclstream/internal/importer/sketch"
	"github.com/niclstream/niclstream/internal/report"
)

func init() {
	app.Add("init", "Draft a workbook from your own data files.", &initCommand{})
}

type initCommand struct {
	Files   []string `arg:"" name:"file" help:"CSV or other text, XLSX, XLS, ODS or JSON Lines, plain, gzip or zip; - for standard input."`
	Out     string   `short:"o" default:"workbook" placeholder:"DIR" help:"The workbook's folder; ${default} by default."`
	Table   string   `placeholder:"NAME" help:"Make one table of this name from all the files. By default a table is named for its file or sheet."`
	Product string   `default:"data" placeholder:"ID" help:"The productID; ${default} by default."`
	Force   bool     `help:"Overwrite the rules and lists that the folder has."`
	cli.ReadingFlags
}

func (*initCommand) Help() string {
	return "Each file or sheet becomes a table, and those with the same columns share one. The draft has the types, lists, " +
		"missing values and ranges that the rows show, and accepts them all. It prints what to review, and the next command."
}

func (*initCommand) Examples() string {
	return `nicl init captures.csv
nicl init plots.xlsx visits-2023.csv visits-2024.csv --out survey
nicl init logger.csv --date-order dmy --years-from 1950 --force`
}

func (c *initCommand) Run(ctx context.Context) error {
	reading := cli.FileFlags{Table: c.Table, ReadingFlags: c.ReadingFlags}.Options()
	result, err := sketch.Init(ctx, c.Files, sketch.Options{Out: c.Out, Product: c.Product, Force: c.Force, Reading: reading})
	report.Written(os.Stdout, result.Written)
	if err != nil {
		return err
	}
	if err := report.Drafted(os.Stdout, result.Tables, result.Notes); err != nil {
		return err
	}
	for _, warning := range result.Warnings {
		report.FileWarning(os.Stderr, warning)
	}
	if err := result.Checked.Print(os.Stdout); err != nil {
		return err
	}
	report.NextChecks(os.Stdout, result.Checks)
	return nil
}
