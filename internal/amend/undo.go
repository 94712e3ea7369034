package amend

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/record"
)

// Undo withdraws an amendment, in all its rows. Undoing an undo brings back what that
// withdrew. If the amendment is undone already, the error is ErrNoChange.
func (s *Service) Undo(ctx context.Context, id, reason string) (Receipt, error) {
	var origin *record.Amendment
	err := s.view(ctx, func(v *view) error {
		undone, err := v.amendment(ctx, strings.TrimSpace(id))
		if err != nil {
			return err
		}
		if origin, err = v.origin(ctx, undone); err != nil {
			return err
		}
		if err := v.mayUndo(ctx, origin); err != nil {
			if errors.Is(err, ErrNotFound) {
				return noAmendment(id)
			}
			return err
		}
		if _, err := v.withKin(ctx, []*record.Amendment{undone}); err != nil {
			return err
		}
		if undone.UndoneBy != "" {
			return refuse(ErrNoChange, "amendment %s is undone already, by amendment %s", undone.ID, undone.UndoneBy)
		}
		if origin.Kind == record.Restoration && origin.Changes[0].Field == "" {
			return refuse(ErrRefused, "amendment %s sent a deleted row again; to take that back, delete the row", origin.ID)
		}
		return nil
	})
	if err != nil {
		return Receipt{}, err
	}
	undo := s.draft(record.Undo, origin.Product, origin.Table, reason)
	undo.Undoes = strings.TrimSpace(id)
	receipt, err := s.send(ctx, undo)
	receipt.Rows, receipt.Changes = len(rowIDs(origin.Changes)), len(origin.Changes)
	return receipt, err
}

func noAmendment(id string) error { return refuse(ErrNotFound, "there is no amendment %.100q", id) }

// amendment returns the one with an ID, with all its changes.
func (v *view) amendment(ctx context.Context, id string) (found *record.Amendment, err error) {
	if id == "" || record.CheckTexts(id) != nil {
		return nil, noAmendment(id)
	}
	err = v.snapshot.EachAmendment(ctx, id, func(a *record.Amendment) error {
		found = a
		return nil
	})
	if err != nil || found != nil {
		return found, err
	}
	if at := slices.IndexFunc(v.queued, func(a *record.Amendment) bool { return a.ID == id }); at >= 0 {
		return v.queued[at], nil
	}
	return nil, noAmendment(id)
}

// origin follows a chain of undos to the amendment that changes rows.
func (v *view) origin(ctx context.Context, a *record.Amendment) (_ *record.Amendment, err error) {
	for seen := map[string]bool{}; err == nil && a.Kind == record.Undo; {
		if seen[a.ID] {
			return nil, noAmendment(a.ID)
		}
		seen[a.ID] = true
		a, err = v.amendment(ctx, a.Undoes)
	}
	return a, err
}

// mayUndo refuses a lab a waiver, and an amendment that changes any row of another.
func (v *view) mayUndo(ctx context.Context, origin *record.Amendment) error {
	if v.Actor.operator {
		return nil
	}
	for ids := range slices.Chunk(rowIDs(origin.Changes), batchRows) {
		if _, err := v.find(ctx, origin.Product, origin.Table, ids...); err != nil {
			return err
		}
	}
	if origin.Kind == record.Waiver {
		return refuse(ErrForbidden, "only an operator may undo a waiver")
	}
	return nil
}
