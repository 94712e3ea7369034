package sink

import (
	"bytes"
	_ "embed" // for the queries
	"slices"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/niclstream/niclstream/internal/crowd"
)

const (
	// keptChanges is how many of the latest transactions' changes nicl.sample_change keeps.
	keptChanges = 1024
	// manyReaders is the most readers of one key that a change marks one by one.
	manyReaders = 1000
)

//go:embed queries/wake_all_readers.sql
var wakeAllReadersSQL string

// queueWake queues the step that marks readers of samples stale, which the package
// comment explains. It is sent in one round trip with the commit, so that the
// lock that all workers share is held only briefly.
func (tx *Tx) queueWake(changes *Changes, woken *int64) {
	watched := tx.watched(changes)
	if len(changes.ChangedSamples)+len(watched)+len(tx.takenKeys) == 0 {
		return
	}
	count := func(tag pgconn.CommandTag) error {
		*woken += tag.RowsAffected()
		return nil
	}
	var dropped, droppedIfQuiet []int64
	for _, link := range changes.DropClaims {
		dropped, droppedIfQuiet = append(dropped, int64(link.Key)), append(droppedIfQuiet, int64(crowd.Everything.Key(link.Key)))
	}
	batch, readers, causes := tx.queued, uuids(changes.SampleReaders), tx.causes.list()
	batch.Queue(`select pg_advisory_xact_lock($1, 0)`, lockSamples)
	if len(watched) > 0 {
		batch.Queue(wakeOwnReadersSQL, tx.lastChange, uuids(watched), keptChanges, dropped, droppedIfQuiet, manyReaders, causes,
			keysReadByNew(changes, watched)).Exec(count)
	}
	if len(tx.takenKeys) > 0 {
		batch.Queue(wakeAllReadersSQL, tx.takenKeys, readers, causes).Exec(count)
	}
	if len(changes.ChangedSamples) == 0 {
		return
	}
	changed := convertKeys[int64](changes.ChangedSamples)
	slices.Sort(changed)
	batch.Queue(logChangeSQL, slices.Compact(changed), keptChanges, dropped, convertKeys[int64](changes.QuietSamples), tx.lastChange)
	batch.Queue(wakeReadersSQL, readers, manyReaders, causes).Exec(count)
}

// keysReadByNew returns all that some records read if they are new, and otherwise nil.
// It spares looking up the readers of every key that other workers have changed.
func keysReadByNew(changes *Changes, records []Key) []int64 {
	isNew := make(map[Key]bool, len(changes.Records))
	for _, rewrite := range changes.Records {
		isNew[rewrite.New.Key] = rewrite.Old == nil
	}
	if slices.ContainsFunc(records, func(key Key) bool { return !isNew[key] }) {
		return nil
	}
	keys := make([]int64, len(changes.AddReads))
	for i, read := range changes.AddReads {
		keys[i] = int64(read.Key)
	}
	return keys
}

// watched returns the records that the transaction answers for. Those whose marks it took
// count even if it did not judge them, since others have meanwhile taken them to be marked.
func (tx *Tx) watched(changes *Changes) []Key {
	if len(tx.taken) == 0 {
		return changes.SampleReaders
	}
	watched := slices.Concat(changes.SampleReaders, tx.taken)
	slices.SortFunc(watched, func(a, b Key) int { return bytes.Compare(a[:], b[:]) })
	return slices.Compact(watched)
}
