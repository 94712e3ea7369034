package main

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/niclstream/niclstream/internal/importer"
	"github.com/niclstream/niclstream/internal/report"
)

func init() {
	app.Add("import", "Make a workbook from a NEON download or a Fulcrum form.", &importCommand{})
}

type importCommand struct {
	From    string `arg:"" name:"source" help:"A NEON download (folder, zip or validation file), or Fulcrum form definitions (JSON file or folder)."`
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
	if filepath.Clean(c.From) == filepath.Clean(c.Out) {
		return errors.New("--out is the source's own folder; a workbook needs one to itself")
	}
	result, err := importer.Import(c.From, c.Out, c.Product, c.Force)
	report.Written(os.Stdout, result.Written)
	if err != nil {
		return err
	}
	report.Imported(os.Stdout, result.Summary, c.Out, result.Todo)
	return nil
}
