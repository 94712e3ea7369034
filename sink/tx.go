package sink

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// A Tx is the transaction of one batch. It is for one goroutine, and must be
// closed. Statements are queued until a result is needed, to save round trips.
type Tx struct {
	conn   *pgxpool.Conn
	queued *pgx.Batch
	packer *packer
	// lastChange is the last sample change that was committed before any read.
	lastChange int64
	clock      time.Time
	*gathered
	// listingBytes is how much one look-up of listings may read.
	listingBytes int
	// unamended is set if the database had no amendment when the records were last locked.
	unamended bool
}

// gathered is what a Tx collects for its commit. It is behind a pointer since a Tx was released as comparable.
type gathered struct {
	intake Intake
	causes causes
	// taken and takenKeys are the records and the keys whose stale marks it has taken.
	taken     []Key
	takenKeys []int64
}

// Begin starts a batch's transaction.
func (db *DB) Begin(ctx context.Context) (*Tx, error) { return db.BeginWithin(ctx, defaultSilence) }

// BeginWithin starts a batch's transaction that [DB.EndSilent] may end once it has
// been silent for so long.
func (db *DB) BeginWithin(ctx context.Context, silence time.Duration) (*Tx, error) {
	conn, err := db.pool.Acquire(ctx)
	if err != nil {
		return nil, fmt.Errorf("reach Postgres: %w", err)
	}
	tx := &Tx{conn: conn, queued: &pgx.Batch{}, packer: db.packer, gathered: &gathered{causes: causes{}}, listingBytes: math.MaxInt}
	tx.queued.Queue(`begin isolation level read committed`)
	queueSilence(tx.queued, silence)
	tx.queued.Queue(batchSettingsSQL)
	queueKnowsAmendments(tx.queued)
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

// ShareUploads makes Replace wait for this transaction to end, if it is for one
// of these uploads. So either Replace sees the records that this transaction
// writes, or this transaction sees its marker. Call it before Lock.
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

// uploadLock maps an upload to one of 32 locks. A lock for each upload could
// fill the lock table of Postgres.
func uploadLock(upload Key) int32 { return int32(binary.BigEndian.Uint16(upload[:]) % 32) }

// childBytes is about the memory that a stored child takes beside its values. It
// counts, since the number of keys does not bound the number of children.
const childBytes = 1 << 10

// ErrTooMuch says that the records asked for would not fit in the memory allowed.
var ErrTooMuch = errors.New("the batch's stored records are too large to hold at once")

// Lock returns those of the records that exist, and locks them against other
// writers. If it has to wait for a writer that rewrites a record, that record is
// left out, and writing it as new then fails with a conflict. It returns
// ErrTooMuch if the records' inputs and values exceed maxBytes.
func (tx *Tx) Lock(ctx context.Context, keys []Key, maxBytes int) ([]*Record, error) {
	read := tx.queueRecords(`where key = any($1) order by key for update`, keys, maxBytes, 0)
	// This follows the lock, so that it sees any amendment that an earlier writer of the records saw.
	tx.queued.Queue(`select not exists (select from nicl.amendment_item)`).QueryRow(func(row pgx.Row) error { return row.Scan(&tx.unamended) })
	return read(ctx)
}

// Children returns the rows of locked Fulcrum records, or ErrTooMuch as Lock does.
func (tx *Tx) Children(ctx context.Context, keys []Key, maxBytes int) ([]*Record, error) {
	if len(keys) == 0 {
		return nil, nil
	}
	return tx.queueRecords(`where parent = any($1)`, keys, maxBytes, childBytes)(ctx)
}

// queueRecords queues a query of records. read sends the queue, and returns them.
func (tx *Tx) queueRecords(where string, keys []Key, maxBytes, rowBytes int) (read func(context.Context) ([]*Record, error)) {
	var records []*Record
	var packed []packedInput
	tx.queued.Queue(`select `+recordColumns+` from nicl.record `+where, uuids(keys)).Query(func(rows pgx.Rows) (err error) {
		records, packed, err = scanRecords(rows, maxBytes, rowBytes)
		return err
	})
	return func(ctx context.Context) ([]*Record, error) {
		err := tx.flush(ctx)
		if err == nil {
			err = unpack(ctx, tx.conn, packed)
		}
		if err != nil {
			return nil, fmt.Errorf("read records: %w", err)
		}
		return records, nil
	}
}

// HasAny reports whether any of the records exists, locked or not.
func (tx *Tx) HasAny(ctx context.Context, keys []Key) (has bool, err error) {
	if err := tx.conn.QueryRow(ctx, `select exists (select from nicl.record where key = any($1))`, uuids(keys)).Scan(&has); err != nil {
		return false, fmt.Errorf("look for records: %w", err)
	}
	return has, nil
}

// Replaced returns, for each upload that has been replaced, the sequence through
// which its records no longer count.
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

// Replace stores a marker which says that an upload's records up to a sequence no
// longer count, and marks those records stale.
func (db *DB) Replace(ctx context.Context, upload Upload, through uint64) error {
	var batch pgx.Batch
	batch.Queue(`begin isolation level read committed`)
	queueSilence(&batch, defaultSilence)
	causes{tableHash(upload.Product, upload.Table): true}.queue(&batch)
	batch.Queue(`select pg_advisory_xact_lock($1, $2)`, lockUpload, uploadLock(upload.Key()))
	batch.Queue(`insert into nicl.replaced as r values ($1, $2)
		on conflict (upload) do update set through = greatest(r.through, excluded.through)`, upload.Key(), through)
	batch.Queue(`set local enable_seqscan = off`) // Statistics may be from when this upload was all of the table.
	batch.Queue(markReplacedSQL,
		[]string{upload.Table, worksheet.Token(upload.Table)}, record.UploadNameHash(upload.Name), upload.Lab, upload.Name,
		[]string{upload.Product, worksheet.Token(upload.Product)}, through)
	batch.Queue(`commit`)
	if err := db.pool.SendBatch(ctx, &batch).Close(); err != nil {
		return fmt.Errorf("replace upload %q: %w", upload.Name, err)
	}
	return nil
}
