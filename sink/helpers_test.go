package sink_test

import (
	"bytes"
	"context"
	"encoding/json"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/sink/localpg/pgtest"
	"github.com/niclstream/niclstream/worksheet"
)

const (
	product, table = "DP0.1", "core_in"
	// plenty is a limit that no test reaches.
	plenty = 1 << 30
)

var (
	january  = time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)
	february = time.Date(2024, 2, 1, 0, 0, 0, 0, time.UTC)
	upload   = sink.Upload{Product: product, Table: table, Lab: "Soil Lab", Name: "june.csv"}
)

// A store is a migrated database of one test.
type store struct {
	*sink.DB
	t   *testing.T
	ctx context.Context
	// sql is a user's own connection.
	sql *pgx.Conn
}

func newStore(t *testing.T) *store {
	t.Helper()
	ctx, url := t.Context(), pgtest.Database(t)
	db, err := sink.Open(ctx, url)
	must(t, err)
	t.Cleanup(db.Close)
	must(t, db.Migrate(ctx))
	conn, err := pgx.Connect(ctx, url)
	must(t, err)
	t.Cleanup(func() { conn.Close(context.WithoutCancel(ctx)) })
	return &store{DB: db, t: t, ctx: ctx, sql: conn}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

func keyOf(id string) sink.Key { return sink.SourceKey(product, table, id) }

// keysOf returns the keys of records, sorted.
func keysOf(ids ...string) (keys []sink.Key) {
	for _, id := range ids {
		keys = append(keys, keyOf(id))
	}
	return sorted(keys)
}

func sorted(keys []sink.Key) []sink.Key {
	return slices.SortedFunc(slices.Values(keys), func(a, b sink.Key) int { return bytes.Compare(a[:], b[:]) })
}

// newRecord returns an accepted record of the upload, after any edits.
func newRecord(id string, edits ...func(*sink.Record)) *sink.Record {
	r := &sink.Record{
		Key: keyOf(id), Lab: upload.Lab, Revision: january,
		Outcome: worksheet.Outcome{
			Product: product, Table: table, RecordID: id, Upload: upload.Name, Status: worksheet.Accepted, Values: json.RawMessage(`{}`),
		},
		Source: sink.Source{Sequence: 1, Input: worksheet.Input{ID: id, Data: []byte(`{}`)}},
	}
	for _, edit := range edits {
		edit(r)
	}
	return r
}

func atSequence(n uint64) func(*sink.Record) {
	return func(r *sink.Record) { r.Source.Sequence, r.Source.Input.Position = n, n }
}

func withStatus(status worksheet.Status) func(*sink.Record) {
	return func(r *sink.Record) { r.Outcome.Status = status }
}

func adding(records ...*sink.Record) *sink.Changes {
	changes := &sink.Changes{}
	for _, r := range records {
		changes.Records = append(changes.Records, sink.Rewrite{New: r})
	}
	return changes
}

// A batch is a transaction that a test steps through.
type batch struct {
	*sink.Tx
	store  *store
	closed bool
}

// open returns a batch that has sent nothing to Postgres yet.
func (s *store) open() *batch {
	s.t.Helper()
	tx, err := s.Begin(s.ctx)
	must(s.t, err)
	b := &batch{Tx: tx, store: s}
	s.t.Cleanup(b.close)
	return b
}

// begin returns a batch that has made its first read.
func (s *store) begin() *batch {
	s.t.Helper()
	b := s.open()
	b.lock()
	return b
}

func (b *batch) close() {
	if !b.closed {
		b.closed = true
		b.Close(context.WithoutCancel(b.store.ctx))
	}
}

func (b *batch) lock(ids ...string) []*sink.Record {
	b.store.t.Helper()
	records, err := b.Lock(b.store.ctx, keysOf(ids...), plenty)
	must(b.store.t, err)
	return records
}

func (b *batch) commit(changes *sink.Changes) sink.Receipt {
	b.store.t.Helper()
	defer b.close()
	receipt, err := b.Commit(b.store.ctx, changes)
	must(b.store.t, err)
	return receipt
}

func (s *store) add(records ...*sink.Record) {
	s.t.Helper()
	s.open().commit(adding(records...))
}

// rewrite replaces a stored record.
func (s *store) rewrite(r *sink.Record) {
	s.t.Helper()
	b := s.open()
	b.commit(&sink.Changes{Records: []sink.Rewrite{{Old: b.lock(r.Outcome.RecordID)[0], New: r}}})
}

// expectStale takes all stale marks, and checks that they are those of the records.
func (s *store) expectStale(ids ...string) {
	s.t.Helper()
	b := s.open()
	keys, err := b.TakeStale(s.ctx, plenty, plenty)
	must(s.t, err)
	b.commit(&sink.Changes{})
	if !slices.Equal(slices.Compact(sorted(keys)), keysOf(ids...)) {
		s.t.Fatalf("the stale records are %x, want those of %q", keys, ids)
	}
}

// texts returns the one column of a query.
func (s *store) texts(query string) []string {
	s.t.Helper()
	rows, _ := s.sql.Query(s.ctx, query)
	texts, err := pgx.CollectRows(rows, pgx.RowTo[string])
	must(s.t, err)
	return texts
}

func (s *store) exec(statement string) {
	s.t.Helper()
	_, err := s.sql.Exec(s.ctx, statement)
	must(s.t, err)
}

// blocked starts a call, and returns once Postgres reports that it waits for a
// lock. The function that it returns waits for the call to end.
func (s *store) blocked(call func() error) (finish func() error) {
	s.t.Helper()
	const waiting = `select pid::text from pg_stat_activity where datname = current_database() and cardinality(pg_blocking_pids(pid)) > 0`
	before := len(s.texts(waiting))
	var err error
	done := make(chan struct{})
	go func() {
		defer close(done)
		err = call()
	}()
	s.t.Cleanup(func() { <-done })
	for len(s.texts(waiting)) == before {
		select {
		case <-done:
			s.t.Fatalf("the call did not wait for a lock; it returned %v", err)
		case <-time.After(time.Millisecond):
		}
	}
	return func() error {
		<-done
		return err
	}
}

// pauseCommits makes every batch that adds a record stop in its commit, with all
// its statements done and its locks held, until resume is called.
func (s *store) pauseCommits() (resume func()) {
	s.t.Helper()
	s.exec(`create function pause() returns trigger language plpgsql as
			'begin perform pg_advisory_xact_lock_shared(1); return null; end';
		create constraint trigger pause after insert on nicl.record initially deferred for each row execute function pause();
		select pg_advisory_lock(1)`)
	return func() { s.exec(`select pg_advisory_unlock(1)`) }
}

// committing is b.commit for another goroutine.
func (b *batch) committing(changes *sink.Changes) func() error {
	return func() error {
		_, err := b.Commit(b.store.ctx, changes)
		return err
	}
}
