package pipeline

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"sync/atomic"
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
	receipt    sink.Receipt
}

// A batch is one try at a job, in one transaction.
type batch struct {
	*job
	book    *book
	tx      *sink.Tx
	limit   stream.OutcomeLimit
	entries map[record.Key]*judge.Entry
	// taken lists the records whose stale marks it has taken.
	taken []record.Key
}

// A draft is what a batch would write and publish.
type draft struct {
	changes  *record.Changes
	outcomes []stream.Outcome
	// refusal is Postgres's error, if it would not take the record as it was.
	refusal error
}

// prepare returns what the batch is to commit. With errUnstorable, it returns what was refused.
func (b *batch) prepare(ctx context.Context) (*draft, error) {
	b.tx.LimitListings(b.storedBytes())
	if err := b.load(ctx); err != nil {
		return nil, err
	}
	d, err := b.draft(ctx)
	if err != nil || !b.suspect {
		return d, err
	}
	return b.rehearse(ctx, d)
}

// draft judges the entries, again as long as that rejects some whose outcomes are too large.
func (b *batch) draft(ctx context.Context) (*draft, error) {
	keys := slices.SortedFunc(maps.Keys(b.entries), func(x, y record.Key) int { return bytes.Compare(x[:], y[:]) })
	entries, judged := make([]*judge.Entry, len(keys)), make([]*judge.Entry, 0, len(keys))
	for i, key := range keys {
		entries[i] = b.entries[key]
		if entries[i].NeedsJudging() {
			judged = append(judged, entries[i])
		}
	}
	for first := true; ; first = false {
		meter := &judge.Meter{MaxBytes: judge.MaxBatchBytes, MaxTime: maxTurnTime}
		if b.size() == 1 { // It can't be made smaller, even if its input moves to a second entry.
			meter.MaxBytes, meter.MaxTime = math.MaxInt64, math.MaxInt64
		}
		if first {
			b.meter = meter
		}
		if err := b.book.JudgeWithin(ctx, meter, judged, b.tx, nil); err != nil {
			return nil, err
		}
		if d, fits := b.conclude(entries, b.tx.Clock()); fits {
			return d, judge.Hush(ctx, d.changes, b.tx)
		}
	}
}

// load merges the job's messages with each other and with what is stored.
func (b *batch) load(ctx context.Context) error {
	arrivals := b.arrivals()
	if b.stale > 0 {
		take := b.tx.TakeStale
		if b.newest {
			take = b.tx.TakeNewestStale
		}
		var err error
		if b.taken, err = take(ctx, b.stale, maxBatchBytes); err != nil {
			return err
		}
	}
	b.entries = make(map[record.Key]*judge.Entry, len(arrivals)+len(b.taken))
	moved, err := b.admit(ctx, arrivals, slices.Clone(b.taken))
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
		arrivals[i] = b.book.Arrived(d.Product, d.Table, mergedOf(d))
		arrivals[i].Republish = d.Redelivered // Its last holder may have died between commit and publish.
		if b.origin == fromReplay {
			arrivals[i].MarkReplayed()
		}
	})
	return arrivals
}

// mergedOf is what one message alone says about its record.
func mergedOf(d *stream.Delivery) record.Merged {
	return record.WithEcho(record.FromMessage(d.Kind, &d.Input, d.Problem), d.Echo)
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
	if err := b.checkNewest(ctx, locked); err != nil {
		return nil, err
	}
	for _, stored := range locked {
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

// checkNewest returns errOldWorkbook if a newer workbook may have judged one of the records.
// One that seems outdated may have been, since a workbook that goes back to its rules leaves it as it is.
func (b *batch) checkNewest(ctx context.Context, locked []*record.Stored) error {
	if slices.ContainsFunc(locked, func(r *record.Stored) bool { return r.Revision.After(b.book.Published) }) {
		return errOldWorkbook
	}
	if !slices.ContainsFunc(locked, b.book.OutdatesRow) {
		return nil
	}
	newest, err := b.tx.NewestRules(ctx)
	if newest.After(b.book.Published) {
		return errOldWorkbook
	}
	return err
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

// conclude works out what to write and what to publish. If an outcome is too large
// to publish, it refuses the record instead, and fits is false.
func (b *batch) conclude(entries []*judge.Entry, clock time.Time) (d *draft, fits bool) {
	verdicts, outcomes := make([]judge.Verdict, len(entries)), make([][]stream.Outcome, len(entries))
	var refused atomic.Bool
	parallel.Each(len(entries), func(i int) {
		e := entries[i]
		verdicts[i] = b.book.Verdict(e, clock)
		for _, rewrite := range verdicts[i].Rewrites {
			o := &rewrite.New.Outcome
			if !judge.OutcomeChanged(rewrite) && (!e.Republish || o.Status == "") {
				continue
			}
			outcome := encodeOutcome(o)
			if err := b.limit.Check(outcome); err != nil && e.Refusal == nil && e.NeedsJudging() {
				e.Refusal = &worksheet.Failure{Rule: worksheet.RuleMessage, Message: err.Error() + " and replay"}
				refused.Store(true)
				return
			}
			outcomes[i] = append(outcomes[i], outcome)
		}
	})
	if refused.Load() {
		return nil, false
	}
	d = &draft{changes: &record.Changes{}, outcomes: slices.Concat(outcomes...)}
	for i := range verdicts {
		verdicts[i].AddTo(d.changes)
	}
	return d, true
}

func encodeOutcome(o *worksheet.Outcome) stream.Outcome {
	const envelopeBytes = 320
	return stream.Outcome{
		Subject: stream.OutcomeSubject(o.Status, o.Product, o.Table),
		JSON:    o.AppendJSON(make([]byte, 0, envelopeBytes+len(o.Values))),
	}
}
