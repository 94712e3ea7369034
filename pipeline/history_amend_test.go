package pipeline_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

// amend sends a random amendment with no regard for what is stored. Its rows, or the
// amendment that it undoes, may come later or never, and its ID may be a repeat.
func (h *history) amend() {
	id := func(n int) string { return fmt.Sprint("a", n) }
	h.amendments++
	a := &record.Amendment{ID: id(h.amendments), Product: treeProduct, Table: h.pick("field", "split", "lab"), By: "tester", Reason: "chance"}
	a.Kind = record.AmendmentKind(h.pick("correction", "correction", "waiver", "undo"))
	if h.IntN(12) == 0 {
		a.ID = id(h.IntN(h.amendments))
	}
	if a.Kind == record.Undo {
		if a.Undoes = id(h.IntN(h.amendments + 3)); a.Undoes == a.ID {
			return
		}
	}
	for len(a.Changes) < 12 && a.Kind != record.Undo {
		a.Changes = append(a.Changes, h.randomChange(a))
	}
	must(h.t, h.stack.Stream.SendAmendment(h.t.Context(), a))
}

func (h *history) randomChange(a *record.Amendment) record.Change {
	c := record.Change{RecordID: fmt.Sprint(a.Table[:1], h.IntN(6)), Field: "n"}
	if a.Table == "lab" {
		c.Parent = h.pick("r0", "r1", "r2")
		c.RecordID = fmt.Sprint(c.Parent, "/c", h.IntN(4))
	}
	switch {
	case a.Kind == record.Waiver:
		c.Rule, c.Value = "LESS_THAN", fmt.Sprint(5+h.IntN(3))
	case h.IntN(2) == 0:
		c.From, c.To = fmt.Sprint(h.IntN(8)), fmt.Sprint(h.IntN(8))
	default:
		c.Field, c.From, c.To = h.pick("tag", "parent"), h.tag(), h.tag()
	}
	return c
}

// modelAmendments is the amendments as one reader going down their stream sees them.
type modelAmendments []*record.Amendment

func readAmendments(t *testing.T, stack *pipelinetest.Stack) (all modelAmendments) {
	must(t, stack.Stream.ScanAmendments(t.Context(), record.Bookmark{}, func(m *stream.AmendmentMessage) error {
		if !slices.ContainsFunc(all, func(a *record.Amendment) bool { return a.ID == m.ID }) {
			all = append(all, &m.Amendment)
		}
		return m.Problem
	}))
	return all
}

func (all modelAmendments) counts(a *record.Amendment) bool {
	return !slices.ContainsFunc(all, func(undo *record.Amendment) bool { return undo.Undoes == a.ID && all.counts(undo) })
}

// of returns what counts for one row.
func (all modelAmendments) of(o *worksheet.Outcome) *worksheet.Amendments {
	var own worksheet.Amendments
	for _, a := range all {
		signature := worksheet.Signature{Amendment: a.ID, By: a.By, At: a.At, Reason: a.Reason}
		for _, c := range a.Changes {
			switch {
			case a.Table != o.Table || c.RecordID != o.RecordID || !all.counts(a):
			case a.Kind == record.Waiver:
				own.Waivers = append(own.Waivers, worksheet.Waiver{Failure: worksheet.Failure{Field: c.Field, Rule: c.Rule, Value: c.Value}, Signature: signature})
			default:
				own.Corrections = append(own.Corrections, worksheet.Correction{Field: c.Field, From: c.From, To: c.To, Signature: signature})
			}
		}
	}
	return &own
}
