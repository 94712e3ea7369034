package sink

import (
	"context"
	_ "embed" // for the query
	"errors"
	"fmt"
	"net"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/niclstream/niclstream/internal/span"
)

//go:embed queries/read_ledger.sql
var readLedgerSQL string

// foldSilence is how long a worker that freezes while it folds keeps the ledger from the others.
const foldSilence = 5 * time.Second

// A Landmark is a message of the input stream, by which that stream can be told from any other.
type Landmark struct {
	Sequence uint64
	// Stored is when the stream got the message.
	Stored time.Time
}

// A Ledger says which messages of the input stream a database has taken.
type Ledger struct {
	// Database identifies the database. It is empty until there is a ledger.
	Database string
	Taken    span.Set
	// Estimated is set when the database is older than ledgers. Taken is then
	// worked out from its records, or empty if it has yet to be migrated.
	Estimated bool
	// Folded is the newest message of the folded entries, and Entered that of the rest.
	Folded, Entered Landmark
	// Foldable is set when FoldLedger has something to do.
	Foldable bool
}

// An Intake is some messages that the database has taken.
type Intake struct {
	Taken  span.Set
	Newest Landmark
}

const enterSQL = `insert into nicl.ledger_entry (taken, newest, newest_time) values ($1, $2, $3)`

// Enter has Commit put messages in the ledger. That takes no round trip of its own.
func (tx *Tx) Enter(intake Intake) { tx.intake = intake }

func (tx *Tx) queueIntake() {
	if in := tx.intake; len(in.Taken) > 0 {
		tx.queued.Queue(enterSQL, toPairs(in.Taken), in.Newest.Sequence, in.Newest.Stored)
	}
}

// Enter puts messages in the ledger whose effects are committed already.
func (db *DB) Enter(ctx context.Context, intake Intake) error {
	if len(intake.Taken) == 0 {
		return nil
	}
	if _, err := db.pool.Exec(ctx, enterSQL, toPairs(intake.Taken), intake.Newest.Sequence, intake.Newest.Stored); err != nil {
		return fmt.Errorf("write to the ledger: %w", err)
	}
	return nil
}

// Ledger reads the ledger. Its Taken is complete up to the sequence through.
func (db *DB) Ledger(ctx context.Context, through uint64) (Ledger, error) {
	var (
		l               Ledger
		pairs           []int64
		folded, entered pgtype.Timestamptz
	)
	err := db.pool.QueryRow(ctx, readLedgerSQL, through).Scan(
		&l.Database, &pairs, &l.Estimated, &l.Folded.Sequence, &folded, &l.Entered.Sequence, &entered, &l.Foldable)
	switch {
	case errors.Is(err, pgx.ErrNoRows):
		return Ledger{}, nil
	case IsUnmigrated(err):
		err = db.pool.QueryRow(ctx, `select to_regclass('nicl.record') is not null`).Scan(&l.Estimated)
	}
	if err != nil {
		return Ledger{}, fmt.Errorf("read the ledger: %w", err)
	}
	l.Taken, l.Folded.Stored, l.Entered.Stored = span.Join(fromPairs(pairs)...), folded.Time, entered.Time
	return l, nil
}

// StartLedger gives a database that was emptied, or never used, its schema and a ledger.
func (db *DB) StartLedger(ctx context.Context) error {
	if err := db.Migrate(ctx); err != nil {
		return err
	}
	if _, err := db.pool.Exec(ctx, `insert into nicl.ledger default values on conflict (only_row) do nothing`); err != nil {
		return fmt.Errorf("start the ledger: %w", err)
	}
	return nil
}

// FoldLedger moves the entries that start at or before a sequence into the
// ledger's one row. It also adds the sequences that are written off, which from then on count as taken.
func (db *DB) FoldLedger(ctx context.Context, through uint64, writtenOff span.Set) error {
	err := pgx.BeginTxFunc(ctx, db.pool, pgx.TxOptions{IsoLevel: pgx.ReadCommitted}, func(tx pgx.Tx) error {
		var pairs, entry []int64
		var lock pgx.Batch
		queueSilence(&lock, foldSilence)
		lock.Queue(`select taken from nicl.ledger for update`).QueryRow(func(row pgx.Row) error { return row.Scan(&pairs) })
		if err := tx.SendBatch(ctx, &lock).Close(); err != nil {
			return err
		}
		var newest, landmark Landmark
		rows, _ := tx.Query(ctx, `delete from nicl.ledger_entry where taken[1] <= $1 returning taken, newest, newest_time`, through)
		_, err := pgx.ForEachRow(rows, []any{&entry, &landmark.Sequence, &landmark.Stored}, func() error {
			pairs = append(pairs, entry...)
			if landmark.Sequence > newest.Sequence {
				newest = landmark
			}
			return nil
		})
		if err != nil {
			return err
		}
		taken := span.Join(append(fromPairs(pairs), writtenOff...)...)
		_, err = tx.Exec(ctx, `update nicl.ledger set taken = $1, estimated = false, newest = greatest(newest, $2),
			newest_time = case when $2 > newest then $3 else newest_time end`, toPairs(taken), newest.Sequence, newest.Stored)
		return err
	})
	if err != nil {
		return fmt.Errorf("fold the ledger: %w", err)
	}
	return nil
}

// Address names the database for people, without any secret.
func (db *DB) Address() string {
	config := db.pool.Config().ConnConfig
	return net.JoinHostPort(config.Host, strconv.Itoa(int(config.Port))) + "/" + config.Database
}

func toPairs(set span.Set) []int64 {
	pairs := make([]int64, 0, 2*len(set))
	for _, s := range set {
		pairs = append(pairs, int64(s.First), int64(s.Last))
	}
	return pairs
}

func fromPairs(pairs []int64) (spans []span.Span) {
	for i := 0; i+1 < len(pairs); i += 2 {
		spans = append(spans, span.Span{First: uint64(pairs[i]), Last: uint64(pairs[i+1])})
	}
	return spans
}
