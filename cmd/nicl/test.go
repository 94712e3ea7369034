package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/nicl"
)

func init() {
	app.Add("test", "Run files of cases, and show those that do not give what they want.", &testCommand{})
}

type testCommand struct {
	Paths []string `arg:"" name:"file" help:"A file of cases, or a folder whose .jsonl files are."`

	Surroundings surroundings `embed:""`

	passed, failed int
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
	options, host, err := c.Surroundings.load()
	if err != nil {
		return err
	}
	for _, path := range c.Paths {
		files, err := caseFiles(path)
		if err != nil {
			return err
		}
		for _, file := range files {
			if err := c.runFile(file, options, host); err != nil {
				return fmt.Errorf("%s: %w", file, err)
			}
		}
	}
	if c.passed+c.failed == 0 {
		return invalid.Errorf("there are no cases in %s", strings.Join(c.Paths, ", "))
	}
	fmt.Printf("%s: %s passed, %s failed\n", report.Count(c.passed+c.failed, "case"), report.Number(c.passed), report.Number(c.failed))
	if c.failed > 0 {
		return invalid.Err
	}
	return nil
}

func caseFiles(path string) (files []string, err error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return []string{path}, err
	}
	entries, err := os.ReadDir(path)
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) == ".jsonl" {
			files = append(files, filepath.Join(path, entry.Name()))
		}
	}
	return files, err
}

func (c *testCommand) runFile(path string, options nicl.Options, host nicl.Host) (err error) {
	if c.Surroundings.Workbook == "" {
		if options.Functions, err = functionsNear(path); err != nil {
			return err
		}
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	return eachLine(bufio.NewReader(file), func(number int, line []byte) error {
		result := nicl.RunCase(line, options, host)
		switch {
		case result.Omitted:
			return nil
		case result.Passed:
			c.passed++
			return nil
		case result.Want == nil:
			result.Want = []byte(`(the case has no "want")`)
		}
		c.failed++
		_, err := fmt.Printf("%s:%d: %s\n    got  %s\n    want %s\n", report.Printable(path), number,
			report.Printable(result.Script), report.Printable(string(result.Answer)), report.Printable(string(result.Want)))
		return err
	})
}

// functionsNear reads the functions.nicl of the workbook that a file of cases is kept in, if there is one.
func functionsNear(path string) (*nicl.Functions, error) {
	for _, dir := range []string{filepath.Dir(path), filepath.Join(filepath.Dir(path), "..")} {
		name := filepath.Join(dir, "functions.nicl")
		source, err := os.ReadFile(name)
		if errors.Is(err, os.ErrNotExist) {
			continue
		} else if err != nil {
			return nil, err
		}
		functions, diagnostics := nicl.CompileFunctions(string(source))
		for _, d := range diagnostics {
			if d.Severity == nicl.SeverityError {
				return nil, invalid.Errorf("%s:%s", name, d)
			}
		}
		return functions, nil
	}
	return nil, nil
}
