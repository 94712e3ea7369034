package pipeline

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/parallel"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// errOldWorkbook keeps a worker from overwriting a newer workbook's result.
var errOldWorkbook = errors.New("the database holds results of a workbook newer than the newest on the stream; publish the workbook again")

// A book is a workbook with its revision.
type book struct {
	*judge.Book
	revision stream.Revision
}

// A result is a committed job, whose outcomes are yet to be published.
type result struct {
	deliveries []*stream.Delivery
	outcomes   []stream.Outcome
	changed    []*worksheet.Outcome
	receipt    sink.Receipt
	records    int
}

// An oversize error lists the records whose outcomes the broker can't carry.
type oversize map[record.Key]*worksheet.Failure

func (o oversize) Error() string { return fmt.Sprintf("%d outcomes are too large to publish", len(o)) }

// A batch is one try at a job, in one transaction.
type batch struct {
	*job
	book    *book
	tx      *sink.Tx
	client  *stream.Client
	entries map[record.Key]*judge.Entry
	// more is set when a stale job found work, so that more may be waiting.
	more bool
}

func (b *batch) run(ctx context.Context) (*result, error) {
	if err := b.load(ctx); err != nil {
		return nil, err
	}
	keys := slices.SortedFunc(maps.Keys(b.entries), func(x, y record.Key) int { return bytes.Compare(x[:], y[:]) })
	entries, judged := make([]*judge.Entry, len(keys)), make([]*judge.Entry, 0, len(keys))
	for i, key := range keys {
		e := b.entries[key]
		entries[i], e.Refusal = e, b.refusalOf(key)
		if e.NeedsJudging() {
			judged = append(judged, e)
		}
	}
	if err := b.book.Judge(ctx, judged, b.tx, nil); err != nil {
		return nil, err
	}
	changes, r, err := b.conclude(entries, b.tx.Clock())
	if err != nil {
		return nil, err
	}
	r.receipt, err = b.tx.Commit(ctx, changes)
	return r, err
}

// load merges the job's messages with each other and with what is stored.
func (b *batch) load(ctx context.Context) error {
	arrivals := b.arrivals()
	var stale []record.Key
	if b.stale > 0 {
		var err error
		if stale, err = b.tx.TakeStale(ctx, b.stale, maxBatchBytes); err != nil {
			return err
		}
		b.more = len(stale) > 0
	}
	b.entries = make(map[record.Key]*judge.Entry, len(arrivals)+len(stale))
	moved, err := b.admit(ctx, arrivals, stale)
	for err == nil && len(moved) > 0 {
		moved, err = b.admit(ctx, moved, nil)
	}
	if err != nil {
		return err
	}
	return b.loadChildren(ctx)
}

// arrivals returns an entry for each message that is about one record.
func (b *batch) arrivals() []judge.Entry {
	deliveries := slices.DeleteFunc(slices.Clone(b.deliveries), func(d *stream.Delivery) bool { return d.Kind == stream.Replace })
	arrivals := make([]judge.Entry, len(deliveries))
	parallel.Each(len(arrivals), func(i int) {
		d := deliveries[i]
		arrivals[i] = b.book.Arrived(d.Product, d.Table, record.WithEcho(record.FromMessage(d.Kind, &d.Input, d.Problem), d.Echo))
		arrivals[i].Republish = d.Redelivered // Its last holder may have died between commit and publish.
		if b.origin == fromReplay {
			arrivals[i].MarkReplayed()
		}
	})
	return arrivals
}

// admit adds arrivals and stale records to the batch, and locks what is stored of
// them. It returns the stored inputs that now belong to other records.
func (b *batch) admit(ctx context.Context, arrivals []judge.Entry, stale []record.Key) (moved []judge.Entry, err error) {
	keys, all := slices.Clone(stale), make([]*judge.Entry, len(arrivals))
	for i := range arrivals {
		arrival := &arrivals[i]
		all[i] = arrival
		if e := b.entries[arrival.Key()]; e != nil {
			e.Absorb(arrival)
			continue
		}
		b.entries[arrival.Key()], keys = arrival, append(keys, arrival.Key())
	}
	b.tx.ShareUploads(slices.Collect(maps.Values(judge.Uploads(all))))
	locked, err := b.tx.Lock(ctx, keys, b.storedBytes())
	if err != nil {
		return nil, err
	}
	for _, stored := range locked {
		if stored.Revision.After(b.book.Published) {
			return nil, errOldWorkbook
		}
		e := b.entries[stored.Key]
		if e == nil {
			e = b.book.Recalled(stored)
			b.entries[stored.Key] = e
		} else {
			e.Join(stored)
		}
		if successor, ok := b.book.Rehome(e); ok {
			moved = append(moved, successor)
		}
	}
	return moved, b.checkFound(ctx, stale)
}

// checkFound starts the batch again if Lock missed a stale record because another
// worker was rewriting it. Committing would remove its mark without judging it.
func (b *batch) checkFound(ctx context.Context, stale []record.Key) error {
	missing := slices.DeleteFunc(stale, func(key record.Key) bool { return b.entries[key] != nil })
	if len(missing) == 0 {
		return nil
	}
	exists, err := b.tx.HasAny(ctx, missing)
	if exists {
		return sink.ErrConflict
	}
	return err
}

// storedBytes is how much the batch may read: small messages, such as deletes,
// can name large records. A job that can't be split has no limit.
func (b *batch) storedBytes() int {
	if b.size() == 1 {
		return math.MaxInt
	}
	return 6 * maxBatchBytes
}

func (b *batch) loadChildren(ctx context.Context) error {
	var parents []record.Key
	for key, e := range b.entries {
		if e.NeedsChildren() {
			parents = append(parents, key)
		}
	}
	children, err := b.tx.Children(ctx, parents, b.storedBytes())
	for _, child := range children {
		b.entries[child.Parent].AddChild(child)
	}
	return err
}

// conclude works out what to write and what to publish.
func (b *batch) conclude(entries []*judge.Entry, clock time.Time) (*record.Changes, *result, error) {
	verdicts, outcomes := make([]judge.Verdict, len(entries)), make([][]stream.Outcome, len(entries))
	parallel.Each(len(entries), func(i int) {
		verdicts[i] = b.book.Verdict(entries[i], clock)
		for _, rewrite := range verdicts[i].Rewrites {
			if o := &rewrite.New.Outcome; judge.OutcomeChanged(rewrite) || entries[i].Republish && o.Status != "" {
				outcomes[i] = append(outcomes[i], encodeOutcome(o))
			}
		}
	})
	changes, r, tooLarge := &record.Changes{}, &result{deliveries: b.deliveries, records: len(entries)}, oversize{}
	for i, e := range entries {
		verdicts[i].AddTo(changes)
		for _, outcome := range outcomes[i] {
			switch err := b.client.CheckSize("the record's outcome", len(outcome.JSON)); {
			case err == nil:
				r.outcomes = append(r.outcomes, outcome)
			case e.Refusal == nil && e.NeedsJudging():
				tooLarge[e.Key()] = &worksheet.Failure{Rule: worksheet.RuleMessage, Message: err.Error() + " and replay"}
			}
		}
	}
	if len(tooLarge) > 0 {
		return nil, nil, tooLarge
	}
	for _, rewrite := range changes.Records {
		if judge.OutcomeChanged(rewrite) {
			r.changed = append(r.changed, &rewrite.New.Outcome)
		}
	}
	return changes, r, nil
}

func encodeOutcome(o *worksheet.Outcome) stream.Outcome {
	const envelopeBytes = 320
	return stream.Outcome{
		Subject: stream.OutcomeSubject(o.Status, o.Product, o.Table),
		JSON:    o.AppendJSON(make([]byte, 0, envelopeBytes+len(o.Values))),
	}
}
