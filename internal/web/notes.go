package web

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/niclstream/niclstream/internal/triage"
	"github.com/niclstream/niclstream/internal/web/access"
	"github.com/niclstream/niclstream/worksheet"
)

// The marks of notes, beside the statuses rejected and waiting.
const (
	markWarning   = "warning"
	markWaived    = "waived"
	markCorrected = "corrected"
)

// A note is a failure, a warning or an amendment under its row.
type note struct {
	worksheet.Failure
	// Mark is rejected, waiting or one of those above. Cell is the ID of its cell, if it has one.
	Mark, ID, Cell string
	// Signature is set on an amendment's note. Its time is zero until the amendment is sent.
	Signature *worksheet.Signature
	Causes    []cause
	// Fix is nil if the viewer can do nothing about it.
	Fix *fix

	// sent is the cell that a correction replaced.
	sent string
}

// A cause is why an awaited sample is missing, as a viewer may be told.
type cause struct {
	*triage.Cause
	viewer *access.Viewer
}

// SeesMaker reports whether the row that would make the sample may be named.
func (c cause) SeesMaker() bool { return c.viewer.Sees(c.Maker.Lab) }

// notesOf returns an outcome's failures, then its warnings, then its amendments.
func notesOf(o *worksheet.Outcome) (notes []note) {
	for _, f := range o.Failures {
		notes = append(notes, note{Failure: f, Mark: string(o.Status)})
	}
	for _, f := range o.Warnings {
		// The file has one warning for an unknown column, which its rows need not repeat.
		if f.Rule != worksheet.RuleColumn {
			notes = append(notes, note{Failure: f, Mark: markWarning})
		}
	}
	for _, w := range o.Waived {
		notes = append(notes, note{Failure: w.Failure, Mark: markWaived, Signature: &w.Signature})
	}
	for _, c := range o.Corrected {
		message := fmt.Sprintf("%s was %s, and is corrected to %s", c.Field, quoteCell(c.From), quoteCell(c.To))
		notes = append(notes, note{Failure: worksheet.Failure{Field: c.Field, Message: message}, Mark: markCorrected, Signature: &c.Signature, sent: c.From})
	}
	return notes
}

func quoteCell(cell string) string {
	if cell == "" {
		return "blank"
	}
	return "'" + clip(cellBytes, cell) + "'"
}

// A fix is what a viewer can do about a note.
type fix struct {
	// Correct is where a new cell is posted, and Waive a reason to accept the failure. Either may be empty.
	Correct, Waive string
	// Obstacle says why the cell can't be corrected.
	Obstacle string
	// Row is the page with all the row's cells.
	Row   string
	Field worksheet.Field
	Text  string
	// Unsent tells that the row is a draft's, whose corrections get their reason when it is submitted.
	Unsent bool
	// Alike labels the button for all rows of the file that fail so with this very cell. It is empty if this is the only one.
	Alike string
	// Offers are cells that one click puts in.
	Offers []offer
}

type offer struct{ Label, Cell, Reason string }

var didYouMean = regexp.MustCompile(`\(did you mean '([^\\…]+)'\?\)`)

// offers returns the cells that may have been meant.
func (n *note) offers() (offers []offer) {
	add := func(wrong, meant string) {
		if cell, ok := replaceItem(n.Fix.Text, wrong, meant); ok {
			offers = append(offers, offer{meant, cell, fmt.Sprintf("Took the suggestion %s for %s", quoteCell(meant), quoteCell(wrong))})
		}
	}
	if found := didYouMean.FindStringSubmatch(n.Message); found != nil && n.Signature == nil {
		add(n.Value, found[1])
	}
	for _, c := range n.Causes {
		for _, tag := range c.Near {
			add(c.Tag, tag)
		}
	}
	return offers
}

// replaceItem replaces a cell, or one item of the list that it holds.
func replaceItem(cell, wrong, meant string) (string, bool) {
	if strings.EqualFold(strings.TrimSpace(cell), wrong) {
		return meant, true
	}
	item := regexp.MustCompile(`(?i)(?:^|[|,;\s])(` + regexp.QuoteMeta(strings.ToValidUTF8(wrong, "")) + `)(?:$|[|,;\s])`)
	at := item.FindStringSubmatchIndex(cell)
	if at == nil || wrong == "" {
		return "", false
	}
	return cell[:at[2]] + meant + cell[at[3]:], true
}

// Sent returns the cell that a correction replaced.
func (n *note) Sent() string { return n.sent }

// isFailure is false for a warning and an amendment.
func (n *note) isFailure() bool {
	return n.Mark == string(worksheet.Rejected) || n.Mark == string(worksheet.Waiting)
}

// likeness is the same for failures that one correction would mend.
func likeness(f worksheet.Failure) worksheet.Failure {
	f.Message = ""
	return f
}

// isCellAtFault reports whether a failure's value is all of a cell, so that rows with that value have that cell.
func isCellAtFault(cell, value string) bool { return strings.EqualFold(strings.TrimSpace(cell), value) }
