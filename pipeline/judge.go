package pipeline

import (
	"bytes"
	"context"
	"fmt"

	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// A ledger is the stored state that evaluation reads: a transaction, or a
// snapshot for a dry run.
type ledger interface {
	Claims(ctx context.Context, keys []sample.Key) ([]sink.Claim, error)
	Replaced(ctx context.Context, uploads []sink.Key) (map[sink.Key]uint64, error)
}

// judge evaluates entries together, and sets their deleted and rows.
func judge(ctx context.Context, entries []*entry, stored ledger) error {
	uploadKeys, uploads := uploadsOf(entries)
	replaced, err := stored.Replaced(ctx, uploads)
	if err != nil {
		return err
	}
	inParallel(len(entries), func(i int) {
		e := entries[i]
		through := max(e.source.DeletedThrough, replaced[uploadKeys[e.upload()]])
		e.deleted = e.moved || e.source.Tombstone || e.source.Sequence <= through
		if !e.deleted && e.objection() == nil {
			in := e.source.Input
			in.ID = e.id
			e.rows = e.sheet.Rows(in)
		}
		e.formerIDs = e.rowsThatLost()
	})
	rows := make([]*worksheet.Row, 0, len(entries))
	others := othersClaims{stored, map[sink.Key]bool{}}
	for _, e := range entries {
		rows = append(rows, e.rows...)
		if e.stored != nil {
			others.except[e.key] = true
		}
		if failure := e.objection(); failure != nil && !e.deleted {
			outcome := worksheet.Outcome{Status: worksheet.Rejected, Failures: []worksheet.Failure{*failure}}
			e.rows = []*worksheet.Row{{ID: e.id, Outcome: outcome}}
		}
	}
	return worksheet.Settle(ctx, rows, others)
}

// rowsThatLost names the rows of the replayed versions that no longer count. A
// rebuilt database never held them, but downstream may, and must hear that they are gone.
func (e *entry) rowsThatLost() (ids []string) {
	for _, in := range e.replayed {
		if e.sheet == nil || !e.deleted && bytes.Equal(in.Data, e.source.Input.Data) {
			continue
		}
		for _, row := range e.sheet.Rows(in) {
			ids = append(ids, row.ID)
		}
	}
	return ids
}

// objection is why the entry can't be evaluated, or nil.
func (e *entry) objection() *worksheet.Failure {
	switch {
	case e.refusal != nil:
		return e.refusal
	case e.source.Problem != "":
		return &worksheet.Failure{Rule: worksheet.RuleMessage, Message: e.source.Problem}
	case e.sheet == nil:
		return &worksheet.Failure{Rule: worksheet.RuleWorksheet, Message: fmt.Sprintf(
			"the workbook has no table %s in product %s; send the record to a table that it has, or add the table and replay", e.name, e.product)}
	}
	return nil
}

// othersClaims hides the stored claims of the records that are being judged.
type othersClaims struct {
	stored ledger
	except map[sink.Key]bool
}

func (o othersClaims) Claims(ctx context.Context, keys []sample.Key) ([]sample.Claim, error) {
	stored, err := o.stored.Claims(ctx, keys)
	if err != nil {
		return nil, err
	}
	claims := make([]sample.Claim, 0, len(stored))
	for i := range stored {
		if !o.except[stored[i].Source] {
			claims = append(claims, stored[i].Claim)
		}
	}
	return claims, nil
}
