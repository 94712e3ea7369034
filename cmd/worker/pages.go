package main

import (
	"context"
	"fmt"
	"log/slog"
	"net"

	"github.com/niclstream/niclstream/cmd/internal/service"
	"github.com/niclstream/niclstream/internal/web"
)

// servePages serves the pages of a development stack. They have their own
// connections, so that a long export takes none from the worker.
func (c *workerCommand) servePages(ctx context.Context, log *slog.Logger) (stop func(), err error) {
	client, err := c.NATS.Open(ctx, log)
	if err != nil {
		return nil, err
	}
	db, err := c.Postgres.Open(ctx)
	if err != nil {
		client.Close()
		return nil, err
	}
	disconnect := func() {
		db.Close()
		client.Close()
	}
	listener, err := net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", c.Dev.DevPagesPort))
	if err != nil {
		listener, err = net.Listen("tcp", "127.0.0.1:0")
	}
	if err != nil {
		disconnect()
		return nil, fmt.Errorf("serve the pages: %w", err)
	}
	server := service.New(log.With("serving", "pages"), client.Ping)
	server.Routes.Handle("/", web.New(web.Config{Dev: true, Stream: client, Workbooks: client.Follow(), DB: db, Log: log}))
	fmt.Printf("PAGES_URL=http://%s\n", listener.Addr())

	ctx, cancel := context.WithCancel(ctx)
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		if err := server.Serve(ctx, listener); err != nil {
			log.Error("the pages have stopped", "error", err)
		}
	}()
	return func() {
		cancel()
		<-stopped
		disconnect()
	}, nil
}
