package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/nicl"
)

func init() {
	app.Add("eval", "Work out a script, many at a prompt, or cases from standard input.", &evalCommand{})
}

type evalCommand struct {
	Script *string  `arg:"" optional:"" help:"The script. Put -- before one that starts with a minus."`
	In     string   `placeholder:"VALUE" help:"The in-value, @."`
	Set    []string `placeholder:"NAME=VALUE" sep:"none" help:"Another register; may be repeated."`
	Check  bool     `help:"Run the script as a check, where FALSE fails."`
	JSONL  bool     `name:"jsonl" help:"Answer each case on standard input with a line of JSON."`

	Surroundings surroundings `embed:""`
}

func (*evalCommand) Help() string {
	return `Without a script it reads one a line. There, @ is the last result, "name <- 3" and "HALF(x) <- x / 2" last ` +
		`for the session, and "help NAME" describes a function.

A value is a number or a date if it looks like one, and otherwise text; single quotes force text. ` +
		`The exit status is 1 if a script fails or does not compile, except with --jsonl, where that is an answer.`
}

func (*evalCommand) Examples() string {
	return `nicl eval '[2 + 3][* 7]'
nicl eval '[end - start][DAYS]' --set start=2024-02-01 --set end=2024-03-01
nicl eval --check --in=-1.5 '[GREATER_THAN_OR_EQUAL_TO(0)]'
nicl eval --workbook survey/workbook
echo '{"script":"[SQRT]","in":2}' | nicl eval --jsonl`
}

func (c *evalCommand) Run() error {
	if c.JSONL && (c.Script != nil || c.In != "" || c.Set != nil || c.Check) {
		return errors.New("--jsonl takes the script, in, set and check from each case, not from the command line")
	}
	options, host, err := c.Surroundings.load()
	if err != nil {
		return err
	}
	if c.JSONL {
		return answerCases(options, host)
	}
	calc := &calculator{options: options, host: host, check: c.Check, in: typedValue(c.In)}
	for _, pair := range c.Set {
		name, text, ok := strings.Cut(pair, "=")
		if !ok || strings.TrimSpace(name) == "" {
			return fmt.Errorf("--set takes NAME=VALUE, not %s", report.Printable(pair))
		}
		calc.set(strings.TrimSpace(name), typedValue(text))
	}
	if c.Script == nil {
		return converse(calc)
	}
	result, ok := calc.evaluate(*c.Script)
	switch {
	case !ok:
		return invalid.Err
	case result.kind == nicl.KindText:
		_, err = fmt.Println(printableLines(result.value.String()))
	default:
		_, err = fmt.Println(report.Printable(result.shown))
	}
	return err
}

// printableLines is report.Printable for text whose line breaks are meant.
func printableLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = report.Printable(line)
	}
	return strings.Join(lines, "\n")
}

// typedValue reads a value from the command line.
func typedValue(text string) nicl.Value {
	if len(text) >= 2 && text[0] == '\'' && text[len(text)-1] == '\'' {
		return nicl.Text(text[1 : len(text)-1])
	}
	for _, t := range []nicl.Type{nicl.TypeReal, nicl.TypeDateTime} {
		if v, err := t.Parse(text); err == nil {
			return v
		}
	}
	return nicl.Text(text)
}

func answerCases(options nicl.Options, host nicl.Host) error {
	in, out := bufio.NewReader(os.Stdin), bufio.NewWriter(os.Stdout)
	err := eachLine(in, func(_ int, line []byte) error {
		if _, err := out.Write(append(nicl.RunCase(line, options, host).Answer, '\n')); err != nil {
			return err
		}
		if in.Buffered() > 0 {
			return nil
		}
		return out.Flush() // a program on the other end of the pipe may be waiting
	})
	if flushed := out.Flush(); err == nil {
		err = flushed
	}
	return err
}
