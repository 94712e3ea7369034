package faulttest

import (
	"context"
	"fmt"

	"github.com/niclstream/niclstream/internal/record"
)

// Of the cores that are left without a date, a quarter each are corrected, waived,
// corrected and then undone, and left alone.
const (
	corrected = 10 * iota
	waived
	undone
	amendCycle   = 40
	correctedDay = "2020-03-03"
)

// amendments returns a number of groups of them. Each undo comes a group before or after what it undoes.
func amendments(groups int) [][]*record.Amendment {
	all := make([][]*record.Amendment, groups)
	for group := range all {
		add := func(to int, name string, kind record.AmendmentKind) *record.Amendment {
			a := &record.Amendment{ID: fmt.Sprint(name, group), Kind: kind, Product: "P", Table: "core", By: "tester", Reason: "faults"}
			all[to%groups] = append(all[to%groups], a)
			return a
		}
		if group*amendCycle >= records/2 {
			break
		}
		fix, waiver, slip := add(group, "fix", record.Correction), add(group, "waiver", record.Waiver), add(group, "slip", record.Correction)
		add(group+1, "undo", record.Undo).Undoes = slip.ID
		for n := group * amendCycle; n < records/2; n += groups * amendCycle {
			fix.Changes = append(fix.Changes, record.Change{RecordID: fmt.Sprint(n + corrected), Field: "day", To: correctedDay})
			waiver.Changes = append(waiver.Changes, record.Change{RecordID: fmt.Sprint(n + waived), Field: "day", Rule: "REQUIRE"})
			slip.Changes = append(slip.Changes, record.Change{RecordID: fmt.Sprint(n + undone), Field: "day", To: "1999-09-09"})
		}
	}
	return all
}

func (d *deployment) amend(amendments []*record.Amendment) {
	for _, a := range amendments {
		insist(d.t, func(ctx context.Context) error { return d.Stream.SendAmendment(ctx, a) })
	}
}

// amendedDay returns the day that a core ends with, and whether it is accepted.
func amendedDay(n int) (day string, accepted bool) {
	switch n % amendCycle {
	case corrected:
		return correctedDay, true
	case waived:
		return "", true
	}
	return finalDay(n), finalDay(n) != ""
}
