package sink

import (
	"context"
	_ "embed" // for the query
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
)

// ErrReplayRunning says that a replay has not finished yet.
var ErrReplayRunning = errors.New("another replay is running")

// A Phase is how far a replay has come.
type Phase string

// The phases of a replay, in order.
const (
	// Reading is when workers take the scope's messages from the stream again.
	Reading Phase = "reading"
	// Settling is when the replay drains: workers evaluate the records that are marked stale.
	Settling Phase = "settling"
	// Done is when the replay has ended and has its report.
	Done Phase = "done"
)

// A Scope is the part of the data that a replay covers. Zero fields cover everything.
type Scope struct {
	Product, Table string
	Since, Until   time.Time
}

// A Replay is one reprocessing of the input stream.
type Replay struct {
	ID string
	Scope
	// First and Through are the sequences that the scope's times stand for;
	// Messages counts the scope's messages between them.
	First, Through, Messages uint64
	// Revision is when the workbook that was current at the start was published.
	Revision time.Time
	Phase    Phase
	// Report is set when it is Done.
	Report []Transition
}

// A Transition counts the records of a table that a replay took from one status
// to another, or left in it. From is empty for new records.
type Transition struct {
	Product string           `json:"product"`
	Table   string           `json:"table"`
	From    worksheet.Status `json:"from"`
	To      worksheet.Status `json:"to"`
	// Changed is set when the status, values, failures or warnings differ.
	Changed bool  `json:"changed"`
	Records int64 `json:"records"`
}

const replayColumns = `id, product, table_name, since, until, first, through, messages, revision, phase, report`

//go:embed queries/replay_settings.sql
var replaySettingsSQL string

// StartReplay records a replay for the workers to find, with the outcomes of its
// table, or of all, as they are now. It may return ErrReplayRunning.
func (db *DB) StartReplay(ctx context.Context, r *Replay) error {
	optional := func(t time.Time) pgtype.Timestamptz { return pgtype.Timestamptz{Time: t, Valid: !t.IsZero()} }
	var batch pgx.Batch
	batch.Queue(`insert into nicl.replay (`+replayColumns+`) values ($1, $2, $3, $4, $5, $6, $7, $8, $9, 'reading', null)`,
		r.ID, r.Product, r.Table, optional(r.Since), optional(r.Until), r.First, r.Through, r.Messages, r.Revision)
	batch.Queue(replaySettingsSQL, r.ID)
	batch.Queue(`insert into nicl.replay_before select key, status, digest from nicl.record
		where status is not null and ($2::text = '' or (table_name = $2 and product = $1::text))`, r.Product, r.Table)
	err := db.pool.SendBatch(ctx, &batch).Close()
	if IsConflict(err) {
		return ErrReplayRunning
	}
	if err != nil {
		return fmt.Errorf("start the replay: %w", err)
	}
	return nil
}

// RunningReplay returns the replay that is not Done, or nil.
func (db *DB) RunningReplay(ctx context.Context) (*Replay, error) {
	replay, err := db.replay(ctx, `phase <> 'done'`)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil, nil
	}
	return replay, err
}

// Replay returns a replay by its ID.
func (db *DB) Replay(ctx context.Context, id string) (*Replay, error) {
	return db.replay(ctx, `id = $1`, id)
}

func (db *DB) replay(ctx context.Context, where string, args ...any) (*Replay, error) {
	var r Replay
	var since, until pgtype.Timestamptz
	err := db.pool.QueryRow(ctx, `select `+replayColumns+` from nicl.replay where `+where, args...).Scan(
		&r.ID, &r.Product, &r.Table, &since, &until, &r.First, &r.Through, &r.Messages, &r.Revision, &r.Phase, &r.Report)
	if err != nil {
		return nil, fmt.Errorf("read the replay: %w", err)
	}
	r.Since, r.Until = since.Time, until.Time
	return &r, nil
}

// fromScope is the records r, and not the rows of any, within the product $1, the
// table $2 and the sequences from $3 to $4. An empty table means every table.
const fromScope = `from nicl.record r where r.parent is null and r.sequence between $3::bigint and $4::bigint
	and ($2::text = '' or (r.table_name = $2 and r.product = $1::text))`

// SettleReplay is [DB.DrainReplay] for a stream that has all its messages.
func (db *DB) SettleReplay(ctx context.Context, id string) error { return db.DrainReplay(ctx, id, 0) }

// DrainReplay ends the Reading phase, and marks stale the records in scope that reading
// may have missed. Those are the ones from before the sequence wholeFrom, whose messages
// the stream may lack, and the outdated ones, to whose messages the workbook may give another ID.
func (db *DB) DrainReplay(ctx context.Context, id string, wholeFrom uint64) error {
	err := db.advanceReplay(ctx, id, Settling, []Phase{Reading}, func(tx pgx.Tx, r *Replay) error {
		currency, err := queryCurrency(ctx, tx, nil, r.Revision)
		if err != nil {
			return err
		}
		var (
			products, tables []string
			revisions        []time.Time
			name             record.TableName
			revision         time.Time
			oldest           uint64
			unread           bool
		)
		rows, _ := tx.Query(ctx, `select r.product, r.table_name, r.revision, min(r.sequence) `+fromScope+` group by 1, 2, 3`,
			r.Product, r.Table, r.First, r.Through)
		_, err = pgx.ForEachRow(rows, []any{&name.Product, &name.Table, &revision, &oldest}, func() error {
			unread = unread || oldest < wholeFrom
			if currency.Outdates(name, revision) {
				products, tables, revisions = append(products, name.Product), append(tables, name.Table), append(revisions, revision)
			}
			return nil
		})
		if err != nil || !unread && len(tables) == 0 {
			return err
		}
		_, err = tx.Exec(ctx, `insert into nicl.stale (source) select r.key `+fromScope+` and (r.sequence > 0 and r.sequence < $5
			or (r.product, r.table_name, r.revision) in (select * from unnest($6::text[], $7::text[], $8::timestamptz[])))`,
			r.Product, r.Table, r.First, r.Through, wholeFrom, products, tables, revisions)
		return err
	})
	if err != nil {
		return fmt.Errorf("start draining the replay: %w", err)
	}
	return nil
}

// FinishReplay makes a replay Done and counts what it changed. The records
// that were sent while it ran are left out, as are deleted ones that were never stored.
func (db *DB) FinishReplay(ctx context.Context, id string) error {
	err := db.advanceReplay(ctx, id, Done, []Phase{Reading, Settling}, func(tx pgx.Tx, r *Replay) error {
		var batch pgx.Batch
		batch.Queue(reportReplaySQL, r.Product, r.Table, id)
		batch.Queue(`truncate nicl.replay_before`)
		batch.Queue(`delete from nicl.replay_reached`) // Truncating would wait for the batches, and stop them.
		return tx.SendBatch(ctx, &batch).Close()
	})
	if err != nil {
		return fmt.Errorf("finish the replay: %w", err)
	}
	return nil
}

// advanceReplay moves a replay to a phase from one of some others, and calls then in the
// same transaction. Every worker may try that, and all but the first do nothing.
func (db *DB) advanceReplay(ctx context.Context, id string, to Phase, from []Phase, then func(pgx.Tx, *Replay) error) error {
	return pgx.BeginFunc(ctx, db.pool, func(tx pgx.Tx) error {
		var r Replay
		var batch pgx.Batch
		queueSilence(&batch, defaultSilence)
		batch.Queue(replaySettingsSQL, id)
		batch.Queue(`update nicl.replay set phase = $2 where id = $1 and phase = any($3) returning product, table_name, first, through, revision`,
			id, to, from).QueryRow(func(row pgx.Row) error { return row.Scan(&r.Product, &r.Table, &r.First, &r.Through, &r.Revision) })
		err := tx.SendBatch(ctx, &batch).Close()
		if errors.Is(err, pgx.ErrNoRows) {
			return nil
		}
		if err != nil {
			return err
		}
		return then(tx, &r)
	})
}
