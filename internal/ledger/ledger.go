// Package ledger compares what a database has taken with what the input stream
// counts as finished, so that no record goes missing unnoticed.
//
// Each batch enters the sequences of its messages in the database's ledger, in
// the transaction that stores their effects, and is acknowledged only afterwards.
// So a sequence that the lanes have finished with, and that the ledger lacks, is a
// gap, whatever made it: a restore, a failover, a limit on the stream, or a worker
// of another database. A gap is missing while the stream still has its message,
// and workers then mend it by reading the message again. Otherwise it is lost.
//
// Sequences mean something only on the stream that gave them. The ledger keeps the
// time of its newest message, by which it knows its stream, and the stream has a
// tie that names its database.
package ledger

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/niclstream/niclstream/internal/retry"
	"github.com/niclstream/niclstream/internal/span"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
)

// ErrMismatch marks each reason for which a database may not take from the stream.
var ErrMismatch = errors.New("the database does not match the stream")

// A Balance is a database's ledger set against the stream.
type Balance struct {
	Stream *stream.Standing
	Ledger sink.Ledger
	// Missing and Lost are the gaps whose messages the stream has, and no longer has.
	Missing, Lost span.Set

	// reused is a message that the database has taken, and whose sequence the stream
	// has given, or will give, to another.
	reused sink.Landmark
	// presumed holds what retention removed before the database had a ledger.
	presumed span.Set
}

// Read sets a database's ledger against the stream, and changes neither.
func Read(ctx context.Context, client *stream.Client, db *sink.DB) (*Balance, error) {
	// The stream comes first: whatever it counts as finished was committed before.
	standing, err := client.Standing(ctx)
	if err != nil {
		return nil, err
	}
	b := &Balance{Stream: standing}
	if b.Ledger, err = db.Ledger(ctx, standing.Finished); err != nil {
		return nil, err
	}
	if b.Ledger.Estimated && b.Ledger.Database == "" {
		return b, nil // Nothing can be said until a worker has migrated it.
	}
	if b.reused, err = b.findReused(ctx, client); err != nil || b.reused.Sequence != 0 {
		return b, err
	}
	gaps := span.Between(standing.Origin, standing.Finished).Without(b.Ledger.Taken)
	if b.Lost, err = standing.Gone(ctx, gaps); err != nil {
		return nil, err
	}
	b.Missing = gaps.Without(b.Lost)
	if b.Ledger.Estimated {
		b.presumed, b.Lost = b.Lost, nil
	}
	return b, nil
}

// newest is the highest sequence that the database has taken.
func (b *Balance) newest() uint64 {
	return max(b.Ledger.Taken.Last(), b.Ledger.Folded.Sequence, b.Ledger.Entered.Sequence)
}

func (b *Balance) findReused(ctx context.Context, client *stream.Client) (sink.Landmark, error) {
	if newest := b.newest(); newest > b.Stream.Last {
		// It may have been sent and taken since the stream was asked.
		extent, err := client.Extent(ctx)
		if err != nil || newest > extent.Last {
			return sink.Landmark{Sequence: newest}, err
		}
	}
	for _, landmark := range []sink.Landmark{b.Ledger.Folded, b.Ledger.Entered} {
		stored, err := b.Stream.StoredAt(ctx, landmark.Sequence)
		if err != nil || !stored.IsZero() && !stored.Equal(landmark.Stored) {
			return landmark, err
		}
	}
	return sink.Landmark{}, nil
}

// Tied reports whether the stream feeds this database.
func (b *Balance) Tied() bool {
	return b.Ledger.Database != "" && b.Stream.Tie.Database == b.Ledger.Database
}

// TiedElsewhere reports whether the stream feeds another database.
func (b *Balance) TiedElsewhere() bool { return b.Stream.Tie.Database != "" && !b.Tied() }

// Foreign reports whether all that the database has taken came from another stream.
func (b *Balance) Foreign() bool { return b.newest() > 0 && b.newest() < b.Stream.Origin }

// Remembers returns a time before which the database has forgotten nothing. It is
// zero for a database that has taken nothing, and so has nothing to forget.
func (b *Balance) Remembers(ctx context.Context) (time.Time, error) {
	since := b.Ledger.Folded.Stored
	if since.IsZero() {
		since = b.Ledger.Entered.Stored
	}
	if since.IsZero() || len(b.Missing) == 0 {
		return since, nil
	}
	firstMissing, err := b.Stream.StoredAt(ctx, b.Missing[0].First)
	if !firstMissing.IsZero() && firstMissing.Before(since) {
		since = firstMissing
	}
	return since, err
}

// Mismatch returns why workers of this database may not take from the stream, or nil.
func (b *Balance) Mismatch() error {
	if err := b.barred(); err != nil {
		return err
	}
	return b.Loss()
}

// barred returns a mismatch that no replay can end.
func (b *Balance) barred() error {
	if err := b.Reuse(); err != nil {
		return err
	}
	if tie := b.Stream.Tie; b.TiedElsewhere() && tie.Held {
		return fmt.Errorf("%w: %s feeds another database, %s, whose workers are running. "+
			"Correct DATABASE_URL; or, to move to this database, stop those workers and run `publisher replay`",
			ErrMismatch, stream.Inputs, tie.Address)
	}
	return nil
}

// Reuse returns the mismatch of a stream that counts its messages otherwise than the database, or nil.
func (b *Balance) Reuse() error {
	if b.reused.Sequence == 0 {
		return nil
	}
	return fmt.Errorf("%w: it has taken a message with sequence %d that %s never had, so an edit could lose to an older one. "+
		"If DATABASE_URL and NATS_URL are right, the stream was made by hand or restored from an older backup. "+
		"Rebuild into an empty database; or, to keep this one, delete the stream and send again what it held",
		ErrMismatch, b.reused.Sequence, stream.Inputs)
}

// Loss returns the mismatch of a stream that has lost messages which the database lacks, or nil.
func (b *Balance) Loss() error {
	if len(b.Lost) == 0 {
		return nil
	}
	return fmt.Errorf("%w: a limit or a purge has removed from %s messages that this database never stored: %d, between sequences %d and %d. "+
		"Restore a database that has them; or lift the limit, run `publisher replay` to go on without them, and send them again",
		ErrMismatch, stream.Inputs, b.Lost.Count(), b.Lost[0].First, b.Lost.Last())
}

// Fold keeps the ledger small. It must not be called while there is a mismatch.
func (b *Balance) Fold(ctx context.Context, db *sink.DB) error {
	if !b.Ledger.Foldable && !b.Ledger.Estimated {
		return nil
	}
	return db.FoldLedger(ctx, b.Stream.Finished, b.presumed)
}

// patience is how long a mismatch must last before a command believes it. Workers
// take a moment to notice that their database was emptied, and to let go of the tie.
const patience = 3 * time.Second

// Await reads balances until one has no mismatch. If none comes soon, it returns
// the last with its mismatch.
func Await(ctx context.Context, client *stream.Client, db *sink.DB, mismatch func(*Balance) error) (b *Balance, err error) {
	deadline := time.Now().Add(patience)
	err = retry.Until(ctx, retry.Steady(patience/20), func() (bool, error) {
		if b, err = Read(ctx, client, db); err != nil {
			return false, err
		}
		if err = mismatch(b); err != nil && time.Now().Before(deadline) {
			return false, nil
		}
		return true, err
	})
	return b, err
}

// AdmitReplay returns the mismatch that would keep workers from a replay, or nil.
// A replay of everything is an operator's word to go on without what is lost, so
// for one, the lost messages are written off.
func AdmitReplay(ctx context.Context, client *stream.Client, db *sink.DB, everything bool) error {
	b, err := Await(ctx, client, db, (*Balance).barred)
	switch {
	case err != nil || len(b.Lost) == 0:
		return err
	case !everything:
		return b.Loss()
	}
	// What lies before the stream's start is gone, and each hole in it is found by reading it.
	held := span.Set{}
	err = client.ScanAll(ctx, stream.Whole{Through: b.Stream.Finished, HeadersOnly: true}, func(d *stream.Delivery) error {
		held = held.Append(span.Span{First: d.Input.Position, Last: d.Input.Position})
		return nil
	})
	if err != nil {
		return err
	}
	return db.FoldLedger(ctx, b.Stream.Finished, span.Between(b.Stream.Origin, b.Stream.Finished).Without(held))
}
