package pipeline

import (
	"context"
	"time"

	"github.com/niclstream/niclstream/internal/retry"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
)

// A Sent is the last message that someone sent to a table.
type Sent struct {
	Product, Table string
	Sequence       uint64
}

// AwaitSent waits until workers have finished with the messages up to those
// given, and with every record that they woke, and have published the outcomes.
// It does not wait for the stale records of other tables that something else woke.
func AwaitSent(ctx context.Context, client *stream.Client, db *sink.DB, sent ...Sent) error {
	var tables []sink.Upload
	for _, s := range sent {
		tables = append(tables, sink.Upload{Product: s.Product, Table: s.Table})
		err := awaitStored(ctx, client, db, func() (bool, error) {
			done, err := client.Done(ctx, s.Product, s.Table)
			return done >= s.Sequence, err
		})
		if err != nil {
			return err
		}
	}
	return awaitCalm(ctx, db, func() (bool, error) { return db.StaleFor(ctx, tables) })
}

// AwaitIdle is AwaitSent for everything on the stream.
func AwaitIdle(ctx context.Context, client *stream.Client, db *sink.DB) error {
	if err := awaitStored(ctx, client, db, func() (bool, error) { return client.Drained(ctx) }); err != nil {
		return err
	}
	return awaitBacklog(ctx, db)
}

// awaitBacklog waits for a moment when nothing is stale, and then for what was
// unpublished at that moment.
func awaitBacklog(ctx context.Context, db *sink.DB) error {
	return awaitCalm(ctx, db, func() (bool, error) {
		backlog, err := db.Backlog(ctx)
		return backlog.Stale, err
	})
}

// awaitCalm is awaitBacklog for only the stale records that isStale looks for.
func awaitCalm(ctx context.Context, db *sink.DB, isStale func() (bool, error)) error {
	err := poll(ctx, func() (bool, error) {
		stale, err := isStale()
		return !stale, err
	})
	if err != nil {
		return err
	}
	var calm time.Time
	return poll(ctx, func() (bool, error) {
		backlog, err := db.Backlog(ctx)
		if err != nil {
			return false, err
		}
		if calm.IsZero() {
			calm = backlog.Clock
		}
		return backlog.Unpublished.IsZero() || backlog.Unpublished.After(calm), nil
	})
}

// outagePatience is how long a waiting command puts up with a server being away.
const outagePatience = time.Minute

// poll asks ever less often until the answer is yes. It returns ask's error only
// once ask has failed for longer than outagePatience.
func poll(ctx context.Context, ask func() (bool, error)) error {
	answered := time.Now()
	pauses := retry.Backoff{First: 2 * time.Millisecond, Max: pollPause / 2, Factor: 1.5}
	return retry.Until(ctx, pauses, func() (bool, error) {
		done, err := ask()
		if err == nil {
			answered = time.Now()
			return done, nil
		}
		if time.Since(answered) > outagePatience {
			return false, err
		}
		return false, nil
	})
}
