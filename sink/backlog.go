package sink

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/worksheet"
)

// A Backlog is the work that waits in the database rather than on the stream.
type Backlog struct {
	// Stale is set when some record must be evaluated again.
	Stale bool
	// Unpublished is when the oldest unconfirmed outcome was written, or zero.
	Unpublished time.Time
	// Clock is the database's time.
	Clock time.Time
}

// Backlog tells whether any work is waiting. It is cheap enough to poll.
func (db *DB) Backlog(ctx context.Context) (Backlog, error) {
	var b Backlog
	var oldest *time.Time
	err := db.pool.QueryRow(ctx, `select (select min(id) from nicl.stale) is not null,
		(select min(since) from nicl.unpublished), clock_timestamp()`).Scan(&b.Stale, &oldest, &b.Clock)
	if err != nil {
		return b, fmt.Errorf("look for waiting work: %w", err)
	}
	if oldest != nil {
		b.Unpublished = *oldest
	}
	return b, nil
}

// BacklogSize counts the stale records and the unconfirmed outcomes.
func (db *DB) BacklogSize(ctx context.Context) (stale, unpublished int64, err error) {
	err = db.pool.QueryRow(ctx, `select (select count(*) from nicl.stale_record),
		(select coalesce(sum(cardinality(records)), 0) from nicl.unpublished)`).Scan(&stale, &unpublished)
	if err != nil {
		return 0, 0, fmt.Errorf("count waiting work: %w", err)
	}
	return stale, unpublished, nil
}

// Published clears a Receipt's mark. It does not wait for the disk: if a crash
// brings the mark back, the outcomes are only published a second time.
func (db *DB) Published(ctx context.Context, mark Key) error {
	var batch pgx.Batch
	queueSilence(&batch, defaultSilence)
	batch.Queue(`select set_config('synchronous_commit', 'off', true)`)
	batch.Queue(`delete from nicl.unpublished where id = $1`, mark)
	if err := db.pool.SendBatch(ctx, &batch).Close(); err != nil {
		return fmt.Errorf("mark outcomes published: %w", err)
	}
	return nil
}

// TakeUnpublished takes over a mark that nobody has written or taken within lease,
// as when its worker died before publishing. It returns the outcomes that the
// mark's records have now. The mark is zero if there is none.
func (db *DB) TakeUnpublished(ctx context.Context, lease time.Duration) (mark Key, outcomes []*worksheet.Outcome, err error) {
	var records []Key
	err = db.pool.QueryRow(ctx, takeUnpublishedSQL, lease).Scan(&mark, &records)
	if errors.Is(err, pgx.ErrNoRows) {
		return Key{}, nil, nil
	}
	if err != nil {
		return Key{}, nil, fmt.Errorf("take unpublished outcomes: %w", err)
	}
	rows, _ := db.pool.Query(ctx, `select `+outcomeColumns+` from nicl.record where key = any($1) and status is not null`, uuids(records))
	err = visitOutcomes(rows, func(_ string, o *worksheet.Outcome) error {
		outcomes = append(outcomes, o)
		return nil
	})
	return mark, outcomes, err
}
