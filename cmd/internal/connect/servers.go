package connect

import (
	"context"
	"log/slog"

	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
)

// Servers is the flags of a command that needs both NATS and Postgres from its start.
type Servers struct {
	NATS     NATS     `embed:""`
	Postgres Postgres `embed:""`
}

// Open connects to both, or fails at once.
func (s *Servers) Open(ctx context.Context, log *slog.Logger) (client *stream.Client, db *sink.DB, closeBoth func(), err error) {
	if client, err = s.NATS.Open(ctx, log); err != nil {
		return nil, nil, nil, err
	}
	if db, err = s.Postgres.Open(ctx); err != nil {
		client.Close()
		return nil, nil, nil, err
	}
	return client, db, func() {
		db.Close()
		client.Close()
	}, nil
}
