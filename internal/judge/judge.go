package judge

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/niclstream/niclstream/internal/listing"
	"github.com/niclstream/niclstream/internal/parallel"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
)

// A ClaimStore holds the claims of records outside a batch.
type ClaimStore interface {
	// Representatives returns the claims that a query asks for, each once.
	Representatives(ctx context.Context, query record.ClaimQuery) ([]record.Claim, error)
}

// A Store holds what records outside a batch have made.
type Store interface {
	listing.Store
	ClaimStore
	// Replaced returns the sequence through which each upload was last replaced.
	Replaced(ctx context.Context, uploads []record.Key) (map[record.Key]uint64, error)
	// Amendments returns those that change any of the records, undone or not, oldest first.
	Amendments(ctx context.Context, keys []record.Key) ([]*record.Amendment, error)
}

// Judge evaluates entries together. mark, which may be nil, sees each row first,
// and may ask for its explanation or spare its values.
func (b *Book) Judge(ctx context.Context, entries []*Entry, store Store, mark func(*worksheet.Row)) error {
	return b.JudgeWithin(ctx, &Meter{}, entries, store, mark)
}

// JudgeWithin is Judge under a new meter. It returns [ErrOverrun] if that stops it.
func (b *Book) JudgeWithin(ctx context.Context, meter *Meter, entries []*Entry, store Store, mark func(*worksheet.Row)) error {
	ctx, finish := meter.start(ctx, entries)
	defer finish()
	err := b.judge(ctx, meter, entries, store, mark)
	if err != nil && errors.Is(context.Cause(ctx), ErrOverrun) {
		return ErrOverrun
	}
	return err
}

func (b *Book) judge(ctx context.Context, meter *Meter, entries []*Entry, store Store, mark func(*worksheet.Row)) error {
	uploads := Uploads(entries)
	replaced, err := store.Replaced(ctx, slices.Collect(maps.Values(uploads)))
	if err != nil {
		return err
	}
	parallel.Each(len(entries), func(i int) {
		if ctx.Err() != nil {
			return
		}
		var through uint64
		if len(replaced) > 0 {
			through = replaced[uploads[entries[i].upload()]]
		}
		e := entries[i]
		e.makeRows(through)
		meter.addRows(len(e.rows) + len(e.formerIDs))
	})
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := amendRows(ctx, entries, store); err != nil {
		return err
	}
	rows := make([]*worksheet.Row, 0, len(entries))
	for _, e := range entries {
		rows = append(rows, e.rows...)
		if failure := e.objection(); failure != nil && !e.deleted {
			e.rows = []*worksheet.Row{b.unevaluatedRow(e, worksheet.Rejected, *failure)}
		}
	}
	if mark != nil {
		for _, row := range rows {
			mark(row)
		}
	}
	if err := worksheet.SettleWatched(ctx, rows, othersThan(entries, store), meter.watcher()); err != nil {
		return err
	}
	for _, e := range entries {
		e.postings = nil
		for _, row := range e.rows {
			e.postings = append(e.postings, row.Postings...)
		}
		listing.Sort(e.postings)
		if len(e.rows) > 0 && e.rows[0].OverBudget && e.rows[0].ID != e.id {
			e.rows = []*worksheet.Row{b.oneForAll(e)}
		}
	}
	return nil
}

// oneForAll returns the one outcome of a record whose children together passed its budget.
func (b *Book) oneForAll(e *Entry) *worksheet.Row {
	one := b.unevaluatedRow(e, worksheet.Rejected, e.rows[0].Outcome.Failures...)
	for _, row := range e.rows {
		one.Reads = append(one.Reads, row.Reads...)
	}
	return one
}

// makeRows sets the rows that are to be evaluated.
func (e *Entry) makeRows(replacedThrough uint64) {
	e.deleted = e.moved || record.IsDeleted(&e.merged, replacedThrough)
	e.rows = e.rows[:0]
	if !e.deleted && e.objection() == nil {
		in := e.merged.Input
		in.ID = e.id
		e.rows = e.table.Sheet.AppendRows(e.rows, in)
	}
	e.formerIDs = e.rowsThatLost()
}

// rowsThatLost names the rows of the replayed versions that no longer count. A
// rebuilt database never held them, but downstream may, and must hear that they are gone.
func (e *Entry) rowsThatLost() (ids []string) {
	if e.table.Sheet == nil {
		return nil
	}
	for _, in := range e.replayed {
		if !e.deleted && bytes.Equal(in.Data, e.merged.Input.Data) {
			continue
		}
		for _, row := range e.table.Sheet.Rows(in) {
			ids = append(ids, row.ID)
		}
	}
	return ids
}

// objection returns why the entry can't be evaluated, or nil.
func (e *Entry) objection() *worksheet.Failure {
	switch {
	case e.Refusal != nil:
		return e.Refusal
	case e.merged.Problem != "":
		return &worksheet.Failure{Rule: worksheet.RuleMessage, Message: e.merged.Problem}
	case e.table.Sheet == nil:
		return &worksheet.Failure{Rule: worksheet.RuleWorksheet, Message: fmt.Sprintf(
			"the workbook has no table %s in product %s; send the record to a table that it has, or add the table and replay", e.table.Name, e.table.Product)}
	}
	return nil
}

// unevaluatedRow stands for a whole record on which no rule ran.
func (b *Book) unevaluatedRow(e *Entry, status worksheet.Status, failures ...worksheet.Failure) *worksheet.Row {
	row := &worksheet.Row{ID: e.id, Outcome: b.envelope(e, e.id)}
	row.Outcome.Status, row.Outcome.Failures = status, failures
	return row
}

// envelope returns the part of an outcome that says which row it is about.
func (b *Book) envelope(e *Entry, id string) worksheet.Outcome {
	in := &e.merged.Input
	return worksheet.Outcome{
		Product: e.table.Product, Table: e.table.Name, RecordID: id, Version: in.Version, Workbook: b.Hash(), Upload: in.Upload, Line: in.Line,
	}
}

// claims returns the samples that a judged entry's rows make.
func (e *Entry) claims() (claims []record.Claim) {
	for _, row := range e.rows {
		for i := range row.Claims {
			claims = append(claims, record.Claim{Claim: row.Claims[i], Source: e.key})
		}
	}
	return claims
}
