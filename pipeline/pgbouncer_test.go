package pipeline_test

import (
	"context"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"github.com/niclstream/niclstream/internal/eventually"
	"github.com/niclstream/niclstream/pipeline/localnats/natstest"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/sink/localpg/pgtest"
)

func findPgBouncer(t *testing.T) string {
	t.Helper()
	for _, name := range []string{"pgbouncer", "/usr/sbin/pgbouncer"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("CI") != "" {
		t.Fatal("PgBouncer is not installed")
	}
	t.Skip("PgBouncer is not installed; `scripts/ensure pgbouncer` installs it")
	return ""
}

// behindPgBouncer returns the URL of a database through a PgBouncer in
// transaction mode, which has only two connections to it.
func behindPgBouncer(t *testing.T, databaseURL string) string {
	t.Helper()
	program := findPgBouncer(t)
	address, err := url.Parse(databaseURL)
	must(t, err)
	free, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	must(t, err)
	_, port, err := net.SplitHostPort(free.Addr().String())
	must(t, err)
	password, _ := address.User.Password()
	config := fmt.Sprintf(`[databases]
* = host=%s port=%s user=%s password=%s
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %s
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 2
server_round_robin = 1
log_connections = 0
log_disconnections = 0
`, address.Hostname(), address.Port(), address.User.Username(), password, port)
	if os.Geteuid() == 0 {
		config += "user = nobody\n" // It refuses to run as root.
	}
	file := filepath.Join(t.TempDir(), "pgbouncer.ini")
	must(t, os.WriteFile(file, []byte(config), 0o600))
	must(t, free.Close())
	pooler := exec.CommandContext(context.WithoutCancel(t.Context()), program, file)
	pooler.Stderr = t.Output()
	must(t, pooler.Start())
	t.Cleanup(func() {
		must(t, pooler.Process.Kill())
		_ = pooler.Wait() // It tells of the kill.
	})
	address.Host = free.Addr().String()
	eventually.Succeeds(t, func() error {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", address.Host)
		if err != nil {
			return err
		}
		return conn.Close()
	})
	return address.String()
}

func TestBehindPgBouncer(t *testing.T) {
	t.Parallel()
	databaseURL := behindPgBouncer(t, pgtest.Database(t))
	// More workers start at once than there are connections.
	var starting sync.WaitGroup
	for range 4 {
		db, err := sink.Open(t.Context(), databaseURL)
		must(t, err)
		starting.Go(func() {
			defer db.Close()
			if err := db.Migrate(t.Context()); err != nil {
				t.Error(err)
			}
		})
	}
	starting.Wait()
	stack := pipelinetest.On(t, natstest.Start(t).URL(), databaseURL)
	exercise(t, stack)
	wantRows(t, stack, `select name from pg_prepared_statements`)
}
