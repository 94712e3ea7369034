package report

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/niclstream/niclstream/worksheet"
)

// Explanation prints each field of an explained row block by block, then the
// row's failures and warnings. It leaves out a blank field with no script.
func Explanation(w io.Writer, file string, row *worksheet.Row) error {
	var b strings.Builder
	o := &row.Outcome
	fmt.Fprintf(&b, "%s: %s, record %s of %s\n", Place(file, o), o.Status, Printable(o.RecordID), Printable(o.Table))
	for _, field := range row.Explanation {
		if field.IsIdle() {
			continue
		}
		typed := Printable(cmp.Or(field.Typed, "(empty)"))
		if field.Absent {
			typed = "(no column)"
		}
		fmt.Fprintf(&b, "  %s = %s\n    typed   %s\n", Printable(field.Field), Printable(cmp.Or(field.Value, "(not created)")), typed)
		if field.Period != "" {
			fmt.Fprintf(&b, "    period  %s\n", Printable(field.Period))
		}
		writeSteps(&b, "create", field.Create)
		writeSteps(&b, "check", field.Check)
		writeOtherRows(&b, &field)
	}
	if err := Outcome(&b, file, o); err != nil {
		return err
	}
	_, err := io.WriteString(w, b.String()+"\n")
	return err
}

func writeOtherRows(b *strings.Builder, field *worksheet.Explanation) {
	label := "read"
	for _, other := range field.OtherRows {
		line := fmt.Sprintf("%s: %s of %s", other.Rule, other.Where, other.Table)
		if other.Field != "" {
			line += fmt.Sprintf(", where %s = %s", other.Field, other.Value)
		}
		fmt.Fprintf(b, "    %-7s %s\n", label, Printable(line))
		label = ""
	}
	if field.MoreRows > 0 {
		fmt.Fprintf(b, "    %-7s and %s\n", label, Count(field.MoreRows, "more row"))
	}
}

func writeSteps(b *strings.Builder, script string, steps []worksheet.Step) {
	for _, step := range steps {
		result := "→ " + step.Value
		if step.Stopped != "" {
			result = "✗ " + step.Stopped
		}
		fmt.Fprintf(b, "    %-7s %s %s\n", script, Printable(step.Block), Printable(result))
		script = ""
	}
}
