package web

import (
	"slices"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/sink"
)

// A receipt tells, on the page that a form led back to, what its amendment did.
type receipt struct {
	// Amendment is nil while the workers have yet to take it.
	*record.Amendment
	// Count is the number of its rows, and Rows the first, as they are now.
	Count int
	Rows  []*shownRow
	// Undo is where its undoing is posted, or empty.
	Undo string
}

// receipts returns those that a page's address names. A lab sees only its own.
func (s *site) receipts(r *request) (receipts []receipt, err error) {
	const most = 20
	ids := r.query["done"]
	for _, id := range ids[:min(len(ids), most)] {
		if id == "" {
			continue
		}
		var found receipt
		err = s.DB.Snapshot(r.Context(), func(snapshot *sink.Snapshot) error {
			return snapshot.EachAmendment(r.Context(), id, func(a *record.Amendment) error {
				found.Amendment = a
				return nil
			})
		})
		if err == nil && found.Amendment != nil {
			if !r.viewer.Operator && found.Lab != r.viewer.Lab {
				continue
			}
			err = s.addRows(r, &found)
		}
		if err != nil {
			return nil, err
		}
		receipts = append(receipts, found)
	}
	return receipts, nil
}

func (s *site) addRows(r *request, into *receipt) error {
	const shown = 3
	var keys []sink.Key
	ids := map[string]bool{}
	for i := range into.Changes {
		if ids[into.Changes[i].RecordID] = true; len(ids) <= shown {
			keys = append(keys, into.KeyOf(&into.Changes[i]))
		}
	}
	if into.Count = len(ids); into.UndoneBy == "" && (into.Kind == record.Correction || into.Kind == record.Waiver) {
		into.Undo = link("/undo", "amendment", into.ID, "next", r.here())
	}
	var list recordList
	if err := s.DB.OutcomesOf(r.Context(), keys, list.add); err != nil {
		return err
	}
	list = slices.DeleteFunc(list, func(row listed) bool { return !ids[row.RecordID] || !r.viewer.Sees(row.Lab) })
	for _, row := range list[:min(len(list), shown)] {
		into.Rows = append(into.Rows, newShownRow(row, nil))
	}
	return nil
}
