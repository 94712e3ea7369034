package dev

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strconv"

	"github.com/niclstream/niclstream/cmd/internal/connect"
	"github.com/niclstream/niclstream/pipeline/localnats"
	"github.com/niclstream/niclstream/sink/localpg"
)

// Options configure a stack.
type Options struct {
	// DataDir keeps the data between runs. Without it nothing is kept.
	DataDir string
	// A port that is 0, or taken, gives way to a free one.
	NATSPort, PostgresPort int
	Log                    *slog.Logger
}

// A Stack is a NATS and a Postgres on loopback.
type Stack struct {
	connect.DevStack

	nats      *localnats.Server
	postgres  *localpg.Server
	temporary string
}

// Start returns once both servers take connections.
func Start(ctx context.Context, options Options) (*Stack, error) {
	s := &Stack{}
	if err := s.start(ctx, options); err != nil {
		s.Close()
		return nil, err
	}
	s.DevStack = connect.DevStack{NATSURL: s.nats.URL(), DatabaseURL: s.postgres.URL("postgres")}
	return s, nil
}

func (s *Stack) start(ctx context.Context, options Options) (err error) {
	kept := options.DataDir != ""
	postgres := localpg.Options{Port: ifFree(options.PostgresPort), NoSync: !kept}
	nats := localnats.Options{SyncAlways: kept, Log: options.Log}
	if kept {
		postgres.Dir, nats.StoreDir = filepath.Join(options.DataDir, "postgres"), filepath.Join(options.DataDir, "nats")
	} else {
		if s.temporary, err = os.MkdirTemp("", "nicl-nats-"); err != nil {
			return fmt.Errorf("make a folder for NATS: %w", err)
		}
		nats.StoreDir = s.temporary
	}
	// Postgres goes first: its lock keeps a second stack off the same NATS store.
	if s.postgres, err = localpg.Start(ctx, postgres); err != nil {
		return err
	}
	nats.Port = ifFree(options.NATSPort)
	s.nats, err = localnats.Start(nats)
	return err
}

// Close stops the servers.
func (s *Stack) Close() {
	if s.nats != nil {
		s.nats.Stop()
	}
	if s.postgres != nil {
		s.postgres.Close()
	}
	if s.temporary != "" {
		_ = os.RemoveAll(s.temporary)
	}
}

func ifFree(port int) int {
	listener, err := net.Listen("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
	if err != nil {
		return 0
	}
	_ = listener.Close()
	return port
}
