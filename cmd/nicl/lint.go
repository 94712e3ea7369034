package main

import (
	"fmt"
	"os"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/lint"
	"github.com/niclstream/niclstream/internal/report"
)

func init() {
	app.Add("lint", "Find the mistakes in a workbook, or in the scripts of one file.", &lintCommand{})
}

type lintCommand struct {
	Paths  []string `arg:"" name:"path" help:"A workbook's folder, a worksheet file or a file of functions."`
	Format string   `enum:"text,jsonl" default:"text" help:"How to print the findings: text or jsonl."`
}

func (*lintCommand) Help() string {
	return `Given a folder, it checks all that publishing the workbook would. Given a file, it checks only the scripts, ` +
		`and asks for no list, role or reference table. The exit status is 1 if there is an error, and 0 if there are only warnings.`
}

func (*lintCommand) Examples() string {
	return `nicl lint survey/workbook
nicl lint validation_10033.csv
nicl lint survey/workbook --format jsonl`
}

func (c *lintCommand) Run() error {
	all, err := lint.Paths(c.Paths)
	if err != nil {
		return err
	}
	write := report.Findings
	if c.Format == "jsonl" {
		write = report.FindingsJSON
	}
	if err := write(os.Stdout, all); err != nil {
		return err
	}
	tally, errors := report.Tally(all)
	fmt.Fprintln(os.Stderr, tally)
	if errors > 0 {
		return invalid.Err
	}
	return nil
}
