package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/niclstream/niclstream/nicl"
)

// Diagnostics prints each diagnostic of a script with a mark under its place, and
// reports whether they are only warnings.
func Diagnostics(w io.Writer, script string, diagnostics []nicl.Diagnostic) (ok bool) {
	ok = true
	for _, d := range diagnostics {
		fmt.Fprintf(w, "%s\n%s\n", Printable(d.String()), caret(script, d))
		ok = ok && d.Severity != nicl.SeverityError
	}
	return ok
}

// caret shows the line of a diagnostic with a mark under its place.
func caret(script string, d nicl.Diagnostic) string {
	const before, width = 60, 100
	line := []rune(strings.Split(script, "\n")[d.Line-1])
	column := min(d.Column-1, len(line))
	from := max(column-before, 0)
	to := min(from+width, len(line))
	shown := func(runes []rune) string {
		return PrintableLines(strings.NewReplacer("\t", " ", "\r", "").Replace(string(runes)))
	}
	marked := min(len([]rune(script[d.Offset:d.Offset+d.Length])), to-column)
	return "  " + shown(line[from:to]) + "\n  " + strings.Repeat(" ", len([]rune(shown(line[from:column])))) + strings.Repeat("^", max(marked, 1))
}

// FailedCase prints a case that did not give what it wants.
func FailedCase(w io.Writer, path string, line int, script string, got, want []byte) error {
	if want == nil {
		want = []byte(`(the case has no "want")`)
	}
	_, err := fmt.Fprintf(w, "%s:%d: %s\n    got  %s\n    want %s\n",
		Printable(path), line, Printable(script), Printable(string(got)), Printable(string(want)))
	return err
}
