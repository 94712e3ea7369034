package sink

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/internal/record"
)

// EarlierMessages returns the sequences that are noted for a record. Those of its
// messages up to unnotedThrough may be missing, since they came before any were noted.
func (s *Snapshot) EarlierMessages(ctx context.Context, key Key) (sequences []uint64, unnotedThrough uint64, err error) {
	err = s.tx.QueryRow(ctx, `select array(select sequence from nicl.earlier where record = $1),
		coalesce((select unnoted_through from nicl.amendment_state), 0)`, key).Scan(&sequences, &unnotedThrough)
	if err != nil {
		return nil, 0, fmt.Errorf("read the record's history: %w", err)
	}
	return sequences, unnotedThrough, nil
}

func queueEarlier(batch *pgx.Batch, earlier []record.Earlier) {
	if len(earlier) == 0 {
		return
	}
	keys, sequences := make([]Key, len(earlier)), make([]int64, len(earlier))
	for i, e := range earlier {
		keys[i], sequences[i] = e.Record, int64(e.Sequence)
	}
	batch.Queue(`insert into nicl.earlier select * from unnest($1::uuid[], $2::bigint[]) on conflict do nothing`, uuids(keys), sequences)
}

// NoteReplacement keeps a message that replaced an upload. It changes no record.
func (db *DB) NoteReplacement(ctx context.Context, r record.Replacement) error {
	_, err := db.pool.Exec(ctx, `insert into nicl.replacement values ($1, $2, $3, $4) on conflict do nothing`, r.Upload, r.Sequence, r.Through, r.Stored)
	if err != nil {
		return fmt.Errorf("note the replacing of an upload: %w", err)
	}
	return nil
}

// Replacements returns those that are noted for some uploads, after a sequence.
func (s *Snapshot) Replacements(ctx context.Context, uploads []Key, after uint64) ([]record.Replacement, error) {
	rows, _ := s.tx.Query(ctx, `select upload, sequence, through, stored from nicl.replacement
		where upload = any($1) and sequence > $2`, uuids(uploads), after)
	replacements, err := pgx.CollectRows(rows, pgx.RowToStructByPos[record.Replacement])
	if err != nil {
		return nil, fmt.Errorf("read the replacing of uploads: %w", err)
	}
	return replacements, nil
}
