package sink

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// localSettings fixes a transaction's settings. Every statement of a batch should
// probe an index, also when it was planned while its table was still empty.
// The time-out frees the rows that a frozen worker has locked.
const localSettings = `select set_config('enable_seqscan', 'off', true), set_config('jit', 'off', true),
	set_config('plan_cache_mode', 'force_generic_plan', true),
	set_config('idle_in_transaction_session_timeout', '2min', true)`

// A Tx is the transaction of one batch. It is for one goroutine, and must be
// closed. Statements wait in a queue until a result is needed, to save trips.
type Tx struct {
	conn   *pgxpool.Conn
	queued *pgx.Batch
	// lastChange is the last sample change that was committed before any read.
	lastChange int64
	clock      time.Time
}

// Begin starts a batch's transaction.
func (db *DB) Begin(ctx context.Context) (*Tx, error) {
	conn, err := db.pool.Acquire(ctx)
	if err != nil {
		return nil, fmt.Errorf("reach Postgres: %w", err)
	}
	tx := &Tx{conn: conn, queued: &pgx.Batch{}}
	tx.queued.Queue(`begin isolation level read committed`)
	tx.queued.Queue(localSettings)
	tx.queued.Queue(`select coalesce(max(id), 0), clock_timestamp() from nicl.sample_change`).QueryRow(func(row pgx.Row) error {
		return row.Scan(&tx.lastChange, &tx.clock)
	})
	return tx, nil
}

// Close rolls back what is not committed.
func (tx *Tx) Close(ctx context.Context) {
	if tx.conn.Conn().PgConn().TxStatus() != 'I' {
		_, _ = tx.conn.Exec(ctx, `rollback`) // on failure the pool discards the connection
	}
	tx.conn.Release()
}

func (tx *Tx) flush(ctx context.Context) error {
	if tx.queued.Len() == 0 {
		return nil
	}
	batch := tx.queued
	tx.queued = &pgx.Batch{}
	return tx.conn.SendBatch(ctx, batch).Close()
}

// Clock is the database's time at the first read.
func (tx *Tx) Clock() time.Time { return tx.clock }

// TakeStale removes up to limit marks that no one else has taken, oldest first,
// and returns their sources. It stops early when their inputs exceed maxBytes.
func (tx *Tx) TakeStale(ctx context.Context, limit, maxBytes int) (sources []Key, err error) {
	tx.queued.Queue(`
		with oldest as (select id, source from nicl.stale order by id limit $1 for update skip locked),
		sized as (
			select id, coalesce(sum((select octet_length(input) from nicl.record where key = source))
				over (order by id rows between unbounded preceding and 1 preceding), 0) as bytes
			from oldest)
		delete from nicl.stale where id = any(array(select id from sized where bytes < $2)) returning source`,
		limit, maxBytes).Query(func(rows pgx.Rows) error {
		sources, err = pgx.CollectRows(rows, pgx.RowTo[Key])
		return err
	})
	if err := tx.flush(ctx); err != nil {
		return nil, fmt.Errorf("take stale records: %w", err)
	}
	return sources, nil
}

// ShareUploads keeps Replace off these uploads until the transaction ends, so
// that either it sees this transaction's rows, or this one sees its marker.
func (tx *Tx) ShareUploads(uploads []Key) {
	if len(uploads) == 0 {
		return
	}
	locks := make([]int32, len(uploads))
	for i, upload := range uploads {
		locks[i] = uploadLock(upload)
	}
	slices.Sort(locks)
	tx.queued.Queue(`select pg_advisory_xact_lock_shared($1, n) from unnest($2::int[]) n`, lockUpload, slices.Compact(locks))
}

// uploadLock picks one of a few locks, since Postgres has room for only so many.
func uploadLock(upload Key) int32 { return int32(binary.BigEndian.Uint16(upload[:]) % 32) }

// ErrTooMuch says that the records asked for would not fit in the memory allowed.
var ErrTooMuch = errors.New("the batch's stored records are too large to hold at once")

// Lock returns those of the source records that exist, and keeps other writers
// off them. One that another writer has just rewritten is left out, and
// writing it as new then fails with a conflict. Past maxBytes of inputs and
// values it returns ErrTooMuch.
func (tx *Tx) Lock(ctx context.Context, sources []Key, maxBytes int) ([]*Record, error) {
	return tx.records(ctx, `where key = any($1) order by key for update`, sources, maxBytes)
}

// Children returns the child rows of locked sources, or ErrTooMuch as Lock does.
func (tx *Tx) Children(ctx context.Context, sources []Key, maxBytes int) ([]*Record, error) {
	if len(sources) == 0 {
		return nil, nil
	}
	return tx.records(ctx, `where parent = any($1)`, sources, maxBytes)
}

func (tx *Tx) records(ctx context.Context, where string, keys []Key, maxBytes int) (records []*Record, err error) {
	tx.queued.Queue(`select `+recordColumns+` from nicl.record `+where, uuids(keys)).Query(func(rows pgx.Rows) error {
		for rows.Next() {
			record, err := scanRecord(rows)
			if err != nil {
				return err
			}
			if maxBytes -= len(record.Source.Input.Data) + len(record.Outcome.Values); maxBytes < 0 {
				return ErrTooMuch
			}
			records = append(records, record)
		}
		return rows.Err()
	})
	if err := tx.flush(ctx); err != nil {
		return nil, fmt.Errorf("read records: %w", err)
	}
	return records, nil
}

// HasAny reports whether any of the records exists, locked or not.
func (tx *Tx) HasAny(ctx context.Context, keys []Key) (has bool, err error) {
	if err := tx.conn.QueryRow(ctx, `select exists (select from nicl.record where key = any($1))`, uuids(keys)).Scan(&has); err != nil {
		return false, fmt.Errorf("look for records: %w", err)
	}
	return has, nil
}

// Replaced returns, for each upload that has one, its last marker's sequence.
func (tx *Tx) Replaced(ctx context.Context, uploads []Key) (map[Key]uint64, error) {
	return queryReplaced(ctx, tx.conn, uploads)
}

func queryReplaced(ctx context.Context, q querier, uploads []Key) (map[Key]uint64, error) {
	if len(uploads) == 0 {
		return nil, nil
	}
	markers := map[Key]uint64{}
	var upload Key
	var through uint64
	rows, _ := q.Query(ctx, `select upload, through from nicl.replaced where upload = any($1)`, uuids(uploads))
	if _, err := pgx.ForEachRow(rows, []any{&upload, &through}, func() error { markers[upload] = through; return nil }); err != nil {
		return nil, fmt.Errorf("read replaced uploads: %w", err)
	}
	return markers, nil
}

// Claims is DB.Claims within the transaction, once Lock has been called.
func (tx *Tx) Claims(ctx context.Context, keys []sample.Key) ([]Claim, error) {
	return queryClaims(ctx, tx.conn, keys)
}

// Replace stores an upload's marker, and marks stale the rows that it covers.
func (db *DB) Replace(ctx context.Context, upload Upload, through uint64) error {
	var batch pgx.Batch
	batch.Queue(`begin isolation level read committed`)
	batch.Queue(`select pg_advisory_xact_lock($1, $2)`, lockUpload, uploadLock(upload.Key()))
	batch.Queue(`insert into nicl.replaced as r values ($1, $2)
		on conflict (upload) do update set through = greatest(r.through, excluded.through)`, upload.Key(), through)
	batch.Queue(`insert into nicl.stale (source)
		select key from nicl.record
		where table_name = any($1) and upload_key = $2 and lab = $3 and upload = $4 and product = any($5)
			and parent is null and sequence <= $6 and status is distinct from 'deleted'`,
		[]string{upload.Table, worksheet.Token(upload.Table)}, record.UploadNameHash(upload.Name), upload.Lab, upload.Name,
		[]string{upload.Product, worksheet.Token(upload.Product)}, through)
	batch.Queue(`commit`)
	if err := db.pool.SendBatch(ctx, &batch).Close(); err != nil {
		return fmt.Errorf("replace upload %q: %w", upload.Name, err)
	}
	return nil
}
