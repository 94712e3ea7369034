package sink

import (
	_ "embed" // for the query

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/internal/record"
)

//go:embed queries/note_reached.sql
var noteReachedSQL string

// reachedRows are some rows of one table as they were, by column.
type reachedRows struct {
	keys     []Key
	statuses []string
	digests  []int64
}

// queueReached keeps, for the report of a replay of one table, the former outcomes of the rows
// that change without a new message. So the replay need not copy the other tables beforehand.
func queueReached(batch *pgx.Batch, rewrites []Rewrite) {
	var tables map[record.TableName]*reachedRows
	var sent Key // the last record with a new message; its rows follow it
	for _, rewrite := range rewrites {
		old, row := rewrite.Old, rewrite.New
		if row.Parent == (Key{}) && (old == nil || old.Source.Sequence != row.Source.Sequence) {
			sent = row.Key
			continue
		}
		isUnchanged := old != nil && old.Digest == row.Digest
		if isUnchanged || row.Parent != (Key{}) && row.Parent == sent {
			continue
		}
		name, status, digest := record.TableName{Product: row.Outcome.Product, Table: row.Outcome.Table}, "", int64(0)
		if old != nil {
			name, status, digest = record.TableName{Product: old.Outcome.Product, Table: old.Outcome.Table}, string(old.Outcome.Status), old.Digest
		}
		if tables == nil {
			tables = map[record.TableName]*reachedRows{}
		}
		if tables[name] == nil {
			tables[name] = &reachedRows{}
		}
		t := tables[name]
		t.keys, t.statuses, t.digests = append(t.keys, row.Key), append(t.statuses, status), append(t.digests, digest)
	}
	for name, t := range tables {
		batch.Queue(noteReachedSQL, name.Product, name.Table, uuids(t.keys), t.statuses, t.digests)
	}
}
