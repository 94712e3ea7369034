package sink

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/internal/record"
)

// An amendment is stored together with a stale mark on each record that it changes, and
// a batch reads a record's amendments when it judges the record. A record that is not
// stored can't be marked, and a batch may be writing it just then. So every batch
// shares a lock, which the amendment of such a record takes for itself: either it
// then sees the record, or the batch sees the amendment.

// queueKnowsAmendments begins a batch's part in that. The setting is for the triggers that guard against older workers.
func queueKnowsAmendments(batch *pgx.Batch) {
	batch.Queue(`select pg_advisory_xact_lock_shared($1, 0), set_config('nicl.knows_amendments', 'on', true)`, lockAmendments)
}

// TakeAmendments stores amendments, or parts of them, that follow one another on their
// stream, and moves the database's bookmark from after to last. One that it has already
// changes nothing. It returns ErrConflict if the bookmark is no longer at after.
func (db *DB) TakeAmendments(ctx context.Context, amendments []*record.Amendment, after, last record.Bookmark) error {
	err := pgx.BeginTxFunc(ctx, db.pool, pgx.TxOptions{IsoLevel: pgx.ReadCommitted}, func(tx pgx.Tx) error {
		var start pgx.Batch
		queueSilence(&start, defaultSilence)
		start.Queue(`insert into nicl.amendment_state default values on conflict do nothing`)
		if err := tx.SendBatch(ctx, &start).Close(); err != nil {
			return err
		}
		at, err := queryLastAmendment(ctx, tx, `for update`)
		if err != nil {
			return err
		}
		if at != after {
			return ErrConflict
		}
		var batch pgx.Batch
		var ids []string
		tables := causes{}
		for _, a := range amendments {
			queueAmendment(&batch, a)
			ids, tables[tableHash(a.Product, a.Table)] = append(ids, a.ID), true
		}
		tables.queue(&batch)
		batch.Queue(`update nicl.amendment_state set sequence = $1, stored = $2`, last.Sequence, last.Stored)
		if err := tx.SendBatch(ctx, &batch).Close(); err != nil {
			return err
		}
		return markAmended(ctx, tx, ids)
	})
	if err != nil {
		return fmt.Errorf("store amendments: %w", err)
	}
	return nil
}

func queueAmendment(batch *pgx.Batch, a *record.Amendment) {
	part, keys := max(a.Part, 1), make([]Key, len(a.Changes))
	for i := range a.Changes {
		keys[i] = a.KeyOf(&a.Changes[i])
	}
	changes, _ := json.Marshal(append([]record.Change{}, a.Changes...)) // Structs of strings always encode.
	batch.Queue(`insert into nicl.amendment_head (id, kind, product, table_name, person, lab, reason, made, undoes, awaited)
		values ($1, $2, $3, $4, $5, $6, $7, $8, $9, array(select generate_series(1, $10::int))) on conflict do nothing`,
		a.ID, string(a.Kind), a.Product, a.Table, a.By, a.Lab, a.Reason, a.At, a.Undoes, max(a.Parts, 1))
	batch.Queue(`with head as (
			update nicl.amendment_head set awaited = array_remove(awaited, $2::int) where id = $1 and $2::int = any(awaited) returning id
		)
		insert into nicl.amendment_item
		select head.id, $2::int, number, record, change
		from head, rows from (unnest($3::uuid[]), jsonb_array_elements($4::text::jsonb)) with ordinality as c(record, change, number)`,
		a.ID, part, uuids(keys), string(changes))
}

// markAmended works out what new amendments undo, and marks stale the records of all that are concerned.
func markAmended(ctx context.Context, tx pgx.Tx, ids []string) error {
	kin, err := queryKin(ctx, tx, ids)
	if err != nil {
		return err
	}
	record.MarkUndone(kin)
	var batch pgx.Batch
	whole := make([]string, len(kin))
	for i, a := range kin {
		whole[i] = a.ID
		batch.Queue(`update nicl.amendment_head set undone_by = $2 where id = $1 and undone_by <> $2`, a.ID, a.UndoneBy)
	}
	const (
		theirRecords = `from nicl.amendment_item i where amendment = any($1)`
		isStored     = `exists (select from nicl.record where key = i.record offset 0)`
	)
	batch.Queue(`select pg_advisory_xact_lock($2, 0) where exists (select `+theirRecords+` and not `+isStored+`)`, whole, lockAmendments)
	batch.Queue(`insert into nicl.stale (source) select distinct record `+theirRecords+` and `+isStored, whole)
	return tx.SendBatch(ctx, &batch).Close()
}

// RewindAmendments has workers read the amendments from the start, and store any that the database lacks.
func (db *DB) RewindAmendments(ctx context.Context) error {
	if _, err := db.pool.Exec(ctx, `update nicl.amendment_state set sequence = 0, stored = 0`); err != nil {
		return fmt.Errorf("read the amendments again: %w", err)
	}
	return nil
}
