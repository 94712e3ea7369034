package sink

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

const (
	connectTimeout     = 5 * time.Second
	minPoolSize        = 6
	cachedDescriptions = 512
	// unprepared is the mode that leaves no prepared statement on the server, and
	// still learns the types of parameters from it.
	unprepared = pgx.QueryExecModeCacheDescribe
)

// openPool returns a pool that has yet to connect.
func openPool(ctx context.Context, url string) (pool *pgxpool.Pool, err error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		return nil, fmt.Errorf("read the Postgres URL: %w", err)
	}
	config.ConnConfig.ConnectTimeout = cmp.Or(config.ConnConfig.ConnectTimeout, connectTimeout)
	config.PingTimeout = cmp.Or(config.PingTimeout, config.ConnConfig.ConnectTimeout)
	if !strings.Contains(url, "pool_max_conns") {
		config.MaxConns = minPoolSize
	}
	chooseMode(config)

	// A connection stays read-only after the database is writable again, or after
	// another server has taken over. Its fellows in the pool are no better.
	keepsConnection := config.ConnConfig.OnPgError
	config.ConnConfig.OnPgError = func(conn *pgconn.PgConn, refusal *pgconn.PgError) bool {
		if refusal.Code == codeReadOnly {
			pool.Reset()
			return false
		}
		return keepsConnection(conn, refusal)
	}
	if pool, err = pgxpool.NewWithConfig(context.WithoutCancel(ctx), config); err != nil {
		return nil, fmt.Errorf("connect to Postgres: %w", err)
	}
	return pool, nil
}

// chooseMode has a pool do without prepared statements if its URL asks for any
// mode that has none, or once it finds a pooler between itself and Postgres. A
// pooler may run each transaction in another session, which lacks the statements.
func chooseMode(config *pgxpool.Config) {
	base := config.ConnConfig
	base.DescriptionCacheCapacity = cmp.Or(base.DescriptionCacheCapacity, cachedDescriptions)
	if base.DefaultQueryExecMode != pgx.QueryExecModeCacheStatement || base.StatementCacheCapacity == 0 {
		base.DefaultQueryExecMode = unprepared
		return
	}
	var pooled atomic.Bool
	config.BeforeConnect = func(_ context.Context, next *pgx.ConnConfig) error {
		if pooled.Load() {
			next.DefaultQueryExecMode = unprepared
		}
		return nil
	}
	const wrongMode = "nicl: wrong mode"
	config.AfterConnect = func(ctx context.Context, conn *pgx.Conn) error {
		if conn.Config().DefaultQueryExecMode == unprepared {
			return nil
		}
		found, err := isPooled(ctx, conn)
		if found {
			pooled.Store(true)
			conn.PgConn().CustomData()[wrongMode] = true
		}
		return err
	}
	config.PrepareConn = func(_ context.Context, conn *pgx.Conn) (bool, error) {
		return conn.PgConn().CustomData()[wrongMode] == nil, nil
	}
}

// isPooled tells a pooler by the process ID that it makes up for each client.
func isPooled(ctx context.Context, conn *pgx.Conn) (bool, error) {
	ctx, cancel := context.WithTimeout(ctx, conn.Config().ConnectTimeout)
	defer cancel()
	var pid uint32
	err := conn.QueryRow(ctx, `select pg_backend_pid()`, pgx.QueryExecModeExec).Scan(&pid)
	return err == nil && pid != conn.PgConn().PID(), err
}
