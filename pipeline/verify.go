package pipeline

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"

	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/ledger"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/internal/span"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// verifyBatch is how many messages are compared at once.
const verifyBatch = 1000

// A Fault is a way in which Postgres differs from the stream.
type Fault string

// The faults.
const (
	// FaultMissing is a record that the stream has, and Postgres does not.
	FaultMissing Fault = "missing"
	// FaultBehind is a record or an upload for which the stream has a message that Postgres has not taken in.
	FaultBehind Fault = "behind"
	// FaultInput is a record whose stored input is not that of its message.
	FaultInput Fault = "input"
	// FaultExtra is a record that no message of the stream accounts for.
	FaultExtra Fault = "extra"
	// FaultOutcome is a row whose stored outcome is not what its input gives.
	FaultOutcome Fault = "outcome"
)

// A Difference is one thing that Postgres holds otherwise than the stream says.
type Difference struct {
	Fault   Fault  `json:"fault"`
	Product string `json:"product"`
	Table   string `json:"table"`
	// RecordID is empty if the difference is in a whole upload, or in an amendment.
	RecordID string `json:"record_id,omitempty"`
	Upload   string `json:"upload,omitempty"`
	Line     int    `json:"line,omitempty"`
	Detail   string `json:"detail"`
}

// A Verification sums up a comparison of Postgres with the stream.
type Verification struct {
	// Mismatch is why the database's workers take nothing, or nil.
	Mismatch error
	// Messages and Records count what was compared, and Differences what was found.
	Messages, Records, Differences int
	// Queued counts the messages that workers have yet to finish, which are left out.
	Queued int
	// Unsourced counts the records that can't be traced to a message, since the stream
	// has dropped it or the workbook their table.
	Unsourced int
	// Unjudged counts the records whose outcomes are left out, since they are outdated or stale.
	Unjudged int
}

// Agrees reports whether Postgres holds what the stream says.
func (v *Verification) Agrees() bool { return v.Differences == 0 && v.Mismatch == nil }

// Verify compares one snapshot of Postgres with the stream, tells each difference,
// and changes nothing. It relies on no ledger: it merges each message into its
// stored record, which must change nothing, and judges each stored input again.
// Its memory grows with the number of records, but not with their size.
func Verify(ctx context.Context, client *stream.Client, db *sink.DB, tell func(Difference) error) (*Verification, error) {
	balance, err := ledger.Read(ctx, client, db)
	if err != nil {
		return nil, err
	}
	workbook, revision, err := client.Follow().Current(ctx)
	if err != nil {
		return nil, err
	}
	currency, err := db.Currency(ctx, workbook, revision.Published)
	if err != nil {
		return nil, err
	}
	v := &verifier{
		Verification: Verification{Mismatch: balance.Mismatch()}, tell: tell,
		book:     &judge.Book{Workbook: workbook, Currency: currency},
		finished: balance.Stream.Finished, traced: map[uint64]bool{}, told: map[uint64]bool{},
	}
	// A database that has no schema yet holds nothing.
	if balance.Ledger.Database == "" && !balance.Ledger.Estimated {
		return &v.Verification, v.compareMessages(ctx, client, nothingStored{})
	}
	return &v.Verification, db.Snapshot(ctx, func(snapshot *sink.Snapshot) error {
		// This first read fixes the snapshot, so the stream that is read next has all of its messages.
		stale, err := snapshot.Stale(ctx)
		if err != nil {
			return err
		}
		if err := v.compareMessages(ctx, client, snapshot); err != nil {
			return err
		}
		if err := v.compareAmendments(ctx, client, snapshot); err != nil {
			return err
		}
		return v.compareRecords(ctx, snapshot, stale)
	})
}

type verifier struct {
	Verification
	tell func(Difference) error
	book *judge.Book
	// finished is the sequence up to which Postgres must have every message, and last the stream's last.
	finished, last uint64
	// held is the sequences that the stream still has.
	held span.Set
	// By the start of their keys, traced has the records whose winning message was
	// found, and told those that have been told as different.
	traced, told map[uint64]bool
}

func shortKey(key record.Key) uint64 { return binary.BigEndian.Uint64(key[:]) }

func (v *verifier) differ(d Difference) error {
	v.Differences++
	return v.tell(d)
}

// storedInputs is the part of a snapshot that messages are compared with.
type storedInputs interface {
	Records(ctx context.Context, keys []record.Key) ([]*record.Stored, error)
	Replaced(ctx context.Context, uploads []record.Key) (map[record.Key]uint64, error)
}

type nothingStored struct{}

func (nothingStored) Records(context.Context, []record.Key) ([]*record.Stored, error) {
	return nil, nil
}

func (nothingStored) Replaced(context.Context, []record.Key) (map[record.Key]uint64, error) {
	return map[record.Key]uint64{}, nil
}

func (v *verifier) compareMessages(ctx context.Context, client *stream.Client, store storedInputs) error {
	extent, err := client.Extent(ctx)
	if err != nil {
		return err
	}
	v.last = extent.Last
	var batch []*stream.Delivery
	size := 0
	err = client.ScanAll(ctx, stream.Whole{Through: v.last}, func(d *stream.Delivery) error {
		v.held = v.held.Append(span.Span{First: d.Input.Position, Last: d.Input.Position})
		if d.Input.Position > v.finished {
			v.Queued++
		} else {
			v.Messages++
		}
		if d.Kind == stream.Replace {
			return v.compareMarker(ctx, store, d)
		}
		batch, size = append(batch, d), size+len(d.Input.Data)
		if len(batch) < verifyBatch && size < maxBatchBytes {
			return nil
		}
		full := batch
		batch, size = nil, 0
		return v.compareBatch(ctx, store, full)
	})
	if err != nil {
		return err
	}
	return v.compareBatch(ctx, store, batch)
}

func (v *verifier) compareMarker(ctx context.Context, store storedInputs, d *stream.Delivery) error {
	t := v.book.Table(d.Product, d.Table)
	upload := record.Upload{Product: t.Product, Table: t.Name, Lab: d.Input.Lab, Name: d.Input.Upload}.Key()
	replaced, err := store.Replaced(ctx, []record.Key{upload})
	if err != nil || d.Input.Position > v.finished || replaced[upload] >= min(d.Through, d.Input.Position) {
		return err
	}
	return v.differ(Difference{
		Fault: FaultBehind, Product: t.Product, Table: t.Name, Upload: d.Input.Upload,
		Detail: fmt.Sprintf("message %d replaced this upload, and Postgres has not taken it in", d.Input.Position),
	})
}

// A tracedMessage has the places where its record may be stored.
type tracedMessage struct {
	merged record.Merged
	table  judge.Table
	id     string
	// home is its record's key. If it came before its table was in the workbook, and
	// there has been no replay since, the record is still under asSent.
	home, asSent record.Key
}

func (v *verifier) compareBatch(ctx context.Context, store storedInputs, batch []*stream.Delivery) error {
	messages, keys := make([]tracedMessage, len(batch)), make([]record.Key, 0, 2*len(batch))
	for i, d := range batch {
		m := tracedMessage{merged: mergedOf(d), table: v.book.Table(d.Product, d.Table)}
		record.NameIfBare(&m.merged)
		m.id = record.IDOf(m.table.Sheet, &m.merged)
		m.home, m.asSent = record.KeyOf(d.Product, d.Table, m.id), record.KeyOf(d.Product, d.Table, m.merged.Input.ID)
		messages[i], keys = m, append(keys, m.home, m.asSent)
	}
	rows, err := store.Records(ctx, keys)
	if err != nil {
		return err
	}
	stored := make(map[record.Key]*record.Stored, len(rows))
	for _, row := range rows {
		stored[row.Key] = row
	}
	for i := range messages {
		m := &messages[i]
		fault, detail := v.compareMessage(m, stored)
		if fault == "" || v.told[shortKey(m.home)] {
			continue
		}
		v.told[shortKey(m.home)] = true
		in := &m.merged.Input
		if err := v.differ(Difference{fault, m.table.Product, m.table.Name, m.id, in.Upload, in.Line, detail}); err != nil {
			return err
		}
	}
	return nil
}

// compareMessage returns what is wrong with a message's record, or the empty fault.
func (v *verifier) compareMessage(m *tracedMessage, stored map[record.Key]*record.Stored) (fault Fault, detail string) {
	in, takenIn := &m.merged.Input, false
	for _, key := range []record.Key{m.home, m.asSent} {
		if stored[key] == nil {
			continue
		}
		source := &stored[key].Source
		if source.Sequence == in.Position {
			if !bytes.Equal(source.Input.Data, in.Data) {
				return FaultInput, fmt.Sprintf("Postgres has another input than message %d", in.Position)
			}
			v.traced[shortKey(key)] = true
		}
		takenIn = takenIn || record.SameWinner(new(record.Merge(*source, m.merged)), source)
	}
	switch {
	case takenIn || in.Position > v.finished:
		return "", ""
	case stored[m.home] != nil:
		return FaultBehind, fmt.Sprintf("Postgres has not taken in message %d", in.Position)
	case m.table.Sheet == nil:
		return "", "" // Its table may have been removed, and with it the key that named the record.
	}
	return FaultMissing, fmt.Sprintf("the stream has it as message %d, and Postgres does not have it", in.Position)
}

// compareRecords looks for records that no message accounts for, and judges the others again.
func (v *verifier) compareRecords(ctx context.Context, snapshot *sink.Snapshot, stale map[record.Key]bool) error {
	return snapshot.AllSources(ctx, func(keys []record.Key) error {
		rows, err := snapshot.Records(ctx, keys)
		if err != nil {
			return err
		}
		var current []record.Key
		for _, row := range rows {
			if row.Parent != (record.Key{}) {
				continue
			}
			v.Records++
			if err := v.checkTraced(row); err != nil {
				return err
			}
			if stale[row.Key] || row.Revision.After(v.book.Published) || v.book.OutdatesRow(row) {
				v.Unjudged++
			} else if !wasRefused(row) && v.isAtHome(row) {
				current = append(current, row.Key)
			}
		}
		return v.compareOutcomes(ctx, snapshot, current)
	})
}

// isAtHome is false for the deletion that a record leaves when it gets other names or another ID.
func (v *verifier) isAtHome(stored *record.Stored) bool {
	o := &stored.Outcome
	if o.Status != worksheet.Deleted {
		return true
	}
	return record.KeyOf(o.Product, o.Table, record.IDOf(v.book.Table(o.Product, o.Table).Sheet, &stored.Source)) == stored.Key
}

func (v *verifier) checkTraced(stored *record.Stored) error {
	o, sequence := &stored.Outcome, stored.Source.Sequence
	if v.traced[shortKey(stored.Key)] || v.told[shortKey(stored.Key)] || sequence == 0 || o.Status == worksheet.Deleted {
		return nil
	}
	if sequence <= v.last && !v.held.Has(sequence) || v.book.Table(o.Product, o.Table).Sheet == nil {
		v.Unsourced++
		return nil
	}
	return v.differ(Difference{FaultExtra, o.Product, o.Table, o.RecordID, o.Upload, o.Line,
		fmt.Sprintf("Postgres has it from message %d, and the stream has no such message of it", sequence)})
}
