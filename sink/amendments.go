package sink

import (
	"context"
	_ "embed" // for the queries
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/internal/record"
)

var (
	//go:embed queries/amendment_items.sql
	amendmentItemsSQL string
	//go:embed queries/amendment_kin.sql
	amendmentKinSQL string
)

const headColumns = `h.id, h.kind, h.product, h.table_name, h.person, h.lab, h.reason, h.made, h.undoes, h.undone_by`

// eachAmendment visits the amendments in rows of headColumns and a change, which may be null.
// The rows of one amendment must stand together.
func eachAmendment(rows pgx.Rows, visit func(*record.Amendment) error) error {
	var head record.Amendment
	var current *record.Amendment
	var change *record.Change
	columns := []any{&head.ID, &head.Kind, &head.Product, &head.Table, &head.By, &head.Lab, &head.Reason, &head.At, &head.Undoes, &head.UndoneBy, &change}
	_, err := pgx.ForEachRow(rows, columns, func() (err error) {
		if current != nil && current.ID != head.ID {
			err, current = visit(current), nil
		}
		if current == nil {
			current = new(head)
			current.At = head.At.UTC()
		}
		if change != nil {
			current.Changes, change = append(current.Changes, *change), nil
		}
		return err
	})
	if err != nil {
		return fmt.Errorf("read amendments: %w", err)
	}
	if current == nil {
		return nil
	}
	return visit(current)
}

func collectAmendments(rows pgx.Rows) (amendments []*record.Amendment, err error) {
	err = eachAmendment(rows, func(a *record.Amendment) error {
		amendments = append(amendments, a)
		return nil
	})
	return amendments, err
}

// Amendments returns those that change any of the records, undone or not, oldest first.
// Each has only its changes in those records. It is called after Lock.
func (tx *Tx) Amendments(ctx context.Context, keys []Key) ([]*record.Amendment, error) {
	if tx.unamended {
		return nil, nil
	}
	return queryAmendments(ctx, tx.conn, keys)
}

// Amendments is Tx.Amendments within the snapshot.
func (s *Snapshot) Amendments(ctx context.Context, keys []Key) ([]*record.Amendment, error) {
	return queryAmendments(ctx, s.tx, keys)
}

func queryAmendments(ctx context.Context, q querier, keys []Key) ([]*record.Amendment, error) {
	if len(keys) == 0 {
		return nil, nil
	}
	rows, _ := q.Query(ctx, amendmentItemsSQL, uuids(keys))
	return collectAmendments(rows)
}

// AmendmentKin returns the amendments with some IDs, and all that undos tie to them,
// oldest first and without their changes.
func (s *Snapshot) AmendmentKin(ctx context.Context, ids []string) ([]*record.Amendment, error) {
	return queryKin(ctx, s.tx, ids)
}

func queryKin(ctx context.Context, q querier, ids []string) ([]*record.Amendment, error) {
	rows, _ := q.Query(ctx, `select `+headColumns+`, null::jsonb from nicl.amendment_head h
		where h.id = any(array(`+amendmentKinSQL+`)) and h.awaited = '{}' order by h.ordinal`, ids)
	return collectAmendments(rows)
}

// EachAmendment visits whole amendments with all their changes, oldest first: the one with an ID, or all if that is empty.
func (s *Snapshot) EachAmendment(ctx context.Context, id string, visit func(*record.Amendment) error) error {
	where := &conditions{terms: []string{`h.awaited = '{}'`}}
	where.equalIfSet("h.id", id)
	rows, _ := s.tx.Query(ctx, `select `+headColumns+`, i.change from nicl.amendment_head h
		left join nicl.amendment_item i on i.amendment = h.id where `+where.sql()+` order by h.ordinal, i.part, i.number`, where.args...)
	return eachAmendment(rows, visit)
}

// LastAmendment marks the last message of the amendments that the database has taken.
func (db *DB) LastAmendment(ctx context.Context) (record.Bookmark, error) {
	return queryLastAmendment(ctx, db.pool, "")
}

// LastAmendment is DB.LastAmendment within the snapshot.
func (s *Snapshot) LastAmendment(ctx context.Context) (record.Bookmark, error) {
	return queryLastAmendment(ctx, s.tx, "")
}

func queryLastAmendment(ctx context.Context, q querier, locking string) (record.Bookmark, error) {
	rows, _ := q.Query(ctx, `select sequence, stored from nicl.amendment_state `+locking)
	marks, err := pgx.CollectRows(rows, pgx.RowToStructByPos[record.Bookmark])
	if err != nil {
		return record.Bookmark{}, fmt.Errorf("find the last amendment: %w", err)
	}
	if len(marks) == 0 { // The table was emptied.
		return record.Bookmark{}, nil
	}
	return marks[0], nil
}
