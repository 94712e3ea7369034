package report

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/rivo/uniseg"

	"github.com/niclstream/niclstream/worksheet"
)

// Findings prints each finding, with a caret under its place where it has one.
func Findings(w io.Writer, findings []worksheet.Finding) error {
	var b strings.Builder
	for _, f := range findings {
		b.WriteString(Printable(f.String()) + "\n")
		if f.Source == "" || f.Column < 1 {
			continue
		}
		before, after := excerpt(f.Source, f.Column)
		label := "    "
		if f.Cell != "" {
			label += Printable(f.Cell) + ": "
		}
		fmt.Fprintf(&b, "%s%s%s\n%s^\n", label, before, after, strings.Repeat(" ", uniseg.StringWidth(label+before)))
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// excerpt returns enough of a line, on each side of a column, to fit a terminal.
func excerpt(line string, column int) (before, after string) {
	const width, ahead = 80, 30
	runes := []rune(strings.ReplaceAll(line, "\t", " "))
	at := min(column-1, len(runes))
	from := max(0, min(at+ahead, len(runes))-width)
	to := min(len(runes), from+width)
	before, after = Printable(string(runes[from:at])), Printable(string(runes[at:to]))
	if from > 0 {
		before = "…" + before
	}
	if to < len(runes) {
		after += "…"
	}
	return before, after
}

// FindingsJSON prints each finding as a line of JSON.
func FindingsJSON(w io.Writer, findings []worksheet.Finding) error {
	encoder := json.NewEncoder(PrintableJSON(w))
	encoder.SetEscapeHTML(false)
	for _, f := range findings {
		if err := encoder.Encode(f); err != nil {
			return err
		}
	}
	return nil
}

// Tally returns a phrase such as "1 error, 3 warnings", and the number of errors.
func Tally(findings []worksheet.Finding) (phrase string, errors int) {
	for _, f := range findings {
		if f.Severity == worksheet.Error {
			errors++
		}
	}
	return Count(errors, "error") + ", " + Count(len(findings)-errors, "warning"), errors
}
