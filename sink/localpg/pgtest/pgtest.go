// Package pgtest gives a test its own database on a real Postgres. With -short,
// it skips the test.
package pgtest

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/niclstream/niclstream/sink/localpg"
)

// shared serves the whole test binary, and is removed when that exits.
var shared = sync.OnceValues(start)

var databases atomic.Int64

// Database returns the URL of an empty database, dropped when the test ends.
func Database(t testing.TB) string {
	t.Helper()
	skipIfShort(t)
	server, err := shared()
	if err != nil {
		t.Fatal(err)
	}
	name := fmt.Sprintf("test_%d", databases.Add(1))
	if err := execute(server, "create database "+name); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := execute(server, "drop database "+name+" with (force)"); err != nil {
			t.Error(err)
		}
	})
	return server.URL(name)
}

// Start runs a whole server until the test ends, for a test that stops or
// restarts it. Use its database "postgres".
func Start(t testing.TB) *localpg.Server {
	t.Helper()
	skipIfShort(t)
	server, err := start()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(server.Close)
	return server
}

func start() (*localpg.Server, error) {
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	defer cancel()
	return localpg.Start(ctx, localpg.Options{NoSync: true})
}

func execute(server *localpg.Server, statement string) error {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	conn, err := pgconn.Connect(ctx, server.URL("postgres"))
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	return conn.Exec(ctx, statement).Close()
}

// skipIfShort skips a test that needs Postgres when tests run with -short.
func skipIfShort(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("skipped with -short: it needs Postgres")
	}
}
