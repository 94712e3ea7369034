package pipeline_test

import (
	"bytes"
	"context"
	"io"
	"net"
	"net/url"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/niclstream/niclstream/internal/eventually"
	"github.com/niclstream/niclstream/pipeline"
	"github.com/niclstream/niclstream/pipeline/localnats/natstest"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/sink/localpg/pgtest"
	"github.com/niclstream/niclstream/worksheet"
)

// A silencer relays connections to Postgres until a client sends some bytes. It
// passes on a few more, and from then on nothing of any connection, closing none.
type silencer struct {
	url    string
	silent atomic.Bool
	// end closes the connections.
	end func()
}

func newSilencer(t *testing.T, databaseURL, after string, more int) *silencer {
	t.Helper()
	address, err := url.Parse(databaseURL)
	must(t, err)
	ctx, cancel := context.WithCancel(context.WithoutCancel(t.Context()))
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	must(t, err)
	postgres := address.Host
	address.Host = listener.Addr().String()
	var relays sync.WaitGroup
	s := &silencer{url: address.String(), end: func() { cancel(); listener.Close(); relays.Wait() }}
	t.Cleanup(s.end)
	relays.Go(func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			server, err := new(net.Dialer).DialContext(ctx, "tcp", postgres)
			if err != nil {
				client.Close()
				continue
			}
			context.AfterFunc(ctx, func() { client.Close(); server.Close() })
			relays.Go(func() { _, _ = io.Copy(client, server) })
			relays.Go(func() { s.relay(server, client, []byte(after), more) })
		}
	})
	return s
}

func (s *silencer) relay(server io.Writer, client io.Reader, after []byte, more int) {
	buffer := make([]byte, 1<<20)
	for n, err := client.Read(buffer); err == nil && !s.silent.Load(); n, err = client.Read(buffer) {
		if at := bytes.Index(buffer[:n], after); at >= 0 {
			n = min(n, at+len(after)+more)
			s.silent.Store(true)
		}
		_, _ = server.Write(buffer[:n]) // A broken connection shows in the worker.
	}
}

// through has a worker reach Postgres by another URL.
func through(t *testing.T, databaseURL string) func(*pipeline.Config) {
	t.Helper()
	db, err := sink.Open(t.Context(), databaseURL)
	must(t, err)
	t.Cleanup(db.Close)
	return func(c *pipeline.Config) { c.DB = db }
}

func TestOthersGoOnWhenAWorkerFallsSilent(t *testing.T) {
	t.Parallel()
	for name, point := range map[string]struct {
		after string
		more  int
		// holds is a lock that the silent transaction must have.
		holds string
	}{
		"in a copy": {"PGCOPY", 0, `relation = 'nicl.record'::regclass and mode = 'RowExclusiveLock'`},
		// These bytes are the number of the lock that all workers share.
		"in the commit": {"\x00\x00\x00\x04nicm", 40, `locktype = 'advisory' and classid = x'6e69636d'::int`},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			stack := pipelinetest.New(t)
			stack.StreamConfig.AckWait = time.Second
			stack.Publish(workbookOf(wakeWorkbook))
			first := stack.StartWorker()
			stack.Send(message("result", `{"id":"a","n":1}`))
			stack.AwaitIdle()
			first.Stop()

			link := newSilencer(t, stack.DatabaseURL, point.after, point.more)
			stack.StartWorker(through(t, link.url))
			defer link.end()
			stack.Send(message("result", `{"id":"a","n":2}`))
			eventually.True(t, "a silent transaction", func() bool {
				return link.silent.Load() && len(queryRows(t, stack, `select '' from pg_locks where granted and `+point.holds+`
					and database = (select oid from pg_database where datname = current_database())`)) > 0
			})

			// One connection is enough to wait for the silent transaction, and to end it.
			log := &workerLog{}
			stack.StartWorker(log.record, through(t, stack.DatabaseURL+"&pool_max_conns=1"))
			stack.Send(message("core", `{"id":"a"}`))
			stack.AwaitIdle()
			wantRows(t, stack, `select n::text from nicl_data.result`, "2")
			log.await(t, "had gone silent")
			stack.CheckDownstream()
		})
	}
}

func TestBatchesGoOnWhileAQueryHoldsTheViews(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(workbookOf(viewHeader + "P,t,a,string,\nP,u,a,string,\n"))
	stack.StartWorker()
	stack.Send(message("t", `{"a":"1"}`))
	stack.AwaitIdle()
	reader, err := pgx.Connect(t.Context(), stack.DatabaseURL)
	must(t, err)
	defer reader.Close(t.Context())
	_, err = reader.Exec(t.Context(), `begin; select from nicl_data.t, nicl_data.u`)
	must(t, err)

	stack.Publish(workbookOf(viewHeader + "P,t,a,real,\nP,u,a,real,\nP,v,a,real,\n"))
	stack.Send(message("t", `{"a":"2"}`), message("v", `{"a":"3"}`))
	stack.AwaitIdle()
	const types = `select table_name || ' ' || data_type from information_schema.columns
		where table_schema = 'nicl_data' and column_name = 'a' order by 1`
	wantRows(t, stack, types, "t text", "u text", "v numeric")
	wantRows(t, stack, `select a from nicl_data.t order by 1`, "1", "2")

	must(t, reader.Close(t.Context()))
	eventually.True(t, "the new views", func() bool { return queryRows(t, stack, types)[0] == "t numeric" })
}

func TestBatchesGoOnAfterPostgresWasReadOnly(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	stack.Publish(plainWorkbook(""))
	operator, err := pgx.Connect(t.Context(), stack.DatabaseURL)
	must(t, err)
	defer operator.Close(t.Context())
	setReadOnly := func(value string) {
		_, err := operator.Exec(t.Context(), `alter database `+operator.Config().Database+` set default_transaction_read_only = `+value)
		must(t, err)
	}
	log := &workerLog{}
	stack.StartWorker(log.record)
	stack.Send(message("u", `{"n":1}`))
	stack.AwaitIdle()

	setReadOnly("on")
	_, err = operator.Exec(t.Context(), `select pg_terminate_backend(pid, 60000) from pg_stat_activity
		where datname = current_database() and pid <> pg_backend_pid()`)
	must(t, err)
	stack.Send(numbered("t", 3)...)
	log.await(t, "read-only")
	setReadOnly("off")
	stack.AwaitIdle()
	wantRows(t, stack, statusCounts, "t accepted 3", "u accepted 1")
}

// exercise takes a deployment through each kind of write.
func exercise(t *testing.T, stack *pipelinetest.Stack) {
	t.Helper()
	stack.Publish(workbookOf(wakeWorkbook))
	stack.StartWorker()
	stack.StartWorker()
	stack.Send(numbered("result", 20)...)
	stack.AwaitIdle()
	cores := numbered("core", 20)
	for i := range cores {
		cores[i].Input.Upload = "cores.csv"
	}
	replaced := stack.Send(cores[:5]...)
	stack.Send(cores[5:]...)
	stack.AwaitIdle()
	stack.Send(stream.Message{Product: "P", Table: "core", Kind: stream.Replace, Through: replaced, Input: worksheet.Input{Upload: "cores.csv"}})
	stack.AwaitIdle()
	stack.Publish(workbookOf(wakeWorkbook + "P,result,note,string,,,\n"))
	stack.Replay(sink.Scope{})
	wantRows(t, stack, statusCounts, "core accepted 15", "core deleted 5", "result accepted 15", "result waiting 5")
	stack.CheckDownstream()
}

func TestEveryTableCanBeInAPublication(t *testing.T) {
	t.Parallel()
	stack := pipelinetest.New(t)
	wantRows(t, stack, `select relname::text from pg_class c where relnamespace = 'nicl'::regnamespace and relkind = 'r'
		and relreplident = 'd' and not exists (select from pg_index where indrelid = c.oid and indisprimary)`)
	queryRows(t, stack, `create publication everything for all tables`)
	exercise(t, stack)
}

func TestTheOptionsOfTheDatabaseURL(t *testing.T) {
	t.Parallel()
	for _, option := range []string{"pool_max_conns=1", "default_query_exec_mode=exec", "default_query_exec_mode=simple_protocol"} {
		t.Run(option, func(t *testing.T) {
			t.Parallel()
			exercise(t, pipelinetest.On(t, natstest.Start(t).URL(), pgtest.Database(t)+"&"+option))
		})
	}
}
