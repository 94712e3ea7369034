package judge

import (
	"context"
	"errors"
	"slices"

	"github.com/niclstream/niclstream/internal/listing"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/worksheet"
)

// These bound the records that a trial judges at once, their inputs, and what they
// make. Tests lower them.
var (
	batchRecords = 256
	batchBytes   = worksheet.MaxRecordBytes
	batchMakes   = int64(MaxBatchBytes)
)

// A Trial works out what the workers would store, and stores nothing. It holds
// samples and listings in memory, and puts all else aside in temporary files.
type Trial struct {
	// Mark, if set, sees each row before it is evaluated. See [Book.Judge].
	Mark func(*worksheet.Row)
	// Observe, if set, is told the verdict on a stored record each time it is judged.
	// The last one counts. Without it, only records that bear on others are judged.
	Observe func(Verdict)

	book *Book
	overlay
	// inputs and outcomes hold the records of files that may yet become stale.
	inputs, outcomes spill.Log
}

// trialState is what a trial notes on an entry.
type trialState struct {
	number   number
	numbered bool
	// fromFile tells that it came in a feed, and typed is its [Message.Typed].
	fromFile bool
	typed    []string
}

// NewTrial returns a trial of a book over a database, which may be nil. It must be closed.
func NewTrial(book *Book, database Database) *Trial {
	return &Trial{book: book, overlay: overlay{
		database: database, overlayListings: newOverlayListings(database), files: newClaimFiles(),
		numbers: map[record.Key]number{}, replaced: map[record.Key]uint64{}, listed: map[number]listing.Marks{},
	}}
}

// Close removes the trial's temporary files.
func (t *Trial) Close() error { return errors.Join(t.inputs.Close(), t.outcomes.Close()) }

// Replace has the trial take an upload as replaced through a sequence. makers are
// its stored records that make samples or are listed.
func (t *Trial) Replace(upload record.Upload, through uint64, makers []record.Key) {
	t.replaced[upload.Key()] = through
	for _, key := range makers {
		t.markStale(t.numberOf(key))
	}
}

// Rejudge judges stored records by the trial's book, as a replay would.
func (t *Trial) Rejudge(ctx context.Context, keys []record.Key) error {
	batch, err := t.recall(ctx, keys)
	if err != nil {
		return err
	}
	return t.judge(ctx, batch)
}

// Finish judges stale records until none is left.
func (t *Trial) Finish(ctx context.Context) error {
	for stale := t.takeStale(); len(stale) > 0; stale = t.takeStale() {
		for len(stale) > 0 {
			batch, rest, err := t.loadStale(ctx, stale)
			if err != nil {
				return err
			}
			if err := t.judge(ctx, batch); err != nil {
				return err
			}
			stale = rest
		}
	}
	return nil
}

// loadStale returns a batch of the first stale records, and the numbers of the rest.
func (t *Trial) loadStale(ctx context.Context, stale []number) (batch []*Entry, rest []number, err error) {
	var storedKeys []record.Key
	for size := 0; len(stale) > 0 && len(batch)+len(storedKeys) < batchRecords && size < batchBytes; stale = stale[1:] {
		r := &t.records[stale[0]]
		switch {
		case !r.stale: // It has been judged since it was marked.
		case r.input == 0:
			storedKeys = append(storedKeys, r.key)
		default:
			e, err := t.fetchEntry(stale[0])
			if err != nil {
				return nil, nil, err
			}
			batch, size = append(batch, e), size+e.size()
		}
		r.stale = false
	}
	stored, err := t.recall(ctx, storedKeys)
	if t.Observe == nil {
		stored = slices.DeleteFunc(stored, func(e *Entry) bool { return !e.bearsOnOthers() })
	}
	return append(batch, stored...), stale, err
}

// bearsOnOthers reports whether a stored entry makes samples or is listed, or could.
func (e *Entry) bearsOnOthers() bool {
	return e.stored.ClaimDigest != 0 || e.listed != "" || e.table.Sheet != nil && e.table.Sheet.BearsOnOthers()
}

// recall loads stored records with their children.
func (t *Trial) recall(ctx context.Context, keys []record.Key) (batch []*Entry, err error) {
	if len(keys) == 0 {
		return nil, nil
	}
	rows, err := t.database.Records(ctx, keys)
	entries := map[record.Key]*Entry{}
	for _, row := range rows {
		if row.Parent == (record.Key{}) {
			entries[row.Key] = t.book.Recalled(row)
			batch = append(batch, entries[row.Key])
		}
	}
	for _, row := range rows {
		if parent := entries[row.Parent]; parent != nil {
			parent.AddChild(row)
		}
	}
	return batch, err
}

// judge evaluates a batch, and takes its results into the overlay.
func (t *Trial) judge(ctx context.Context, batch []*Entry) error {
	t.recallListings(batch)
	return t.inParts(ctx, batch, func(part []*Entry) error { return t.keep(ctx, part) })
}

// inParts evaluates a batch in parts that make no more than fits in memory, which
// is most often all at once. It visits each part before it evaluates the next.
func (t *Trial) inParts(ctx context.Context, batch []*Entry, visit func([]*Entry) error) error {
	whole := len(batch)
	for size := whole; len(batch) > 0; {
		part, meter := batch[:min(size, len(batch))], &Meter{MaxBytes: batchMakes}
		err := t.book.JudgeWithin(ctx, meter, part, t.without(part), t.Mark)
		if err == nil {
			err, batch = visit(part), batch[len(part):]
		}
		// Small rows are used again for the next batch.
		if len(part) < whole || meter.Bytes() > batchMakes/4 {
			for _, e := range part {
				e.rows = nil
			}
		}
		if errors.Is(err, ErrOverrun) {
			size = max(1, len(part)/4)
		} else if err != nil {
			return err
		}
	}
	return nil
}

// keep takes the results of judged entries into the overlay.
func (t *Trial) keep(ctx context.Context, batch []*Entry) error {
	if err := t.absorb(ctx, batch); err != nil {
		return err
	}
	for _, e := range batch {
		if e.fromFile {
			if err := t.putOutcomesAside(e); err != nil {
				return err
			}
		} else if t.Observe != nil {
			t.Observe(t.book.Verdict(e, t.book.Published))
		}
	}
	return nil
}
