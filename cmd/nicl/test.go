package main

import (
	"fmt"
	"os"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/report"
)

func init() {
	app.Add("test", "Run files of cases, and show those that do not give what they want.", &testCommand{})
}

type testCommand struct {
	Paths []string `arg:"" name:"file" help:"A file of cases, or a folder whose .jsonl files are."`

	Surroundings surroundings `embed:""`
}

func (*testCommand) Help() string {
	return `A case is a line of JSON: {"script": "[* 2]", "in": 4, "want": {"value": 8}}. It may also have "set", the other ` +
		`registers, and "check": true. It may want {"ok": true}, {"fail": "RULE"} or {"error": true} instead of a value. ` +
		`Without --workbook, the cases use a functions.nicl that lies beside their file or in the folder above. ` +
		`The exit status is 1 if a case fails.`
}

func (*testCommand) Examples() string {
	return `nicl test rules.jsonl
nicl test --workbook survey/workbook survey/workbook/tests`
}

func (c *testCommand) Run() error {
	scripts, err := c.Surroundings.load()
	if err != nil {
		return err
	}
	tally, err := scripts.RunCases(c.Paths, os.Stdout)
	if err != nil {
		return err
	}
	fmt.Printf("%s: %s passed, %s failed\n", report.Count(tally.Passed+tally.Failed, "case"), report.Number(tally.Passed), report.Number(tally.Failed))
	if tally.Failed > 0 {
		return invalid.Err
	}
	return nil
}
