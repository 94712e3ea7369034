package pipeline

import (
	"context"
	"errors"
	"strings"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// When Postgres refuses a batch, smaller jobs follow until one record stands alone.
// Its refusal is then found, proved and stored in one transaction, which has the
// record locked. So it can't fall on another record or version, nor outlast its cause.

var (
	// errRefused marks an error of writing that may be about one of the batch's records.
	errRefused = errors.New("the database refused a record")
	// errUnstorable marks the refusal of a record's rejection too.
	errUnstorable = errors.New("the database refuses even its rejection")
)

// taskRecord counts the tries of records that are set aside.
const taskRecord task = "record"

func mayBeAboutRecord(err error) bool { return sink.IsDataError(err) || sink.IsRaised(err) }

// rehearse returns the draft of a job of one if Postgres would take it, and else
// the draft that rejects the record.
func (b *batch) rehearse(ctx context.Context, wanted *draft) (*draft, error) {
	refusal := b.tx.Rehearse(ctx, wanted.changes)
	if !mayBeAboutRecord(refusal) {
		return wanted, refusal
	}
	cause := strings.ToValidUTF8(strings.ReplaceAll(refusal.Error(), "\x00", ""), "\uFFFD")
	for _, e := range b.entries {
		e.Refusal = &worksheet.Failure{Rule: worksheet.RuleMessage, Message: "the database can't hold this record: " + cause}
	}
	rejection, err := b.draft(ctx)
	if err != nil {
		return nil, err
	}
	if err := b.tx.Rehearse(ctx, rejection.changes); err != nil {
		if mayBeAboutRecord(err) {
			wanted.refusal = err
			return wanted, errUnstorable
		}
		return nil, err
	}
	// The refusal may have been of everything, and have ended just now.
	if err := b.tx.Rehearse(ctx, wanted.changes); !mayBeAboutRecord(err) {
		return wanted, err
	}
	rejection.refusal = refusal
	return rejection, nil
}

// setAside leaves the one record of a job queued, to be tried again after AckWait.
// The draft is what Postgres would not take.
func (w *Worker) setAside(ctx context.Context, b *batch, refused *draft) (*result, error) {
	if b.stale > 0 {
		b.tx.Postpone(b.taken, w.client.AckWait())
		if _, err := b.tx.Commit(ctx, &record.Changes{}); err != nil {
			return nil, err
		}
	}
	w.held.forget(b.deliveries...)
	w.metrics.retries.WithLabelValues(string(taskRecord)).Inc()
	w.noteRefusal("a record can't be stored; it stays queued, and other tables go ahead", refused)
	return &result{}, nil
}

// noteRefusal names a refused record. Finding one takes several transactions, so
// other tables go ahead of its own in case there are many.
func (w *Worker) noteRefusal(message string, d *draft) {
	if len(d.changes.Records) == 0 {
		return
	}
	o := &d.changes.Records[0].New.Outcome
	if w.flood.bypass(stream.InputSubject(o.Product, o.Table), w.bypassTime()) {
		w.log.Warn(message, "product", o.Product, "table", o.Table, "record", o.RecordID, "error", d.refusal)
	}
}
