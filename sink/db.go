package sink

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
)

// The advisory locks are pairs of a class and a number.
const (
	lockMigration = 0x6e69636c + iota // "nicl"
	lockSamples
	lockUpload
	lockViews
)

const (
	connectTimeout = 5 * time.Second
	minPoolSize    = 6
)

//go:embed migrations/*.sql
var migrations embed.FS

// A DB is a pool of connections. It is safe for concurrent use.
type DB struct{ pool *pgxpool.Pool }

// Open reads a connection string. It connects only when a connection is needed.
func Open(ctx context.Context, url string) (*DB, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		return nil, fmt.Errorf("read the Postgres URL: %w", err)
	}
	if config.ConnConfig.ConnectTimeout == 0 {
		config.ConnConfig.ConnectTimeout = connectTimeout
	}
	if !strings.Contains(url, "pool_max_conns") {
		config.MaxConns = minPoolSize
	}
	pool, err := pgxpool.NewWithConfig(context.WithoutCancel(ctx), config)
	if err != nil {
		return nil, fmt.Errorf("connect to Postgres: %w", err)
	}
	return &DB{pool: pool}, nil
}

// Close waits for the connections in use, and closes them all.
func (db *DB) Close() { db.pool.Close() }

// Ping returns nil when Postgres answers.
func (db *DB) Ping(ctx context.Context) error {
	if err := db.pool.Ping(ctx); err != nil {
		return fmt.Errorf("reach Postgres: %w", err)
	}
	return nil
}

// Migrate brings the schema up to date. Many may call it at once.
func (db *DB) Migrate(ctx context.Context) error {
	err := pgx.BeginFunc(ctx, db.pool, func(guard pgx.Tx) error {
		if _, err := guard.Exec(ctx, `select pg_advisory_xact_lock($1, 0)`, lockMigration); err != nil {
			return err
		}
		return db.migrate(ctx)
	})
	if err != nil {
		return fmt.Errorf("migrate the database: %w", err)
	}
	return nil
}

func (db *DB) migrate(ctx context.Context) error {
	conn := stdlib.OpenDB(*db.pool.Config().ConnConfig)
	defer conn.Close()
	var encoding string
	var exists bool
	err := conn.QueryRowContext(ctx, `select current_setting('server_encoding'), to_regnamespace('nicl') is not null`).Scan(&encoding, &exists)
	if err != nil {
		return err
	}
	if encoding != "UTF8" {
		return fmt.Errorf("its encoding is %s; create it with encoding UTF8", encoding)
	}
	if !exists {
		if _, err := conn.ExecContext(ctx, `create schema nicl`); err != nil {
			return err
		}
	}
	files, err := fs.Sub(migrations, "migrations")
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(goose.DialectPostgres, conn, files,
		goose.WithTableName("nicl.migration"), goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return err
	}
	if _, err := provider.Up(ctx); err != nil {
		return err
	}
	stored, known, err := provider.GetVersions(ctx)
	if err == nil && stored > known {
		return fmt.Errorf("its schema is version %d, and this program knows only %d; upgrade the program", stored, known)
	}
	return err
}

// ErrConflict says that another transaction wrote the same records first.
var ErrConflict = errors.New("another worker wrote the same record")

// IsConflict reports whether a Tx failed only because of a concurrent one.
func IsConflict(err error) bool {
	code := sqlState(err)
	return errors.Is(err, ErrConflict) || code == "23505" || code == "40001" || code == "40P01"
}

// IsDataError reports whether Postgres refused the data itself, so that trying
// again can't help.
func IsDataError(err error) bool {
	code := sqlState(err)
	return strings.HasPrefix(code, "22") || strings.HasPrefix(code, "54")
}

// IsUnmigrated reports whether a statement failed for want of the schema.
func IsUnmigrated(err error) bool {
	code := sqlState(err)
	return code == "42P01" || code == "3F000"
}

func sqlState(err error) string {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		return refusal.Code
	}
	return ""
}
