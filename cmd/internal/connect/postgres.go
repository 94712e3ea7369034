package connect

import (
	"context"
	"errors"

	"github.com/alecthomas/kong"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/niclstream/niclstream/cmd/internal/cli"
	"github.com/niclstream/niclstream/sink"
)

// Postgres is the flags that reach the database.
type Postgres struct {
	DatabaseURL cli.Secret `group:"Postgres:" env:"DATABASE_URL" placeholder:"URL" help:"The database; by default that of a running 'worker --dev'."`

	dev *devFinder
}

// BeforeApply is kong's hook for before the flags are known. The finder that is bound last serves all.
func (*Postgres) BeforeApply(parsed *kong.Context) error {
	parsed.Bind(&devFinder{})
	return nil
}

// AfterApply is kong's hook for when the flags are known.
func (p *Postgres) AfterApply(parsed *kong.Context, finder *devFinder) error {
	p.dev, finder.wanted = finder, !namesAServer(parsed)
	return nil
}

// Dev reports whether the database is that of a running worker --dev.
func (p *Postgres) Dev() bool { return p.dev.find(context.Background()).DatabaseURL != "" }

// Configured reports whether there is a database to open.
func (p *Postgres) Configured() bool { return p.Dev() || p.DatabaseURL != "" }

// Open connects, or fails at once.
func (p *Postgres) Open(ctx context.Context) (*sink.DB, error) {
	db, err := p.OpenPatiently(ctx)
	if err != nil {
		return nil, err
	}
	if err := db.Ping(ctx); err != nil {
		db.Close()
		return nil, err
	}
	return db, nil
}

// OpenPatiently is Open for a service: it succeeds while the database is away.
func (p *Postgres) OpenPatiently(ctx context.Context) (*sink.DB, error) {
	if address := p.dev.find(ctx).DatabaseURL; address != "" {
		return sink.Open(ctx, address)
	}
	if !p.Configured() {
		return nil, errors.New(`no database: set DATABASE_URL, or unset NATS_URL and run "worker --dev"`)
	}
	db, err := sink.Open(ctx, p.DatabaseURL.Reveal())
	if _, quotesURL := errors.AsType[*pgconn.ParseConfigError](err); quotesURL {
		// pgx hides the password only where it can tell which part that is.
		return nil, errors.New("DATABASE_URL is not like postgres://user:password@host:5432/name, " +
			"with special characters percent-encoded, or it has a bad option or names an unreadable file")
	}
	return db, err
}

// OnDemand returns a function that connects at its first call, or gives nil if no
// database is configured, and another that closes the connection if there is one.
func (p *Postgres) OnDemand() (open func(context.Context) (*sink.DB, error), closeDB func()) {
	var db *sink.DB
	open = func(ctx context.Context) (_ *sink.DB, err error) {
		if db == nil && p.Configured() {
			db, err = p.Open(ctx)
		}
		return db, err
	}
	return open, func() {
		if db != nil {
			db.Close()
		}
	}
}
