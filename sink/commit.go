package sink

import (
	"context"
	"fmt"

	"github.com/google/uuid"
)

// A Receipt tells what a commit left to do.
type Receipt struct {
	// Unpublished is for Published. It is zero when no outcome changed.
	Unpublished Key
	// Woken counts the stale marks that were made. One may stand for all of a sample's many readers.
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
	tx.queueIntake()
	queueEarlier(tx.queued, changes.Earlier)
	queueTally(tx.queued, changes.Records)
	queueReached(tx.queued, changes.Records)
	tx.causes.addTablesOf(changes.Records)
	tx.causes.queue(tx.queued)
	tx.queueWake(changes, &receipt.Woken)
	tx.queued.Queue(`commit`)
	if err := tx.flush(ctx); err != nil {
		return Receipt{}, fmt.Errorf("commit the batch: %w", err)
	}
	return receipt, nil
}

// Rehearse returns the error with which Postgres would refuse to write the
// changes. It writes nothing, and the transaction can go on after a refusal.
func (tx *Tx) Rehearse(ctx context.Context, changes *Changes) error {
	tx.queued.Queue(`savepoint rehearsal`)
	tx.queued.Queue(`set constraints all immediate`)
	if err := tx.flush(ctx); err != nil {
		return fmt.Errorf("rehearse the batch: %w", err)
	}
	refusal := tx.write(ctx, changes)
	if refusal == nil {
		queueTally(tx.queued, changes.Records)
		refusal = tx.flush(ctx)
	}
	if _, err := tx.conn.Exec(ctx, `rollback to rehearsal`); err != nil {
		return fmt.Errorf("rehearse the batch: %w", err)
	}
	return refusal
}

// write deletes the old versions of what changes, and copies the new ones in.
// That treats new and rewritten records alike, and is much cheaper than an upsert.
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
	queueUnlink(tx.queued, dropClaimsSQL, changes.DropClaims)
	queueUnlink(tx.queued, dropReadsSQL, changes.DropReads)
	queueUnlist(tx.queued, changes.Listings.Drop)
	if err := tx.flush(ctx); err != nil {
		return err
	}
	conn := tx.conn.Conn()
	if err := tx.copyRecords(ctx, changes.Records); err != nil {
		return err
	}
	if err := copyRows(ctx, conn, listingTarget, changes.Listings.Add, writeListing); err != nil {
		return err
	}
	if err := copyRows(ctx, conn, "nicl.sample_read (key, source)", changes.AddReads, writeRead); err != nil {
		return err
	}
	return tx.writeClaims(ctx, changes.AddClaims)
}
