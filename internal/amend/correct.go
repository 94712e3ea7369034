package amend

import (
	"context"
	"maps"
	"slices"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// An Edit is new cells for one row.
type Edit struct {
	RecordID string
	// Cells has the new cell of each field, by the field's name. An empty one makes the field blank.
	Cells map[string]string
	// Unsent, if set, is the row's record as it is about to be sent, or was just now, with
	// its ID and its lab. The record then need not be stored.
	Unsent *worksheet.Input
}

// Correct gives rows of a table, named as [PRODUCT/]TABLE, new cells in one amendment.
// A cell that the row has already is passed over, and if all are, the error is ErrNoChange.
func (s *Service) Correct(ctx context.Context, table string, edits []Edit, reason string) (Receipt, error) {
	draft, err := s.Draft(ctx, table, edits, reason)
	if err != nil {
		return Receipt{}, err
	}
	if err := s.checkSent(ctx, draft, edits); err != nil {
		return Receipt{}, err
	}
	return s.send(ctx, draft)
}

// checkSent refuses a lab the correction of an unsent row whose key another lab's row
// has, since it would change that row unless the lab's own is then sent.
func (s *Service) checkSent(ctx context.Context, draft *record.Amendment, edits []Edit) error {
	var keys []record.Key
	for _, edit := range edits {
		if edit.Unsent != nil && !s.Actor.operator {
			keys = append(keys, record.KeyOf(draft.Product, draft.Table, edit.Unsent.ID))
		}
	}
	if len(keys) == 0 {
		return nil
	}
	stored, err := s.DB.WholeRecords(ctx, keys)
	if err != nil {
		return err
	}
	for _, r := range stored {
		if r.Outcome.Status != worksheet.Deleted && !s.Actor.MayCorrect(r.Lab) {
			return refuse(ErrForbidden, "record %q is another lab's until a worker has stored this lab's row; correct it then", r.Outcome.RecordID)
		}
	}
	return nil
}

// Draft returns the amendment that Correct would send, for judge.Trial.Amend. The reason may be empty.
func (s *Service) Draft(ctx context.Context, table string, edits []Edit, reason string) (*record.Amendment, error) {
	sheet, err := s.sheet(table)
	if err != nil {
		return nil, err
	}
	draft := s.draft(record.Correction, sheet.Product(), sheet.Table(), reason)
	err = s.view(ctx, func(v *view) error {
		for batch := range slices.Chunk(edits, batchRows) {
			changes, err := v.changesOf(ctx, sheet, batch)
			if err != nil {
				return err
			}
			draft.Changes = append(draft.Changes, changes...)
		}
		return nil
	})
	if err == nil && len(draft.Changes) == 0 {
		err = refuse(ErrNoChange, "nothing was corrected, since each cell is already as given")
	}
	return draft, err
}

// Cells returns the cells of stored rows, with their corrections, in the order of the IDs.
func (s *Service) Cells(ctx context.Context, table string, ids ...string) (cells [][]worksheet.RowCell, err error) {
	sheet, err := s.sheet(table)
	if err != nil {
		return nil, err
	}
	err = s.view(ctx, func(v *view) error {
		targets, err := v.find(ctx, sheet.Product(), sheet.Table(), ids...)
		if err == nil {
			cells, err = v.cellsOf(ctx, sheet, targets)
		}
		return err
	})
	return cells, err
}

func (v *view) changesOf(ctx context.Context, sheet *worksheet.Worksheet, edits []Edit) (changes []record.Change, err error) {
	targets, err := v.targetsOf(ctx, sheet, edits)
	if err != nil {
		return nil, err
	}
	rows, err := v.cellsOf(ctx, sheet, targets)
	if err != nil {
		return nil, err
	}
	fields := sheet.Fields()
	for i, edit := range edits {
		for _, field := range slices.Sorted(maps.Keys(edit.Cells)) {
			text := tabular.Trim(edit.Cells[field])
			slot := slices.IndexFunc(fields, func(f worksheet.Field) bool { return f.Name == field })
			if slot >= 0 && rows[i][slot].Text == text {
				continue
			}
			if err := sheet.CheckCorrectable(field); err != nil {
				return nil, refuse(ErrRefused, "%w", err)
			}
			c := targets[i].change(field)
			c.From, c.To, c.Notation = rows[i][slot].Sent, text, notationOf(text, &fields[slot], &targets[i].whole.Source.Input)
			changes = append(changes, c)
		}
	}
	return changes, nil
}

// notationOf returns how a new cell is read: as the others of its file, unless only another way can read it.
func notationOf(cell string, field *worksheet.Field, in *worksheet.Input) (n worksheet.Notation) {
	cell = field.Evidence(cell)
	if _, err := tabular.Number(cell, in.DecimalMark); err == nil && field.IsNumber() {
		n.DecimalMark = in.DecimalMark
	}
	if _, err := tabular.Date(cell, in.DateOrder); err == nil && field.IsDate() {
		n.DateOrder = in.DateOrder
	}
	return n
}

func (v *view) targetsOf(ctx context.Context, sheet *worksheet.Worksheet, edits []Edit) ([]target, error) {
	var ids []string
	for _, edit := range edits {
		if edit.Unsent == nil {
			ids = append(ids, edit.RecordID)
		}
	}
	stored, err := v.find(ctx, sheet.Product(), sheet.Table(), ids...)
	if err != nil {
		return nil, err
	}
	targets := make([]target, len(edits))
	for i, edit := range edits {
		switch {
		case edit.Unsent == nil:
			targets[i], stored = stored[0], stored[1:]
		case v.Actor.MayCorrect(edit.Unsent.Lab):
			targets[i] = unsent(sheet, edit.RecordID, edit.Unsent)
		default:
			return nil, refuse(ErrForbidden, "a lab may correct only its own rows")
		}
	}
	return targets, nil
}

// unsent returns a row as it will be stored before it is judged.
func unsent(sheet *worksheet.Worksheet, id string, in *worksheet.Input) target {
	whole := &record.Stored{
		Key: record.KeyOf(sheet.Product(), sheet.Table(), in.ID), Lab: in.Lab,
		Outcome: worksheet.Outcome{RecordID: in.ID}, Source: record.Merged{Input: *in},
	}
	if id == in.ID {
		return target{whole, whole}
	}
	return target{&record.Stored{Outcome: worksheet.Outcome{RecordID: id}}, whole}
}

// cellsOf returns the cells that rows have now.
func (v *view) cellsOf(ctx context.Context, sheet *worksheet.Worksheet, targets []target) ([][]worksheet.RowCell, error) {
	amendments, err := v.amendmentsOf(ctx, keysOf(targets)...)
	if err != nil {
		return nil, err
	}
	amended, cells := record.AmendedBy(amendments), make([][]worksheet.RowCell, len(targets))
	made := map[*record.Stored][]*worksheet.Row{}
	for i, t := range targets {
		if t.row.Outcome.Status == worksheet.Deleted {
			return nil, refuse(ErrRefused, "record %q is deleted", t.id())
		}
		if made[t.whole] == nil {
			made[t.whole] = rowsOf(sheet, t.whole.Outcome.RecordID, t.whole.Source.Input)
		}
		at := slices.IndexFunc(made[t.whole], func(row *worksheet.Row) bool { return row.ID == t.id() })
		if at < 0 {
			return nil, refuse(ErrRefused, "%q is not a row; a row of a repeatable has its record's ID, a slash and its own ID", t.id())
		}
		row := made[t.whole][at]
		row.Amendments = amended[t.whole.Key][row.ID]
		if cells[i], err = row.Cells(); err != nil {
			return nil, refuse(ErrRefused, "record %q has no cells, since it can't be read: %w", t.id(), err)
		}
	}
	return cells, nil
}

func rowsOf(sheet *worksheet.Worksheet, id string, in worksheet.Input) []*worksheet.Row {
	in.ID = id
	return sheet.Rows(in)
}
