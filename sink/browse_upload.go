package sink

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/internal/record"
)

// EachOfUpload visits an upload's flat records that are not deleted, by line.
func (db *DB) EachOfUpload(ctx context.Context, u Upload, visit func(*Record) error) error {
	where := Filter{Product: u.Product, Table: u.Table, Lab: &u.Lab, Upload: u.Name}.whereRecord()
	declare := `declare upload_rows no scroll cursor for select ` + recordColumns + ` from nicl.record where ` + where.sql() +
		` and status <> 'deleted' and parent is null and not fulcrum order by line, coalesce(position, sequence)`
	return db.Snapshot(ctx, func(s *Snapshot) error {
		if _, err := s.tx.Exec(ctx, declare, where.args...); err != nil {
			return fmt.Errorf("read the rows of %s: %w", u.Name, err)
		}
		for {
			records, err := queryRecords(ctx, s.tx, `fetch 100 from upload_rows`)
			if err != nil {
				return fmt.Errorf("read the rows of %s: %w", u.Name, err)
			}
			if len(records) == 0 {
				return nil
			}
			for _, stored := range records {
				if err := visit(stored); err != nil {
					return err
				}
			}
		}
	})
}

// Received returns when each upload came, or zero if it has no rows. So that a large one
// takes no longer, that is the latest receipt among some of its rows.
func (db *DB) Received(ctx context.Context, uploads []Upload) ([]time.Time, error) {
	var tables, labs []string
	var names []int64
	for _, u := range uploads {
		tables, labs, names = append(tables, u.Table), append(labs, u.Lab), append(names, record.UploadNameHash(u.Name))
	}
	rows, _ := db.pool.Query(ctx, `select (
			select max(received) from (
				select received from nicl.record
				where table_name = u.table_name and upload_key = u.name and lab = u.lab and status <> 'deleted' limit 200) few)
		from unnest($1::text[], $2::text[], $3::bigint[]) with ordinality as u(table_name, lab, name, n) order by n`, tables, labs, names)
	times, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (time.Time, error) {
		var at *time.Time
		if err := row.Scan(&at); err != nil || at == nil {
			return time.Time{}, err
		}
		return at.UTC(), nil
	})
	if err != nil {
		return nil, fmt.Errorf("date the uploads: %w", err)
	}
	return times, nil
}

// An Occupant is the stored row that has a key.
type Occupant struct {
	RecordID, Lab, Upload string
}

// AcceptedOccupants returns an Occupant for each of the records that is accepted.
func (db *DB) AcceptedOccupants(ctx context.Context, keys []Key) ([]Occupant, error) {
	rows, _ := db.pool.Query(ctx, `select r.* from unnest($1::uuid[]) as s(key), lateral (
		select record_id, lab, upload from nicl.record where key = s.key and status = 'accepted' offset 0) r`, uuids(keys))
	occupants, err := pgx.CollectRows(rows, pgx.RowToStructByPos[Occupant])
	if err != nil {
		return nil, fmt.Errorf("find the accepted rows with these keys: %w", err)
	}
	return occupants, nil
}
