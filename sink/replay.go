package sink

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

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

// StartReplay records a replay for the workers to find, with the outcomes as
// they are now. It may return ErrReplayRunning.
func (db *DB) StartReplay(ctx context.Context, r *Replay) error {
	optional := func(t time.Time) pgtype.Timestamptz { return pgtype.Timestamptz{Time: t, Valid: !t.IsZero()} }
	var batch pgx.Batch
	batch.Queue(`insert into nicl.replay (`+replayColumns+`) values ($1, $2, $3, $4, $5, $6, $7, $8, $9, 'reading', null)`,
		r.ID, r.Product, r.Table, optional(r.Since), optional(r.Until), r.First, r.Through, r.Messages, r.Revision)
	batch.Queue(`insert into nicl.replay_before select key, status, digest from nicl.record where status is not null`)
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

// inScope is the condition that r is a record, and not a row of one, within the
// table and the sequences of replay p.
const inScope = `r.parent is null and r.sequence between p.first and p.through
	and (p.table_name = '' or (r.table_name = p.table_name and r.product = p.product))`

// SettleReplay ends the Reading phase, so that the replay starts to drain. It
// marks stale the records in scope that an older workbook still judges. Reading
// missed those because the stream no longer has their messages, or because the
// new workbook gives the messages another ID.
func (db *DB) SettleReplay(ctx context.Context, id string) error {
	_, err := db.pool.Exec(ctx, `
		with p as (update nicl.replay set phase = 'settling' where id = $1 and phase = 'reading' returning *)
		insert into nicl.stale (source)
		select r.key from p, nicl.record r where r.revision < p.revision and `+inScope, id)
	if err != nil {
		return fmt.Errorf("start draining the replay: %w", err)
	}
	return nil
}

// FinishReplay makes a replay Done and counts what it changed. The records
// that were sent while it ran are left out, as are deleted ones that were never stored.
func (db *DB) FinishReplay(ctx context.Context, id string) error {
	err := pgx.BeginFunc(ctx, db.pool, func(tx pgx.Tx) error {
		ended, err := tx.Exec(ctx, `update nicl.replay set phase = 'done' where id = $1 and phase <> 'done'`, id)
		if err != nil || ended.RowsAffected() == 0 {
			return err
		}
		_, err = tx.Exec(ctx, reportReplaySQL, id)
		if err != nil {
			return err
		}
		_, err = tx.Exec(ctx, `truncate nicl.replay_before`)
		return err
	})
	if err != nil {
		return fmt.Errorf("finish the replay: %w", err)
	}
	return nil
}
