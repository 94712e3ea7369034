package amend

import (
	"context"
	"fmt"
	"slices"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// Restore gives a keyed row the cells that it was sent with in an earlier version,
// named by its [Event.Number]. It does so by corrections, which can be undone, and the
// row stays in the upload that sent it last. A deleted row has nothing to correct, so
// that version is sent again, under its own lab and upload.
func (s *Service) Restore(ctx context.Context, table, id string, version int, reason string) (Receipt, error) {
	sheet, err := s.sheet(table)
	if err != nil {
		return Receipt{}, err
	}
	draft := s.draft(record.Restoration, sheet.Product(), sheet.Table(), reason)
	var again *worksheet.Input
	err = s.view(ctx, func(v *view) error {
		history, t, err := v.history(ctx, sheet, id)
		if err != nil {
			return err
		}
		at := slices.IndexFunc(history.Events, func(e Event) bool { return e.Kind == Version && e.Number == version })
		if at < 0 || !s.Actor.MayCorrect(history.Events[at].input.Lab) {
			return refuse(ErrNotFound, "record %q has no version %d to restore", id, version)
		}
		earlier := history.Events[at].input
		switch {
		case !isKeyed(sheet, earlier):
			return refuse(ErrRefused, "only a row that key fields identify can be restored; correct the cells of record %q instead", id)
		case t.row.Outcome.Status == worksheet.Deleted:
			again, draft.Changes = resent(*earlier, &t.whole.Source), []record.Change{t.change("")}
			return nil
		}
		draft.Changes, err = v.changesBack(ctx, sheet, t, earlier)
		return err
	})
	if err != nil {
		return Receipt{}, err
	}
	if len(draft.Changes) == 0 {
		return Receipt{}, refuse(ErrNoChange, "record %q already has the cells of version %d", id, version)
	}
	receipt, err := s.send(ctx, draft)
	if err != nil || again == nil {
		return receipt, err
	}
	again.ID = id
	if receipt.input, err = s.Stream.Send(ctx, stream.Message{Product: sheet.Product(), Table: sheet.Table(), Input: *again}); err != nil {
		return Receipt{}, fmt.Errorf("send version %d again: %w", version, err)
	}
	return receipt, nil
}

// resent returns an earlier input with a version that beats all that the record has had.
func resent(in worksheet.Input, source *record.Merged) *worksheet.Input {
	in.Version = source.Input.Version
	if source.Tombstone {
		in.Version++
	}
	if in.Version == 1 {
		in.Version = 0 // as a file sends it
	}
	return &in
}

// changesBack returns the corrections that give a row the cells of an earlier input.
func (v *view) changesBack(ctx context.Context, sheet *worksheet.Worksheet, t target, earlier *worksheet.Input) (changes []record.Change, err error) {
	now, err := v.cellsOf(ctx, sheet, []target{t})
	if err != nil {
		return nil, err
	}
	then, err := rowsOf(sheet, t.id(), *earlier)[0].Cells()
	if err != nil {
		return nil, err
	}
	for slot, field := range sheet.Fields() {
		cell, old := now[0][slot], then[slot]
		if sheet.CheckCorrectable(field.Name) != nil || cell.Text == old.Text && readsAlike(&field, old.Text, cell.Notation, old.Notation) {
			continue
		}
		c := t.change(field.Name)
		c.From, c.To, c.Notation = cell.Sent, old.Text, old.Notation
		changes = append(changes, c)
	}
	return changes, nil
}

// readsAlike reports whether a cell means the same in two notations, as 1/2/2020 may not.
func readsAlike(field *worksheet.Field, cell string, a, b worksheet.Notation) bool {
	read := func(n worksheet.Notation) (plain string) { // One that can't be read gives "".
		switch {
		case field.IsDate():
			plain, _ = tabular.Date(field.Evidence(cell), n.DateOrder)
		case field.IsNumber():
			plain, _ = tabular.Number(field.Evidence(cell), n.DecimalMark)
		}
		return plain
	}
	return read(a) == read(b)
}
