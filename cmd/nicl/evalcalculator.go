package main

import (
	"fmt"
	"os"
	"slices"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/nicl"
)

// A calculator evaluates scripts beside a few named values. It prints what is wrong on standard error.
type calculator struct {
	options nicl.Options
	host    nicl.Host
	check   bool
	in      nicl.Value

	registers []nicl.Register
	values    []nicl.Value
}

// A calculation is a script's value, and how to show it.
type calculation struct {
	value nicl.Value
	kind  nicl.Kind
	shown string
}

func (c *calculator) set(name string, v nicl.Value) {
	if i := slices.IndexFunc(c.registers, func(r nicl.Register) bool { return r.Name == name }); i >= 0 {
		c.values[i] = v
		return
	}
	c.registers, c.values = append(c.registers, nicl.Register{Name: name}), append(c.values, v)
}

func (c *calculator) evaluate(script string) (result calculation, ok bool) {
	own := nicl.Register{Name: "the value", Create: script}
	if c.check {
		own.Create, own.Check = "", script
	}
	frame, diagnostics := nicl.Compile(append(slices.Clip(c.registers), own), c.options)
	if !printDiagnostics(script, diagnostics) {
		return result, false
	}
	engine := frame.Engine()
	for slot, v := range append(slices.Clip(c.values), c.in) {
		engine.Set(slot, v)
	}
	engine.Run(c.host)
	for _, warning := range engine.Warnings() {
		fmt.Fprintf(os.Stderr, "warning: %s\n", report.Printable(warning.Message))
	}
	for _, failure := range engine.Failures() {
		fmt.Fprintf(os.Stderr, "%s: %s\n", failure.Rule, report.Printable(failure.Message))
	}
	switch v := engine.Value(len(c.registers)); {
	case engine.Failures() != nil:
		return result, false
	case engine.Skipped():
		return calculation{value: c.in, shown: "skipped"}, true
	case c.check:
		return calculation{value: c.in, shown: "ok"}, true
	default:
		return calculation{value: v, kind: v.Kind(), shown: v.Literal()}, true
	}
}

// printDiagnostics reports whether they are only warnings.
func printDiagnostics(source string, diagnostics []nicl.Diagnostic) (ok bool) {
	ok = true
	for _, d := range diagnostics {
		fmt.Fprintf(os.Stderr, "%s\n%s\n", report.Printable(d.String()), caret(source, d))
		ok = ok && d.Severity != nicl.SeverityError
	}
	return ok
}
