package release

import (
	"cmp"
	"encoding/csv"
	"io"
	"slices"
	"time"

	"github.com/niclstream/niclstream/internal/export"
	"github.com/niclstream/niclstream/internal/record"
)

const amendmentsPath = "amendments.csv"

// writeAmendments writes a line for each cell or failure of each amendment of the
// package's tables, and one for each undo. Those that no longer count are there too.
func (b *builder) writeAmendments(w io.Writer) error {
	out := csv.NewWriter(w)
	err := out.Write([]string{"amendment", "kind", "at", "by", "reason", "product", "table", "record_id", "field", "from", "to", "rule", "value", "undoes", "undone_by"})
	if err == nil && b.contents.Amendments != nil {
		err = b.contents.Amendments(func(a *record.Amendment) error {
			if !slices.ContainsFunc(b.tables, func(t *dataTable) bool { return t.Product == a.Product && t.Table.Table == a.Table }) {
				return nil
			}
			return writeAmendment(out, a)
		})
	}
	out.Flush()
	return cmp.Or(err, out.Error())
}

func writeAmendment(out *csv.Writer, a *record.Amendment) error {
	changes := a.Changes
	if a.Kind == record.Undo {
		changes = []record.Change{{}}
	}
	for _, c := range changes {
		cells := []string{
			a.ID, string(a.Kind), a.At.Format(time.RFC3339Nano), a.By, a.Reason, a.Product, a.Table,
			c.RecordID, c.Field, c.From, c.To, c.Rule, c.Value, a.Undoes, a.UndoneBy,
		}
		for i, cell := range cells {
			cells[i] = export.GuardCell(cell)
		}
		if err := out.Write(cells); err != nil {
			return err
		}
	}
	return nil
}

func (b *builder) correctionsSection() section {
	s := section{
		Title: "Corrections", Lead: "These rows are in the release with another cell than was sent. " + amendmentsPath + " says who, when and why.",
		None: "No accepted row has a corrected cell.", Labels: []string{"Table", "Field"}, Counts: []string{"Cells"},
	}
	for _, t := range b.tables {
		for _, l := range linesByRule(t, t.notes.corrected) {
			s.Lines = append(s.Lines, line{l.Labels[:2], l.Counts}) // A correction has no rule.
		}
	}
	return s
}

func (b *builder) waiversSection() section {
	s := section{
		Title: "Waived failures", Lead: "These rows are in the release although they fail a rule. " + amendmentsPath + " says who excused it, when and why.",
		None: "No accepted row has a waived failure.", Labels: []string{"Table", "Field", "Rule"}, Counts: []string{"Failures"},
	}
	for _, t := range b.tables {
		s.Lines = append(s.Lines, linesByRule(t, t.notes.waived)...)
	}
	return s
}
