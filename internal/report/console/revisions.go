package console

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/admin"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/rulediff"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/sink"
)

// A RevisionList gathers a line for each revision, so that their workbooks need not be kept.
type RevisionList struct{ rows [][]string }

// Add adds a revision, and asks for more.
func (l *RevisionList) Add(r *admin.Revision) bool {
	number := strconv.Itoa(r.Number)
	if r.Current {
		number += " (current)"
	}
	l.rows = append(l.rows, []string{number, r.Published.UTC().Format(time.RFC3339), r.Hash, report.Printable(r.Summary())})
	return true
}

// Print prints the list.
func (l *RevisionList) Print(w io.Writer) error {
	var text strings.Builder
	for _, row := range append([][]string{{"REVISION", "PUBLISHED", "WORKBOOK", "CHANGES"}}, l.rows...) {
		fmt.Fprintf(&text, "%-13s %-21s %-17s %s\n", row[0], row[1], row[2], row[3])
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// Revision prints what a revision changed.
func Revision(w io.Writer, r *admin.Revision) error {
	_, err := fmt.Fprintf(w, "Revision %d, published %s, is workbook %s.\n%s", r.Number, r.Published.UTC().Format(time.RFC3339), r.Hash, differences(r.Diff))
	return err
}

// NewFindings prints a proposal's findings, and counts those that it leaves out.
func NewFindings(w io.Writer, p *admin.Proposal) error {
	if err := report.Findings(w, p.Findings); err != nil || p.Known == 0 {
		return err
	}
	_, err := fmt.Fprintf(w, "Left out: %s that revision %d has too. `nicl lint` shows all.\n", report.Count(p.Known, "warning"), p.Base.Number)
	return err
}

// Proposal prints what publishing a workbook would change.
func Proposal(w io.Writer, p *admin.Proposal) error {
	if p.IsCurrent() {
		_, err := fmt.Fprintf(w, "No difference: workbook %s is revision %d.\n", p.Base.Hash, p.Base.Number)
		return err
	}
	_, err := fmt.Fprintf(w, "%s%s%sNothing was published.\n", differences(p.Diff), outdated(p), mustReplay(p.Diff))
	return err
}

// Consequences prints what a workbook changed once it was published, and what is left to do.
func Consequences(w io.Writer, p *admin.Proposal) error {
	if p.Base.Number == 0 {
		return nil
	}
	text := differences(p.Diff) + outdated(p) + mustReplay(p.Diff)
	if p.Diff.Outdates() {
		text += "Stored records keep their outcomes until `publisher replay`; with --dry-run it shows what would change.\n"
	}
	_, err := io.WriteString(w, text)
	return err
}

// EffectTitle names a kind of effect, as a dry run's heading does.
func EffectTitle(kind pipeline.EffectKind) string { return effectTitles[kind] }

// DescribeTransition words a change of status, as a replay's table does.
func DescribeTransition(t sink.Transition) string { return describe(t) }

func outdated(p *admin.Proposal) string {
	switch {
	case len(p.Diff.Outdated) > 0:
		return "The rules change for " + report.Printable(p.Diff.OutdatedInWords()) + ".\n"
	case p.Base.Number == 0 || p.Diff.Empty() || p.Diff.Outdates():
		return ""
	}
	return "No table's rules change, so this outdates no record.\n"
}

func mustReplay(d *rulediff.Diff) string {
	if len(d.RowRules) == 0 {
		return ""
	}
	lines := []string{"These tables must be replayed: " + report.Printable(strings.Join(d.MustReplay(), ", "))}
	for _, rule := range d.RowRules {
		lines = append(lines, "  "+report.Printable(rule.String()))
	}
	return strings.Join(lines, "\n") + "\n"
}

func differences(d *rulediff.Diff) string {
	if d.Empty() {
		return "No rule differs: only notes, or how the files are saved.\n"
	}
	var text strings.Builder
	line := func(format string, args ...any) {
		text.WriteString(report.Printable(fmt.Sprintf(format, args...)) + "\n")
	}
	for _, table := range d.Tables {
		if table.Change == rulediff.Added {
			line("%s: added, with %s", table.Name, report.Count(len(table.Fields), "field"))
			continue
		}
		line("%s: %s", table.Name, table.Change)
		for _, field := range table.Fields {
			line("  %s: %s", field.Name, field.Change)
			for _, cell := range field.Cells {
				if cell.Old != "" {
					line("    - %s: %s", cell.Header, cell.Old)
				}
				if cell.New != "" {
					line("    + %s: %s", cell.Header, cell.New)
				}
			}
		}
		if table.Reordered {
			line("  the fields are in another order")
		}
	}
	signs := map[rulediff.Change]string{rulediff.Added: "+", rulediff.Removed: "-"}
	for _, file := range d.Files {
		line("%s: %s", file.Name, file.Change)
		for _, l := range file.Lines {
			line("    %s %.200s", signs[l.Change], l.Text)
		}
		if file.More > 0 {
			line("    and %s", report.Count(file.More, "more line"))
		}
	}
	return text.String()
}
