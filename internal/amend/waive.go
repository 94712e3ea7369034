package amend

import (
	"context"
	"slices"
	"time"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// Failures selects failures that rows of one table have now. An empty field matches everything.
type Failures struct {
	// Table is [PRODUCT/]TABLE, and is required.
	Table       string
	Field, Rule string
	// RecordIDs names rows, each of which must have such a failure. With none, all rows are looked at.
	RecordIDs []string
	// Lab is a pointer since the empty lab is that of uploads that name none.
	Lab    *string
	Upload string
	// Before keeps the rows whose start is before it, or whose end is in a table with no
	// start. In a table with neither, it keeps those that were received before it.
	Before time.Time
}

// Waive excuses the selected failures in one amendment, however many they are. Where
// rows are named, each must have one that can be waived. Otherwise those that can't be
// are left out and counted, and if that leaves none, the error is ErrNoChange.
func (s *Service) Waive(ctx context.Context, failures Failures, reason string) (Receipt, error) {
	if !s.Actor.MayWaive() {
		return Receipt{}, refuse(ErrForbidden, "only an operator may waive a failure")
	}
	sheet, err := s.sheet(failures.Table)
	if err != nil {
		return Receipt{}, err
	}
	if failures.Field != "" {
		if err := sheet.CheckField(failures.Field); err != nil {
			return Receipt{}, refuse(ErrRefused, "%w", err)
		}
	}
	if !worksheet.IsWaivable(failures.Rule) {
		return Receipt{}, refuse(ErrRefused, "a failure of %s can't be waived; correct the row, or the one that it depends on", failures.Rule)
	}
	w := &waiving{Failures: failures, sheet: sheet, draft: s.draft(record.Waiver, sheet.Product(), sheet.Table(), reason)}
	w.isDated = slices.ContainsFunc(sheet.Fields(), func(f worksheet.Field) bool { return f.Roles.Has(worksheet.RoleStart | worksheet.RoleEnd) })
	ids, err := w.rowIDs(ctx, s.DB)
	if err != nil {
		return Receipt{}, err
	}
	err = s.view(ctx, func(v *view) error {
		for batch := range slices.Chunk(ids, batchRows) {
			if err := w.add(ctx, v, batch); err != nil {
				return err
			}
		}
		return nil
	})
	switch {
	case err != nil:
		return Receipt{}, err
	case len(w.draft.Changes) == 0 && w.leftOut > 0:
		return Receipt{}, refuse(ErrRefused, "none of those failures can be waived; %s", whyNotWaivable)
	case len(w.draft.Changes) == 0:
		return Receipt{}, refuse(ErrNoChange, "no row of table %s has such a failure, so nothing was waived", sheet.Table())
	}
	receipt, err := s.send(ctx, w.draft)
	receipt.LeftOut = w.leftOut
	return receipt, err
}

const whyNotWaivable = "a failure that leaves a field without a value needs a correction, and one under an older workbook needs a replay"

// waiving gathers the changes of one waiver.
type waiving struct {
	Failures
	sheet   *worksheet.Worksheet
	draft   *record.Amendment
	leftOut int
	// isDated tells that the table has a start or an end.
	isDated bool
}

func (w *waiving) rowIDs(ctx context.Context, db *sink.DB) (ids []string, err error) {
	if len(w.RecordIDs) > 0 {
		return slices.Compact(slices.Sorted(slices.Values(w.RecordIDs))), nil
	}
	filter := sink.Filter{Product: w.sheet.Product(), Table: w.sheet.Table(), Lab: w.Lab, Upload: w.Upload, Field: w.Field, Rule: w.Rule}
	err = db.Failures(ctx, filter, sink.Page{}, func(_ string, o *worksheet.Outcome) error {
		if o.Product == w.sheet.Product() {
			ids = append(ids, o.RecordID)
		}
		return nil
	})
	return ids, err
}

// add takes in the failures of some rows. It judges each row with its waiver, and
// keeps those that count, so that no waiver is sent that would do nothing.
func (w *waiving) add(ctx context.Context, v *view, ids []string) error {
	targets, err := v.find(ctx, w.sheet.Product(), w.sheet.Table(), ids...)
	if err != nil {
		return err
	}
	trial := *w.draft
	if trial.Changes, err = w.matching(ctx, v, targets); err != nil {
		return err
	}
	rows, err := v.try(ctx, &trial, targets)
	if err != nil {
		return err
	}
	received := map[string]time.Time{}
	for _, t := range targets {
		received[t.id()] = t.whole.Source.Input.Received
	}
	for _, c := range trial.Changes {
		row := rows[c.RecordID]
		isThis := func(f worksheet.Waiver) bool { return f.Field == c.Field && f.Rule == c.Rule && f.Value == c.Value }
		switch {
		case row != nil && !w.isInTime(row.When, received[c.RecordID]):
		case row != nil && slices.ContainsFunc(row.Outcome.Waived, isThis):
			w.draft.Changes = append(w.draft.Changes, c)
		case len(w.RecordIDs) > 0 && w.Rule != "":
			return refuse(ErrRefused, "the failure of %s in %s of record %q can't be waived; %s", c.Rule, c.Field, c.RecordID, whyNotWaivable)
		default:
			w.leftOut++
		}
	}
	return nil
}

func (w *waiving) isInTime(when, received time.Time) bool {
	if !w.isDated {
		when = received
	}
	return w.Before.IsZero() || !when.IsZero() && when.Before(w.Before)
}

// matching returns a change for each selected failure of the rows.
func (w *waiving) matching(ctx context.Context, v *view, targets []target) (changes []record.Change, err error) {
	var hiding []target // the rows of the changes that need their cells
	var hidden []int
	for _, t := range targets {
		o, before := &t.row.Outcome, len(changes)
		isSent := (w.Lab == nil || *w.Lab == t.row.Lab) && (w.Upload == "" || w.Upload == o.Upload)
		for _, f := range o.Failures {
			if !isSent || w.Field != "" && w.Field != f.Field || w.Rule != "" && w.Rule != f.Rule {
				continue
			}
			if f.HidesValue() && worksheet.IsWaivable(f.Rule) {
				hiding, hidden = append(hiding, t), append(hidden, len(changes))
			}
			c := t.change(f.Field)
			c.Rule, c.Value = f.Rule, f.Value
			changes = append(changes, c)
		}
		if len(changes) == before && len(w.RecordIDs) > 0 {
			return nil, refuse(ErrNoChange, "record %q has no such failure, so nothing was waived", t.id())
		}
	}
	cells, err := v.cellsOf(ctx, w.sheet, hiding)
	for i, row := range cells {
		c := &changes[hidden[i]]
		if at := slices.IndexFunc(row, func(cell worksheet.RowCell) bool { return cell.Field == c.Field }); at >= 0 {
			c.Cell = row[at].Text
		}
	}
	return changes, err
}
