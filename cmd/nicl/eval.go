package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/nicl"
)

func init() {
	app.Add("eval", "Work out a script, many at a prompt, or cases from standard input.", &evalCommand{})
}

type evalCommand struct {
	Script   *string  `arg:"" optional:"" help:"The script. Put -- before one that starts with a minus."`
	In       string   `placeholder:"VALUE" help:"The in-value, @."`
	Set      []string `placeholder:"NAME=VALUE" sep:"none" help:"Another register; may be repeated."`
	Check    bool     `help:"Run the script as a check, where FALSE fails."`
	Language string   `placeholder:"NAME" help:"The script's language: nicl, ctl, nasis, nexl or misty."`
	JSONL    bool     `name:"jsonl" help:"Answer each case on standard input with a line of JSON."`

	Surroundings surroundings `embed:""`
}

func (*evalCommand) Help() string {
	return `Without a script it reads one a line. There, @ is the last result, "name <- 3" and "HALF(x) <- x / 2" last ` +
		`for the session, and "help NAME" describes a function.

With --language, a script is an expression, whose value is printed, or a whole script, whose fields are. ` +
		`At the prompt, a line that gives no value lasts for the session.

A value is a number or a date if it looks like one, and otherwise text; single quotes force text. ` +
		`The exit status is 1 if a script fails or does not compile, except with --jsonl, where that is an answer.`
}

func (*evalCommand) Examples() string {
	return `nicl eval '[2 + 3][* 7]'
nicl eval '[end - start][DAYS]' --set start=2024-02-01 --set end=2024-03-01
nicl eval --check --in=-1.5 '[GREATER_THAN_OR_EQUAL_TO(0)]'
nicl eval --language nasis 'ROUND(inches * 2.54, 1)' --set inches=7
nicl eval --workbook survey/workbook
echo '{"script":"[SQRT]","in":2}' | nicl eval --jsonl`
}

func (c *evalCommand) Run() error {
	if c.JSONL && (c.Script != nil || c.In != "" || c.Set != nil || c.Check) {
		return errors.New("--jsonl takes the script, in, set and check from each case, not from the command line")
	}
	language, err := nicl.ParseLanguage(c.Language)
	switch {
	case err != nil:
		return fmt.Errorf("--language: %w", err)
	case language != nil && c.JSONL:
		return errors.New(`--jsonl takes the language from each case's "language", not from the command line`)
	case language != nil && (c.In != "" || c.Check):
		return fmt.Errorf("--in and --check are for Nicl; give %s its fields with --set", language)
	}
	scripts, err := c.Surroundings.load()
	if err != nil {
		return err
	}
	if c.JSONL {
		return scripts.AnswerCases(os.Stdin, os.Stdout)
	}
	calc := scripts.Calculator(c.In, c.Check, os.Stdout, os.Stderr)
	calc.Use(language)
	for _, pair := range c.Set {
		name, text, ok := strings.Cut(pair, "=")
		if !ok || strings.TrimSpace(name) == "" {
			return fmt.Errorf("--set takes NAME=VALUE, not %s", report.Printable(pair))
		}
		calc.Set(strings.TrimSpace(name), text)
	}
	if c.Script == nil {
		return calc.Converse()
	}
	return calc.Print(*c.Script)
}
