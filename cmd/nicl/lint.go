package main

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/worksheet"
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
	var all []worksheet.Finding
	for _, path := range c.Paths {
		findings, err := lint(path)
		if err != nil {
			return err
		}
		all = append(all, findings...)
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

func lint(path string) ([]worksheet.Finding, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		_, findings, err := loadFolder(path)
		return findings, err
	}
	findings, err := worksheet.LintFile(os.DirFS(filepath.Dir(path)), filepath.Base(path))
	return under(filepath.Dir(path), findings), err
}

// loadFolder loads a workbook, with findings that name files as the user can open them.
func loadFolder(dir string) (*worksheet.Workbook, []worksheet.Finding, error) {
	workbook, findings, err := worksheet.Load(os.DirFS(dir))
	if err != nil {
		return nil, nil, fmt.Errorf("reading the workbook %s: %w", dir, err)
	}
	return workbook, under(dir, findings), nil
}

func under(dir string, findings []worksheet.Finding) []worksheet.Finding {
	for i := range findings {
		findings[i].File = filepath.Join(dir, findings[i].File)
	}
	return findings
}
