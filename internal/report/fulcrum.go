package report

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"time"
)

// Form prints a Fulcrum form as a line of a list.
func Form(w io.Writer, id, name string) {
	fmt.Fprintf(w, "%s  %s\n", Printable(id), Printable(name))
}

// SavedForm prints where a form's definition is, and whether it changed.
func SavedForm(w io.Writer, path, name string, changed bool) {
	state := "unchanged"
	if changed {
		state = "saved"
	}
	fmt.Fprintf(w, "%s %s: %s\n", state, Printable(path), Printable(name))
}

// SyncedForm prints what a sync of a form did. through is zero if it reached no time.
func SyncedForm(w io.Writer, id string, sent, deleted, refused int, through time.Time) {
	line := fmt.Sprintf("form %s: %d sent", Printable(id), sent)
	if deleted > 0 {
		line += fmt.Sprintf(", %d deleted", deleted)
	}
	if refused > 0 {
		line += fmt.Sprintf(", %d refused", refused)
	}
	if !through.IsZero() {
		line += ", through " + through.Format(time.RFC3339)
	}
	fmt.Fprintln(w, line)
}

// Feedback prints a record's status and message. result is empty in a dry run.
func Feedback(w io.Writer, id, status, message, result string) {
	fmt.Fprintf(w, "%s %s: %s\n", cmp.Or(result, "would write"), Printable(id), Printable(status))
	for line := range strings.Lines(message) {
		fmt.Fprintf(w, "  %s\n", Printable(strings.TrimSuffix(line, "\n")))
	}
}

// FeedbackCounts says what a pass of feedback did, and what it left.
type FeedbackCounts struct{ Written, Collided, Refused, Outdated, NotQuiet, Unjudged int }

// FeedbackSummary prints the counts of a form.
func FeedbackSummary(w io.Writer, id string, c FeedbackCounts, dryRun bool) {
	line := fmt.Sprintf("form %s: %d written", Printable(id), c.Written)
	if dryRun {
		line = fmt.Sprintf("form %s: %d would be written", Printable(id), c.Written)
	}
	add := func(count int, what string) {
		if count > 0 {
			line += fmt.Sprintf(", %d %s", count, what)
		}
	}
	add(c.Collided, "of them at the moment of an edit")
	add(c.Refused, "refused")
	add(c.Outdated, "changed or gone in Fulcrum")
	add(c.NotQuiet, "not yet quiet")
	add(c.Unjudged, "not yet judged in every table")
	fmt.Fprintln(w, line)
}
