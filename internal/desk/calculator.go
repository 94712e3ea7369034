package desk

import (
	"fmt"
	"io"
	"slices"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/nicl"
)

// A Calculator evaluates scripts beside a few named values.
type Calculator struct {
	Desk
	out, notes io.Writer
	check      bool
	in         nicl.Value

	registers []nicl.Register
	values    []nicl.Value

	// language is nil for Nicl. In another, the session is its definitions, which run before each
	// line, and shownFields holds the fields that they set.
	language    *nicl.Language
	definitions string
	shownFields map[string]string
}

// Calculator returns a calculator whose @ is typed as in. With check it runs
// scripts as checks. It prints results to out, and what is wrong to notes.
func (d Desk) Calculator(in string, check bool, out, notes io.Writer) *Calculator {
	return &Calculator{Desk: d, out: out, notes: notes, check: check, in: typedValue(in)}
}

// Set names a value, given as it was typed.
func (c *Calculator) Set(name, typed string) { c.set(name, typedValue(typed)) }

// Print prints a script's value. Its error is [invalid.Err] if the script is at fault.
func (c *Calculator) Print(script string) error {
	if c.language != nil {
		return c.evaluateIn(script, asPlainText)
	}
	result, ok := c.evaluate(script)
	if !ok {
		return invalid.Err
	}
	shown := report.Printable(result.shown)
	if result.kind == nicl.KindText {
		shown = report.PrintableLines(result.value.String())
	}
	_, err := fmt.Fprintln(c.out, shown)
	return err
}

// typedValue reads a number or a date if the text looks like one. Single quotes force text.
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

// A calculation is a script's value, and how to show it.
type calculation struct {
	value nicl.Value
	kind  nicl.Kind
	shown string
}

func (c *Calculator) set(name string, v nicl.Value) {
	if i := slices.IndexFunc(c.registers, func(r nicl.Register) bool { return r.Name == name }); i >= 0 {
		c.values[i] = v
		return
	}
	c.registers, c.values = append(c.registers, nicl.Register{Name: name}), append(c.values, v)
}

func (c *Calculator) evaluate(script string) (result calculation, ok bool) {
	own := nicl.Register{Name: "the value", Create: script}
	if c.check {
		own.Create, own.Check = "", script
	}
	frame, diagnostics := nicl.Compile(append(slices.Clip(c.registers), own), c.options)
	if !report.Diagnostics(c.notes, script, diagnostics) {
		return result, false
	}
	engine := frame.Engine()
	for slot, v := range append(slices.Clip(c.values), c.in) {
		engine.Set(slot, v)
	}
	engine.Run(c.host)
	switch v := engine.Value(len(c.registers)); {
	case !c.note(engine.Warnings(), engine.Failures()):
		return result, false
	case engine.Skipped():
		return calculation{value: c.in, shown: "skipped"}, true
	case c.check:
		return calculation{value: c.in, shown: "ok"}, true
	default:
		return calculation{value: v, kind: v.Kind(), shown: v.Literal()}, true
	}
}

// note prints warnings and failures, and reports whether there is no failure.
func (c *Calculator) note(warnings, failures []nicl.Failure) bool {
	for _, warning := range warnings {
		fmt.Fprintf(c.notes, "warning: %s\n", report.Printable(warning.Message))
	}
	for _, failure := range failures {
		fmt.Fprintf(c.notes, "%s: %s\n", failure.Rule, report.Printable(failure.Message))
	}
	return failures == nil
}
