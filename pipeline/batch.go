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

	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// errOldWorkbook keeps a worker from overwriting a newer workbook's result.
var errOldWorkbook = errors.New("the database holds results of a workbook newer than the newest on the stream; publish the workbook again")

// An origin says where a job's work comes from.
type origin string

const (
	fromLive   origin = "live"
	fromAhead  origin = "ahead"
	fromReplay origin = "replay"
	fromStale  origin = "stale"
)

// A job is the work of one transaction: some messages, or some stale records.
type job struct {
	origin     origin
	deliveries []*stream.Delivery
	stale      int
	// refusals rejects records that an earlier try could not store or publish.
	refusals map[sink.Key]*worksheet.Failure
	// refuseAll is the same for the one record of a job that can't be split.
	refuseAll *worksheet.Failure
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
type oversize map[sink.Key]*worksheet.Failure

func (o oversize) Error() string { return fmt.Sprintf("%d outcomes are too large to publish", len(o)) }

// A batch is one try at a job.
type batch struct {
	*job
	book    *book
	tx      *sink.Tx
	client  *stream.Client
	entries map[sink.Key]*entry
	// more is set when a stale job found work, so that more may be waiting.
	more bool
}

func (b *batch) run(ctx context.Context) (*result, error) {
	if err := b.load(ctx); err != nil {
		return nil, err
	}
	entries := slices.SortedFunc(maps.Values(b.entries), func(x, y *entry) int { return bytes.Compare(x.key[:], y.key[:]) })
	var judged []*entry
	for _, e := range entries {
		if e.refusal = b.refusals[e.key]; b.refuseAll != nil {
			e.refusal = b.refuseAll
		}
		if e.needsJudging() {
			judged = append(judged, e)
		}
	}
	if err := judge(ctx, judged, b.tx); err != nil {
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
	arrivals := make([]entry, len(b.deliveries))
	inParallel(len(arrivals), func(i int) {
		if d := b.deliveries[i]; d.Kind != stream.Replace {
			arrivals[i] = b.book.entryOf(d)
			if b.origin == fromReplay {
				arrivals[i].replay()
			}
		}
	})
	arrivals = slices.DeleteFunc(arrivals, func(e entry) bool { return e.id == "" })
	var stale []sink.Key
	if b.stale > 0 {
		var err error
		if stale, err = b.tx.TakeStale(ctx, b.stale, maxBatchBytes); err != nil {
			return err
		}
		b.more = len(stale) > 0
	}
	b.entries = make(map[sink.Key]*entry, len(arrivals)+len(stale))
	moved, err := b.admit(ctx, arrivals, stale)
	for err == nil && len(moved) > 0 {
		moved, err = b.admit(ctx, moved, nil)
	}
	if err != nil {
		return err
	}
	return b.loadChildren(ctx)
}

// admit adds arrivals and stale records to the batch, and locks their stored
// records. It returns the stored inputs that now belong to other records.
func (b *batch) admit(ctx context.Context, arrivals []entry, stale []sink.Key) (moved []entry, err error) {
	keys, all := slices.Clone(stale), make([]*entry, len(arrivals))
	for i := range arrivals {
		arrival := &arrivals[i]
		all[i] = arrival
		if e := b.entries[arrival.key]; e != nil {
			e.absorb(arrival)
			continue
		}
		b.entries[arrival.key], keys = arrival, append(keys, arrival.key)
	}
	_, uploads := uploadsOf(all)
	b.tx.ShareUploads(uploads)
	stored, err := b.tx.Lock(ctx, keys, b.storedBytes())
	if err != nil {
		return nil, err
	}
	for _, record := range stored {
		if record.Revision.After(b.book.revision.Published) {
			return nil, errOldWorkbook
		}
		e := b.entries[record.Key]
		if e == nil {
			e = b.book.storedEntry(record)
			e.forced, b.entries[e.key] = true, e
		} else {
			e.stored, e.source = record, merge(record.Source, e.source)
		}
		if successor, ok := b.book.rehome(e); ok {
			moved = append(moved, successor)
		}
	}
	return moved, b.checkFound(ctx, stale)
}

// checkFound starts the batch again if Lock missed a stale record because
// another worker was rewriting it: its mark must not be used up.
func (b *batch) checkFound(ctx context.Context, stale []sink.Key) error {
	missing := slices.DeleteFunc(stale, func(key sink.Key) bool { return b.entries[key] != nil })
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
func (j *job) storedBytes() int {
	if j.size() == 1 {
		return math.MaxInt
	}
	return 6 * maxBatchBytes
}

func (b *batch) loadChildren(ctx context.Context) error {
	var parents []sink.Key
	for key, e := range b.entries {
		if e.stored != nil && e.involvesChildren() {
			parents = append(parents, key)
		}
	}
	children, err := b.tx.Children(ctx, parents, b.storedBytes())
	for _, child := range children {
		parent := b.entries[child.Parent]
		parent.children = append(parent.children, child)
	}
	return err
}

// conclude works out what to write and what to publish.
func (b *batch) conclude(entries []*entry, clock time.Time) (*sink.Changes, *result, error) {
	verdicts, outcomes := make([]verdict, len(entries)), make([][]stream.Outcome, len(entries))
	inParallel(len(entries), func(i int) {
		if e := entries[i]; e.needsJudging() {
			verdicts[i] = b.book.verdictOn(e, clock)
		} else {
			verdicts[i] = standingVerdict(e)
		}
		for _, rewrite := range verdicts[i].records {
			if o := &rewrite.New.Outcome; outcomeChanged(rewrite) || entries[i].republish && o.Status != "" {
				outcomes[i] = append(outcomes[i], encodeOutcome(o))
			}
		}
	})
	changes, r, tooLarge := &sink.Changes{}, &result{deliveries: b.deliveries, records: len(entries)}, oversize{}
	for i, e := range entries {
		verdicts[i].addTo(changes, e.needsJudging())
		for _, outcome := range outcomes[i] {
			switch err := b.client.CheckSize("the record's outcome", len(outcome.JSON)); {
			case err == nil:
				r.outcomes = append(r.outcomes, outcome)
			case e.refusal == nil && e.needsJudging():
				tooLarge[e.key] = &worksheet.Failure{Rule: worksheet.RuleMessage, Message: err.Error() + " and replay"}
			}
		}
	}
	if len(tooLarge) > 0 {
		return nil, nil, tooLarge
	}
	for _, rewrite := range changes.Records {
		if outcomeChanged(rewrite) {
			r.changed = append(r.changed, &rewrite.New.Outcome)
		}
	}
	return changes, r, nil
}

// standingVerdict keeps an entry's outcomes, when its messages lost.
func standingVerdict(e *entry) verdict {
	own := e.stored
	if !sameSource(&e.source, &own.Source) {
		own = new(*e.stored)
		own.Source = e.source
	}
	v := verdict{records: []sink.Rewrite{{Old: e.stored, New: own}}}
	for _, child := range e.children {
		v.records = append(v.records, sink.Rewrite{Old: child, New: child})
	}
	return v
}

func encodeOutcome(o *worksheet.Outcome) stream.Outcome {
	const envelopeBytes = 320
	return stream.Outcome{
		Subject: stream.OutcomeSubject(o.Status, o.Product, o.Table),
		JSON:    o.AppendJSON(make([]byte, 0, envelopeBytes+len(o.Values))),
	}
}
