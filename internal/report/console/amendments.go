package console

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/amend"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/report"
)

// Amended prints an amendment's ID alone, for scripts, and to notesTo what it did.
func Amended(w, notesTo io.Writer, r amend.Receipt) error {
	done := map[record.AmendmentKind]string{
		record.Correction:  "Corrected " + report.Count(r.Changes, "cell") + " in",
		record.Waiver:      "Waived " + report.Count(r.Changes, "failure") + " in",
		record.Restoration: "Restored",
		record.Undo:        "Undid that in",
	}[r.Kind]
	fmt.Fprintf(notesTo, "%s %s of %s. The new amendment's ID:\n", done, report.Count(r.Rows, "row"), report.Printable(r.Table))
	_, err := fmt.Fprintln(w, r.ID)
	if r.LeftOut > 0 {
		fmt.Fprintf(notesTo, "warning: %s could not be waived, and will need a correction or a replay\n", report.Count(r.LeftOut, "failure"))
	}
	return err
}

// History prints a row's events, and to warningsTo that some are missing.
func History(w, warningsTo io.Writer, history *amend.History, jsonl bool) error {
	if history.Incomplete {
		fmt.Fprintln(warningsTo, "warning: the stream has dropped some of this record's messages, so versions are missing")
	}
	var out strings.Builder
	lines := json.NewEncoder(&out)
	lines.SetEscapeHTML(false)
	for i := range history.Events {
		if !jsonl {
			writeEvent(&out, &history.Events[i])
		} else if err := lines.Encode(&history.Events[i]); err != nil {
			return err
		}
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func writeEvent(out *strings.Builder, e *amend.Event) {
	title := e.At.Format(time.RFC3339) + "  " + string(e.Kind)
	add := func(lead, text string) {
		if text != "" {
			title += lead + text
		}
	}
	if e.Number > 0 {
		add(" ", strconv.Itoa(e.Number))
	}
	add(" ", e.Amendment)
	add(" of ", e.Undoes)
	add(" by ", e.By)
	add(", from ", e.Upload)
	if e.Upload != "" && e.Line > 0 {
		add(":", strconv.Itoa(e.Line))
	}
	add(", undone by ", e.UndoneBy)
	out.WriteString(report.Printable(title) + "\n")

	detail := func(format string, args ...any) {
		out.WriteString("    " + report.Printable(fmt.Sprintf(format, args...)) + "\n")
	}
	if e.Reason != "" {
		detail("Reason: %s", e.Reason)
	}
	for _, c := range e.Cells {
		field := strings.TrimSpace(c.RecordID + " " + c.Field)
		if e.Number == 1 {
			detail("%s: %s", field, showCell(c.To))
		} else {
			detail("%s: %s → %s", field, showCell(c.From), showCell(c.To))
		}
	}
	for _, f := range e.Waived {
		detail("%s: %s fails %s", f.Field, showCell(f.Value), f.Rule)
	}
}

func showCell(cell string) string {
	if cell == "" {
		return "blank"
	}
	return `"` + cell + `"`
}
