package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/niclstream/niclstream/internal/importer"
	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/worksheet"
)

func init() {
	app.Add("import", "Make a workbook from a NEON download or a Fulcrum form.", &importCommand{})
}

type importCommand struct {
	Source  string `arg:"" help:"A NEON download (folder, zip or validation file), or Fulcrum form definitions (JSON file or folder)."`
	Out     string `short:"o" default:"workbook" placeholder:"DIR" help:"The workbook's folder, new or to add to; ${default} by default."`
	Product string `placeholder:"ID" help:"The productID; by default from the download's file names, or the form's name."`
	Force   bool   `help:"Overwrite worksheets and forms that differ. Reference tables are only ever added to."`
}

func (*importCommand) Help() string {
	return "Fills in what the source tells, and prints what is left to do. NEON's scripts are kept as they are."
}

func (*importCommand) Examples() string {
	return `nicl import NEON_litterfall.zip --out litter
nicl import stackedFiles/validation.csv --product DP0.10033.001
nicl import soil-cores-form.json --out survey/workbook`
}

func (c *importCommand) Run() error {
	if filepath.Clean(c.Source) == filepath.Clean(c.Out) {
		return errors.New("--out is the source's own folder; a workbook needs one to itself")
	}
	draft, err := importer.Read(c.Source, c.Product)
	if _, unreadable := errors.AsType[*fs.PathError](err); unreadable {
		return err
	}
	if err != nil {
		return invalid.Mark(err)
	}
	written, err := draft.Write(c.Out, c.Force)
	for _, path := range written {
		fmt.Println("wrote", report.Printable(path))
	}
	if err != nil {
		return err
	}
	fmt.Printf("imported %s into %s\n", draft.Summary(), report.Printable(c.Out))

	return c.printTodo(draft)
}

func (c *importCommand) printTodo(draft *importer.Draft) error {
	workbook, findings, err := worksheet.Load(os.DirFS(c.Out))
	if err != nil {
		return err
	}
	var todo []string
	for _, finding := range findings {
		if finding.Severity == worksheet.Error {
			todo = append(todo, "Fix "+finding.String())
		}
	}
	todo = slices.Concat(todo, draft.Todo, importer.RepeatedTables(workbook))
	fmt.Println("\nLeft to do:")
	for _, line := range append(todo, "Review the inferred columns, and run: nicl lint "+c.Out) {
		fmt.Println("-", report.Printable(line))
	}
	return nil
}
