package desk

import (
	"fmt"
	"strings"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/nicl"
)

// Use has the calculator read scripts in another language. Nil is Nicl.
func (c *Calculator) Use(language *nicl.Language) { c.language = language }

const languageHelp = `Type an expression to see its value, or a whole script to see the fields that it sets.
A line that gives no value, such as a declaration, holds for the session.
  help NAME   shows how a function is called
  quit        ends the session, as Ctrl-D does
Tab completes a name, and Ctrl-R searches what you typed before.

`

// evaluateIn runs a script in the calculator's language, and prints its value or the fields that it has changed.
func (c *Calculator) evaluateIn(script string, show func(nicl.Value) string) error {
	snippet := nicl.Snippet{Definitions: c.definitions, Script: script, Values: c.values}
	for _, r := range c.registers {
		snippet.Names = append(snippet.Names, r.Name)
	}
	e := c.language.Evaluate(snippet, c.options, c.host)
	if !report.Diagnostics(c.notes, script, e.Diagnostics) || !c.note(e.Warnings, e.Failures) {
		return invalid.Err
	}
	var lines []string
	switch {
	case e.Skipped:
		lines = append(lines, "skipped")
	case e.HasValue:
		lines = append(lines, show(e.Value))
	default:
		c.definitions += script + "\n"
		shown := c.shownFields
		c.shownFields = map[string]string{}
		for i, name := range e.Fields.Keys() {
			if c.shownFields[name] = asJSON(e.Fields.Index(i)); c.shownFields[name] != shown[name] {
				lines = append(lines, report.Printable(name)+" = "+c.shownFields[name])
			}
		}
	}
	if lines == nil {
		return nil
	}
	_, err := fmt.Fprintln(c.out, strings.Join(lines, "\n"))
	return err
}

// asJSON writes a value in the notation that is nearest to those of all four languages.
func asJSON(v nicl.Value) string { return report.Printable(string(v.AppendJSON(nil))) }

// asPlainText is asJSON, but for text, which it writes as it is.
func asPlainText(v nicl.Value) string {
	if v.Kind() == nicl.KindText {
		return report.PrintableLines(v.String())
	}
	return asJSON(v)
}
