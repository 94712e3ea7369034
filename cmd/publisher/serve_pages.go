package main

import (
	"context"
	"fmt"
	"log/slog"

	"github.com/niclstream/niclstream/cmd/internal/cli"
	"github.com/niclstream/niclstream/cmd/internal/service"
	"github.com/niclstream/niclstream/internal/web"
	"github.com/niclstream/niclstream/internal/web/access"
	"github.com/niclstream/niclstream/pipeline/stream"
)

type pageFlags struct {
	OperatorToken cli.Secret `group:"Pages:" placeholder:"[NAME=]TOKEN;..." help:"Tokens that see, send and amend everything. Amendments record the name."`
	LabTokens     cli.Secret `group:"Pages:" placeholder:"LAB=TOKEN;..." help:"Each lab's token, one a line or joined by semicolons."`
	ReaderTokens  cli.Secret `group:"Pages:" placeholder:"TOKEN;..." help:"Tokens that see the data and the releases, and can change nothing."`
}

// mountPages leaves Postgres out of /readyz, since webhooks go on without it.
func (c *serveCommand) mountPages(ctx context.Context, server *service.Service, client *stream.Client, workbooks *stream.Follower, log *slog.Logger) (closePages func(), err error) {
	tokens, err := access.Parse(c.Pages.OperatorToken.Reveal(), c.Pages.LabTokens.Reveal())
	if err == nil {
		err = tokens.AddReaders(c.Pages.ReaderTokens.Reveal())
	}
	if err != nil {
		return nil, err
	}
	dev := c.NATS.Dev() && c.Postgres.Dev()
	switch {
	case tokens.Empty() && !dev:
		log.Warn("the pages are off: none of NICL_OPERATOR_TOKEN, NICL_LAB_TOKENS and NICL_READER_TOKENS is set")
		return func() {}, nil
	case tokens.Empty():
		log.Info("the pages need no token from this machine, since this is a development stack")
	}
	db, err := c.Postgres.OpenPatiently(ctx)
	if err != nil {
		return nil, fmt.Errorf("the pages need the database: %w", err)
	}
	server.Routes.Handle("/", web.New(web.Config{Tokens: tokens, Dev: dev, Stream: client, Workbooks: workbooks, DB: db, Log: log}))
	return db.Close, nil
}
