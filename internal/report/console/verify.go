package console

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/pipeline"
)

// shownDifferences is how many differences of one table and fault are printed as text.
const shownDifferences = 10

// Differences prints what a verification finds, as it finds it.
type Differences struct {
	out, notes io.Writer
	jsonl      bool
	// groups is in the order in which they were first met.
	groups []differenceGroup
	counts map[differenceGroup]int
}

type differenceGroup struct {
	table string
	fault pipeline.Fault
}

// NewDifferences returns a printer to out. With jsonl, the summary goes to notes.
func NewDifferences(out, notes io.Writer, jsonl bool) *Differences {
	if !jsonl {
		notes = out
	}
	return &Differences{out: out, notes: notes, jsonl: jsonl, counts: map[differenceGroup]int{}}
}

// Add prints a difference, unless enough like it have been.
func (l *Differences) Add(d pipeline.Difference) error {
	group := differenceGroup{d.Product + "/" + d.Table, d.Fault}
	l.counts[group]++
	if l.counts[group] == 1 {
		l.groups = append(l.groups, group)
	}
	if l.jsonl {
		return json.NewEncoder(l.out).Encode(d)
	}
	if l.counts[group] > shownDifferences {
		return nil
	}
	name := strings.TrimSpace(group.table + " " + d.RecordID)
	switch {
	case d.Line > 0:
		name += fmt.Sprintf(" (%s:%d)", d.Upload, d.Line)
	case d.Upload != "":
		name += " (" + d.Upload + ")"
	}
	_, err := fmt.Fprintln(l.out, report.Printable(fmt.Sprintf("%s: %s: %s", name, d.Fault, d.Detail)))
	return err
}

// Finish prints the summary.
func (l *Differences) Finish(v *pipeline.Verification) error {
	var out strings.Builder
	for _, group := range l.groups {
		fmt.Fprintf(&out, "%s: %d %s\n", report.Printable(group.table), l.counts[group], group.fault)
	}
	if v.Mismatch != nil {
		fmt.Fprintf(&out, "The workers take nothing, since %s.\n", report.Printable(v.Mismatch.Error()))
	}
	for _, left := range []struct {
		count     int
		noun, why string
	}{
		{v.Queued, "message", "still queued"},
		{v.Unsourced, "record", "whose message the stream, or whose table the workbook, no longer has"},
		{v.Unjudged, "outcome", "outdated, or waiting to be evaluated again"},
	} {
		if left.count > 0 {
			fmt.Fprintf(&out, "Not compared: %s %s.\n", report.Count(left.count, left.noun), left.why)
		}
	}
	verdict := "Postgres agrees with the stream"
	if !v.Agrees() {
		verdict = "Postgres does not agree with the stream"
	}
	fmt.Fprintf(&out, "Compared %s with %s, and found %s: %s.\n", report.Count(v.Messages, "message"),
		report.Count(v.Records, "record"), report.Count(v.Differences, "difference"), verdict)
	if v.Differences > 0 && v.Mismatch == nil {
		out.WriteString("\"publisher replay\" adds what is missing or behind. For the rest, rebuild into an empty database.\n")
	}
	_, err := io.WriteString(l.notes, out.String())
	return err
}
