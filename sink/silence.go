package sink

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/internal/retry"
)

// A frozen or cut-off worker's transaction keeps its locks, and no time-out of
// Postgres runs while a statement is only partly sent. So each transaction that
// takes locks first says how long it may be silent, by holding a shared advisory
// lock whose number is that time. Any worker ends one that has been silent longer.
// Unlike a setting or a name, the lock also shows behind a pooler.

// defaultSilence is for a transaction that says nothing else.
const defaultSilence = 30 * time.Second

// queueSilence queues the promise not to be silent for long. The transaction also
// waits for any lock only half as long. Otherwise those that wait for a silent one
// could take all the connections, and leave none to end it with.
func queueSilence(batch *pgx.Batch, silence time.Duration) {
	batch.Queue(`select pg_advisory_xact_lock_shared($1, $2), set_config('lock_timeout', ($2::int / 2)::text, true)`,
		lockSilence, silence.Milliseconds())
}

// EndSilent ends the workers' transactions that have been silent for longer than
// they promised, which rolls them back. It returns their process IDs in Postgres.
func (db *DB) EndSilent(ctx context.Context) ([]int, error) {
	rows, _ := db.pool.Query(ctx, endSilentSQL, lockSilence)
	ended, err := pgx.CollectRows(rows, pgx.RowTo[int])
	if err != nil {
		return nil, fmt.Errorf("end silent transactions: %w", err)
	}
	return ended, nil
}

// keepTalking keeps a transaction from being silent until stop is called. Nothing
// else may use the transaction meanwhile.
func keepTalking(ctx context.Context, tx pgx.Tx) (stop func()) {
	talking, cancel := context.WithCancel(ctx)
	var talker sync.WaitGroup
	talker.Go(func() {
		for retry.Sleep(talking, defaultSilence/6) {
			_, _ = tx.Exec(ctx, `select`) // on failure the commit fails too
		}
	})
	return func() {
		cancel()
		talker.Wait()
	}
}
