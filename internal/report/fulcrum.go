package report

import (
	"fmt"
	"io"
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
