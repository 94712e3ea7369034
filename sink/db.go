package sink

import (
	"context"
	"embed"
	"fmt"
	"io/fs"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"

	"github.com/niclstream/niclstream/internal/retry"
)

// The advisory locks are pairs of a class and a number.
const (
	lockMigration = 0x6e69636c + iota // "nicl"
	lockSamples
	lockUpload
	lockViews
	lockSilence
	lockAmendments
)

// migrationTurn is how long one wait for another's migration lasts.
const migrationTurn = 500 * time.Millisecond

//go:embed migrations/*.sql
var migrations embed.FS

// A DB is a pool of connections. It is safe for concurrent use.
type DB struct {
	pool   *pgxpool.Pool
	packer *packer
}

// Open reads a connection string. It connects only when a connection is needed.
func Open(ctx context.Context, url string) (*DB, error) {
	pool, err := openPool(ctx, url)
	if err != nil {
		return nil, err
	}
	return &DB{pool: pool, packer: newPacker()}, nil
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
	// Those who wait let go of their connections now and then: behind a pooler
	// they could take them all, and leave none for the migration.
	err := retry.Until(ctx, retry.Steady(migrationTurn/4), func() (bool, error) {
		locked := false
		err := pgx.BeginFunc(ctx, db.pool, func(guard pgx.Tx) error {
			var lock pgx.Batch
			queueSilence(&lock, defaultSilence)
			lock.Queue(`select set_config('lock_timeout', $1::int::text, true)`, migrationTurn.Milliseconds())
			lock.Queue(`select pg_advisory_xact_lock($1, 0)`, lockMigration)
			if err := guard.SendBatch(ctx, &lock).Close(); err != nil {
				return err
			}
			locked = true
			defer keepTalking(ctx, guard)()
			return db.migrate(ctx)
		})
		if !locked && IsBusy(err) {
			_, err = db.EndSilent(ctx)
		}
		return locked, err
	})
	if err != nil {
		return fmt.Errorf("migrate the database: %w", err)
	}
	return nil
}

func (db *DB) migrate(ctx context.Context) error {
	config := db.pool.Config().ConnConfig
	config.DefaultQueryExecMode = unprepared
	conn := stdlib.OpenDB(*config)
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
