package amend

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// batchRows is how many rows are read and judged at once.
const batchRows = 256

// A Service amends the rows of one deployment on behalf of one actor. It holds
// nothing else, so each request may make its own.
type Service struct {
	Stream *stream.Client
	DB     *sink.DB
	// Workbook is the current one.
	Workbook *worksheet.Workbook
	Actor    Actor
}

// A Receipt tells of an amendment that JetStream has stored.
type Receipt struct {
	ID             string
	Kind           record.AmendmentKind
	Product, Table string
	// Rows counts the rows that it changes, and Changes its cells or failures.
	Rows, Changes int
	// LeftOut counts the failures that a waiver matched and could not excuse.
	LeftOut int
	// input is the sequence of a record that was sent with it, or 0.
	input uint64
}

// Await waits until workers have judged the amended rows again, and all the rows
// that those woke, and have published the outcomes. It waits as long as ctx lets it.
func (s *Service) Await(ctx context.Context, r Receipt) error {
	return pipeline.AwaitSent(ctx, s.Stream, s.DB, r.Sent())
}

// Sent is what pipeline.AwaitSent takes to wait for the amendment.
func (r Receipt) Sent() pipeline.Sent {
	return pipeline.Sent{Product: r.Product, Table: r.Table, Sequence: r.input}
}

// draft returns an amendment of a table that has yet to get its changes.
func (s *Service) draft(kind record.AmendmentKind, product, table, reason string) *record.Amendment {
	return &record.Amendment{
		ID: uuid.NewString(), Kind: kind, Product: product, Table: table,
		By: s.Actor.name, Lab: s.Actor.lab, Reason: strings.TrimSpace(reason),
	}
}

func (s *Service) send(ctx context.Context, a *record.Amendment) (Receipt, error) {
	if err := a.Validate(); err != nil {
		return Receipt{}, refuse(ErrRefused, "%w", err)
	}
	if err := s.checkTakings(ctx, a); err != nil {
		return Receipt{}, err
	}
	err := s.Stream.SendAmendment(ctx, a)
	if errors.Is(err, stream.ErrTooLarge) {
		err = refuse(ErrRefused, "%w", err)
	}
	if err != nil {
		return Receipt{}, err
	}
	return Receipt{ID: a.ID, Kind: a.Kind, Product: a.Product, Table: a.Table, Rows: len(rowIDs(a.Changes)), Changes: len(a.Changes)}, nil
}

func rowIDs(changes []record.Change) []string {
	ids := make([]string, len(changes))
	for i := range changes {
		ids[i] = changes[i].RecordID
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// A view is one snapshot of the database, with the amendments that it has yet to take.
type view struct {
	*Service
	snapshot *sink.Snapshot
	queued   []*record.Amendment
}

func (s *Service) view(ctx context.Context, read func(*view) error) error {
	err := s.DB.Snapshot(ctx, func(snapshot *sink.Snapshot) error {
		v := &view{Service: s, snapshot: snapshot}
		if err := v.readQueued(ctx); err != nil {
			return err
		}
		return read(v)
	})
	if sink.IsUnmigrated(err) {
		return errors.New("the database has no place for amendments yet; start a worker of this version, which migrates it")
	}
	return err
}

// readQueued lets one amendment follow another at once, also while no worker runs.
func (v *view) readQueued(ctx context.Context) error {
	taken, err := v.snapshot.LastAmendment(ctx)
	if err != nil {
		return err
	}
	var queued record.AmendmentSet
	err = v.Stream.ScanAmendments(ctx, taken, func(m *stream.AmendmentMessage) error {
		if m.Problem == nil {
			queued.Add(&m.Amendment)
		}
		return nil
	})
	v.queued = queued.Whole()
	return err
}

// withKin returns amendments, followed by the others that undos tie to them, and marks those that are undone.
func (v *view) withKin(ctx context.Context, amendments []*record.Amendment) ([]*record.Amendment, error) {
	known := map[string]bool{}
	for _, a := range amendments {
		known[a.ID] = true
	}
	for count := -1; count < len(amendments); {
		count = len(amendments)
		wanted := map[string]bool{}
		for _, a := range amendments {
			wanted[a.ID], wanted[a.Undoes] = true, true
		}
		delete(wanted, "")
		stored, err := v.snapshot.AmendmentKin(ctx, slices.Collect(maps.Keys(wanted)))
		if err != nil {
			return nil, err
		}
		for _, a := range slices.Concat(stored, v.queued) {
			isKin := slices.Contains(stored, a) || wanted[a.ID] || wanted[a.Undoes]
			if isKin && !known[a.ID] {
				known[a.ID], amendments = true, append(amendments, a)
			}
		}
	}
	record.MarkUndone(amendments)
	return amendments, nil
}

// amendmentsOf returns the amendments of records, oldest first, and then their undos.
func (v *view) amendmentsOf(ctx context.Context, keys ...record.Key) ([]*record.Amendment, error) {
	amendments, err := v.snapshot.Amendments(ctx, keys)
	if err != nil {
		return nil, err
	}
	for _, a := range v.queued {
		theirs := *a
		theirs.Changes = slices.DeleteFunc(slices.Clone(a.Changes), func(c record.Change) bool { return !slices.Contains(keys, a.KeyOf(&c)) })
		isStored := slices.ContainsFunc(amendments, func(b *record.Amendment) bool { return b.ID == a.ID })
		if len(theirs.Changes) > 0 && !isStored {
			amendments = append(amendments, &theirs)
		}
	}
	return v.withKin(ctx, amendments)
}

func (s *Service) sheet(table string) (*worksheet.Worksheet, error) {
	sheet, err := s.Workbook.Find(table)
	if err != nil {
		return nil, refuse(ErrNotFound, "%w", err)
	}
	return sheet, nil
}

// A target is a stored row, and the record that it comes from. Most rows are their own record.
type target struct{ row, whole *record.Stored }

func (t target) id() string { return t.row.Outcome.RecordID }

// change returns the start of a change in the row.
func (t target) change(field string) record.Change {
	c := record.Change{RecordID: t.id(), Field: field}
	if t.row != t.whole {
		c.Parent = t.whole.Outcome.RecordID
	}
	return c
}

// find returns the rows with some IDs, in their order. It refuses one that the actor may not see.
func (v *view) find(ctx context.Context, product, table string, ids ...string) ([]target, error) {
	stored := map[record.Key]*record.Stored{}
	var keys []record.Key
	for _, id := range ids {
		keys = append(keys, record.ChildKey(product, table, id), record.KeyOf(product, table, id))
	}
	for len(keys) > 0 {
		rows, err := v.snapshot.Records(ctx, keys)
		if err != nil {
			return nil, err
		}
		keys = nil
		for _, row := range rows {
			stored[row.Key] = row
		}
		for _, row := range rows {
			if row.Parent != (record.Key{}) && stored[row.Parent] == nil && !slices.Contains(keys, row.Parent) {
				keys = append(keys, row.Parent)
			}
		}
	}
	targets := make([]target, len(ids))
	for i, id := range ids {
		own := stored[record.KeyOf(product, table, id)]
		t := target{own, own}
		if child := stored[record.ChildKey(product, table, id)]; child != nil {
			t = target{child, stored[child.Parent]}
		}
		if t.whole == nil || !v.Actor.MayCorrect(t.whole.Lab) {
			return nil, refuse(ErrNotFound, "table %s has no record %q", table, id)
		}
		targets[i] = t
	}
	return targets, nil
}

func keysOf(targets []target) (keys []record.Key) {
	for _, t := range targets {
		if !slices.Contains(keys, t.whole.Key) {
			keys = append(keys, t.whole.Key)
		}
	}
	return keys
}

// try returns, by ID, the rows of the targets' records as workers would judge them with a draft.
func (v *view) try(ctx context.Context, draft *record.Amendment, targets []target) (map[string]*worksheet.Row, error) {
	rows := map[string]*worksheet.Row{}
	trial := judge.NewTrial(&judge.Book{Workbook: v.Workbook}, v.snapshot)
	defer trial.Close()
	trial.Amend(draft)
	trial.Mark = func(row *worksheet.Row) { rows[row.ID] = row }
	return rows, trial.Rejudge(ctx, keysOf(targets))
}
