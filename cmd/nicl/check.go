package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"github.com/niclstream/niclstream/cmd/internal/cli"
	"github.com/niclstream/niclstream/internal/export"
	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/lint"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

func init() {
	app.Add("check", "Check data files against a workbook, as a worker would.", &checkCommand{})
}

type checkCommand struct {
	Files    []string `arg:"" name:"file" help:"CSV or other text, XLSX, XLS, ODS, JSON Lines or saved Fulcrum JSON, plain, gzip or zip, in any order; - for standard input."`
	Workbook string   `required:"" placeholder:"DIR" help:"The workbook's folder."`
	cli.FileFlags
	Now     string `placeholder:"TIME" help:"When the records count as received, which is NOW in scripts. UTC unless it has a zone. By default it is now."`
	Format  string `enum:"text,jsonl" default:"text" help:"What to print: text for the failures and a summary, or jsonl for every outcome."`
	All     bool   `help:"Print every failure. By default a rule of a field is printed five times, and then only counted."`
	Explain bool   `help:"Show each field's value block by block."`
	Line    []int  `placeholder:"N" help:"Report only the rows on these lines. The others still make their samples."`
	Out     string `placeholder:"DIR" help:"Also write each table's accepted rows to DIR/TABLE.csv, and what is wrong to DIR/failures.csv."`
}

func (*checkCommand) Help() string {
	return `The files see each other's samples, and no others: a row whose sample is in none of them is waiting. ` +
		`The exit status is 1 if a row is rejected, or if the workbook or a file is at fault.`
}

func (*checkCommand) Examples() string {
	return `nicl check --workbook survey/workbook survey/records/*.csv
nicl check --workbook survey/workbook --table mass --lab 'Soil Lab' results.xlsx
nicl check --workbook survey/workbook --out clean survey/records/*.csv
nicl check --workbook survey/workbook --explain --line 17 mass.csv
nicl check --workbook survey/workbook --format jsonl --now 2024-06-01 mass.csv`
}

func (c *checkCommand) Run(ctx context.Context) error {
	if os.Getenv("GOGC") == "" {
		defer paceCollector()()
	}
	now, err := parseNow(c.Now)
	if err != nil {
		return err
	}
	workbook, warnings, err := loadSound(c.Workbook)
	if err != nil {
		return err
	}
	files, err := file.OpenAll(ctx, workbook, c.Files, c.Options(), os.Stderr)
	if err != nil {
		return err
	}
	defer files.Close()
	if err := report.Findings(os.Stderr, files.Concerning(warnings)); err != nil {
		return err
	}
	files.PrintWarnings(os.Stderr)

	out := &report.Rows{To: os.Stdout, JSONL: c.Format == "jsonl", Explain: c.Explain, Lines: c.Line, All: c.All, Colour: report.ColourFor(os.Stdout)}
	if c.Out == "" {
		err = checkFiles(ctx, files, now, out)
	} else {
		err = c.checkIntoFolder(ctx, files, now, out)
	}
	if err != nil {
		return err
	}
	summaryTo := os.Stdout
	if out.JSONL {
		summaryTo = os.Stderr
	}
	if err := out.Finish(summaryTo); err != nil {
		return err
	}
	if out.Summary.Of(worksheet.Rejected) > 0 {
		return invalid.Err
	}
	return nil
}

func checkFiles(ctx context.Context, files file.Files, now time.Time, out *report.Rows) error {
	sending := judge.Sending{Received: now.Truncate(time.Microsecond), Anonymous: !out.ShowsIDs()}
	err := files.Check(ctx, sending, out.Mark, func(from *file.File, row *worksheet.Row) error { return out.Print(from.Name, row) })
	return errors.Join(err, out.Flush())
}

// checkIntoFolder is checkFiles for a check that also writes the rows, and so needs all their values.
func (c *checkCommand) checkIntoFolder(ctx context.Context, files file.Files, now time.Time, out *report.Rows) error {
	var sheets []*worksheet.Worksheet
	for _, f := range files {
		sheets = append(sheets, f.Worksheets...)
	}
	folder, err := export.CreateFolder(c.Out, files[0].Workbook, sheets, append([]string{c.Workbook}, c.Files...))
	if err != nil {
		return fmt.Errorf("--out: %w", err)
	}
	defer folder.Close()
	mark := func(row *worksheet.Row) {
		out.Mark(row)
		row.OmitValues = false
	}
	err = files.Check(ctx, judge.Sending{Received: now.Truncate(time.Microsecond)}, mark, func(from *file.File, row *worksheet.Row) error {
		return errors.Join(out.Print(from.Name, row), folder.Add(from.Lab, &row.Outcome))
	})
	if err := errors.Join(err, out.Flush()); err != nil {
		return err
	}
	return folder.Finish()
}

// paceCollector keeps the peak of memory close to what the samples take. They are
// packed, so a collection has little to trace. With few samples it would then run
// all the time, which the ballast prevents. That is never touched, and so takes no memory.
func paceCollector() (restore func()) {
	before, ballast := debug.SetGCPercent(50), make([]byte, 96<<20)
	return func() {
		runtime.KeepAlive(ballast)
		debug.SetGCPercent(before)
	}
}

func parseNow(typed string) (time.Time, error) {
	if typed == "" {
		return time.Now().UTC(), nil
	}
	plain, err := tabular.Date(typed, "")
	if err == nil {
		if now, err := nicl.TypeDateTime.Parse(plain); err == nil && !now.IsBlank() {
			return now.Time().UTC(), nil
		}
	}
	return time.Time{}, fmt.Errorf("--now is %q; it must be a time such as 2024-06-01 or 2024-06-01T08:00Z", typed)
}

// loadSound returns a workbook and its warnings, or prints its errors.
func loadSound(dir string) (*worksheet.Workbook, []worksheet.Finding, error) {
	if info, err := os.Stat(dir); err != nil {
		return nil, nil, fmt.Errorf("--workbook: %w", err)
	} else if !info.IsDir() {
		return nil, nil, fmt.Errorf("--workbook: %s is a file; name the folder that holds it", dir)
	}
	workbook, findings, err := lint.Folder(dir)
	if workbook != nil || err != nil {
		return workbook, findings, err
	}
	findings = slices.DeleteFunc(findings, func(f worksheet.Finding) bool { return f.Severity != worksheet.Error })
	if err := report.Findings(os.Stderr, findings); err != nil {
		return nil, nil, err
	}
	return nil, nil, invalid.Errorf("the workbook has %s, so no file was checked", report.Count(len(findings), "error"))
}
