package sink

import (
	"context"
	"fmt"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// keptChanges is how many transactions back sample_change reaches.
const keptChanges = 1024

// A Receipt tells what a commit left to do.
type Receipt struct {
	// Unpublished is for Published. It is zero when no outcome changed.
	Unpublished Key
	// Woken counts the records that were marked stale.
	Woken int64
}

// Commit writes the changes and ends the transaction.
func (tx *Tx) Commit(ctx context.Context, changes *Changes) (Receipt, error) {
	if err := tx.write(ctx, changes); err != nil {
		return Receipt{}, fmt.Errorf("write the batch: %w", err)
	}
	var receipt Receipt
	if len(changes.Unpublished) > 0 {
		receipt.Unpublished = uuid.New()
		tx.queued.Queue(`insert into nicl.unpublished (id, records) values ($1, $2)`, receipt.Unpublished, uuids(changes.Unpublished))
	}
	queueTally(tx.queued, changes.Records)
	tx.queueWake(changes, &receipt.Woken)
	tx.queued.Queue(`commit`)
	if err := tx.flush(ctx); err != nil {
		return Receipt{}, fmt.Errorf("commit the batch: %w", err)
	}
	return receipt, nil
}

// write deletes what changes and copies it in anew, which is one path for new
// and old rows, and much cheaper than an upsert.
func (tx *Tx) write(ctx context.Context, changes *Changes) error {
	var old []Key
	for _, rewrite := range changes.Records {
		if rewrite.Old != nil {
			old = append(old, rewrite.Old.Key)
		}
	}
	if len(old) > 0 {
		tx.queued.Queue(`delete from nicl.record where key = any($1)`, uuids(old))
	}
	queueUnlink(tx.queued, "nicl.claim", changes.DropClaims)
	queueUnlink(tx.queued, "nicl.sample_read", changes.DropReads)
	if err := tx.flush(ctx); err != nil {
		return err
	}
	conn := tx.conn.Conn()
	err := copyRows(ctx, conn, "nicl.record ("+recordColumns+")", changes.Records,
		func(w *copyWriter, rewrite Rewrite) { writeRecord(w, rewrite.New) })
	if err != nil {
		return err
	}
	if err := copyRows(ctx, conn, "nicl.claim (key, barcode_key, "+claimColumns+")", changes.AddClaims, writeClaim); err != nil {
		return err
	}
	return copyRows(ctx, conn, "nicl.sample_read (key, source)", changes.AddReads, writeRead)
}

// queueWake queues the step that runs alone; see the package's comment. It is
// sent together with the commit, so the lock never waits on a worker.
func (tx *Tx) queueWake(changes *Changes, woken *int64) {
	if len(changes.ChangedSamples)+len(changes.SampleReaders) == 0 {
		return
	}
	count := func(tag pgconn.CommandTag) error { *woken += tag.RowsAffected(); return nil }
	batch, readers := tx.queued, uuids(changes.SampleReaders)
	batch.Queue(`select pg_advisory_xact_lock($1, 0)`, lockSamples)
	if len(readers) > 0 {
		queueWakeOwn(batch, tx.lastChange, changes.SampleReaders).Exec(count)
	}
	if len(changes.ChangedSamples) == 0 {
		return
	}
	changed := convertKeys[int64](changes.ChangedSamples)
	batch.Queue(`insert into nicl.stale (source)
		select source from nicl.sample_read where key = any($1) except select unnest($2::uuid[])`, changed, readers).Exec(count)
	batch.Queue(`with logged as (
			insert into nicl.sample_change select coalesce(max(id), 0) + 1, $1 from nicl.sample_change returning id)
		delete from nicl.sample_change where id = (select id - $2 from logged)`, changed, keptChanges)
}

// queueWakeOwn marks the readers of what others changed since a change. When
// the log no longer reaches back so far, it marks them all.
func queueWakeOwn(batch *pgx.Batch, since int64, readers []Key) *pgx.QueuedQuery {
	return batch.Queue(`insert into nicl.stale (source)
		(select source from nicl.sample_read
		 where key = any(array(select unnest(keys) from nicl.sample_change where id > $1))
		 union all
		 select unnest($2::uuid[]) where exists (select from nicl.sample_change where id > $1 + $3))
		intersect
		select unnest($2::uuid[]) where exists (select from nicl.sample_change where id > $1)`,
		since, uuids(readers), keptChanges)
}
