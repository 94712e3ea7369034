package compat

import (
	"context"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/internal/eventually"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

func openPostgres(t *testing.T, url string) *pgx.Conn {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), url)
	must(t, err)
	t.Cleanup(func() { _ = conn.Close(context.Background()) })
	_, err = conn.Exec(t.Context(), `set time zone 'UTC'`)
	must(t, err)
	return conn
}

// query returns a query's rows as JSON, sorted.
func query(t *testing.T, conn *pgx.Conn, sql string) lines {
	t.Helper()
	rows, _ := conn.Query(t.Context(), `select row_to_json(q)::text from (`+sql+`) q`)
	got, err := pgx.CollectRows(rows, pgx.RowTo[string])
	must(t, err)
	slices.Sort(got)
	return got
}

func core(upload, id string) stream.Message {
	return stream.Message{Product: "SOIL.001", Table: "cores_in", Input: worksheet.Input{
		ID: "sent", Lab: "lab", Upload: upload,
		Data: []byte(`{"plotID":"MESA_01","collectDate":"2025-06-17 07:15","horizon":"mineral","bottomDepth":"9","coreID":"MESA_01-` + id + `"}`),
	}}
}

func TestKeyColumns(t *testing.T) {
	s := pipelinetest.New(t)
	s.Publish(os.DirFS(survey + "/workbook"))
	s.StartWorker()
	s.Send(core("", "A"), core("cores.csv", "b"), core("Föhn 雨.xlsx", "é"))
	s.AwaitIdle()
	must(t, s.DB.Replace(t.Context(), sink.Upload{Product: "SOIL.001", Table: "cores_in", Lab: "lab", Name: "cores.csv"}, 1))
	conn := openPostgres(t, s.DatabaseURL)
	checkPinned(t, "testdata/keys/columns.txt", slices.Concat(
		query(t, conn, `select record_id, key, upload, upload_key, reads, claims from nicl.record`),
		query(t, conn, `select tag, key, source from nicl.claim`),
		query(t, conn, `select upload as replaced from nicl.replaced`)))
}

func TestViewNames(t *testing.T) {
	s := pipelinetest.New(t)
	long := strings.Repeat("é", 40)
	fields := []worksheet.Field{{Name: "record_id"}, {Name: long + "1"}, {Name: long + "2"}}
	refused, err := s.DB.SyncViews(t.Context(), []sink.View{
		{Product: "P.1", Table: "Alone", Fields: fields},
		{Product: "P.1", Table: "shared"},
		{Product: "P.2", Table: "shared"},
		{Product: "P_2", Table: "shared"},
		{Product: "P.1", Table: long},
	}, time.Unix(1, 0))
	must(t, err)
	if len(refused) > 0 {
		t.Fatal(refused)
	}
	conn := openPostgres(t, s.DatabaseURL)
	checkPinned(t, "testdata/keys/views.txt", slices.Concat(
		query(t, conn, `select product, table_name, name from nicl.data_view`),
		query(t, conn, `select ordinal_position, column_name from information_schema.columns
			where table_schema = 'nicl_data' and table_name = 'Alone'`)))
}

// During a rolling upgrade, old and new workers exclude one another only if
// they take the same advisory locks.
func TestAdvisoryLocks(t *testing.T) {
	s := pipelinetest.New(t)
	s.Publish(os.DirFS(survey + "/workbook"))
	conn := openPostgres(t, s.DatabaseURL)

	// waitsFor holds a lock, and fails the test unless the action waits for it.
	waitsFor := func(what string, class, number int32, action func(context.Context) error) {
		t.Helper()
		_, err := conn.Exec(t.Context(), `select pg_advisory_lock($1, $2)`, class, number)
		must(t, err)
		done := make(chan error, 1)
		go func() { done <- action(t.Context()) }()
		eventually.True(t, what+" to ask for its lock", func() bool {
			if len(done) > 0 {
				t.Fatalf("%s ended without the lock (%#x, %d): %v", what, class, number, <-done)
			}
			return len(query(t, conn, `select pid from pg_locks where not granted and pg_backend_pid() = any(pg_blocking_pids(pid))`)) > 0
		})
		_, err = conn.Exec(t.Context(), `select pg_advisory_unlock_all()`)
		must(t, err)
		must(t, <-done)
	}
	store := func(m stream.Message) func(context.Context) error {
		return func(ctx context.Context) error {
			if _, err := s.Stream.Send(ctx, m); err != nil {
				return err
			}
			return pipeline.AwaitIdle(ctx, s.Stream, s.DB)
		}
	}

	const migration, samples, uploads, views = 0x6e69636c, 0x6e69636d, 0x6e69636e, 0x6e69636f
	const thisUpload = 1
	waitsFor("a migration", migration, 0, s.DB.Migrate)
	waitsFor("a change of views", views, 0, func(ctx context.Context) error {
		_, err := s.DB.SyncViews(ctx, nil, time.Unix(1, 0))
		return err
	})
	waitsFor("a replacement", uploads, thisUpload, func(ctx context.Context) error {
		return s.DB.Replace(ctx, sink.Upload{Product: "SOIL.001", Table: "cores_in", Lab: "lab", Name: "cores.csv"}, 1)
	})
	s.StartWorker()
	waitsFor("a row of an upload", uploads, thisUpload, store(core("cores.csv", "A")))
	waitsFor("a new sample", samples, 0, store(core("", "B")))
}
