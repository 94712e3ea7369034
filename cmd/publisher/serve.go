package main

import (
	"context"
	"errors"
	"log/slog"

	"github.com/niclstream/niclstream/cmd/internal/cli"
	"github.com/niclstream/niclstream/cmd/internal/connect"
	"github.com/niclstream/niclstream/cmd/internal/service"
	"github.com/niclstream/niclstream/internal/source/fulcrum/webhook"
	"github.com/niclstream/niclstream/pipeline/stream"
)

func init() {
	app.Add("serve", "Serve the web pages, and take uploads and Fulcrum's webhooks.", &serveCommand{})
}

type serveCommand struct {
	Listen         string     `default:"127.0.0.1:8080" placeholder:"ADDRESS" help:"Where to listen: ${default} by default, :8080 for every interface."`
	WebhookSecret  cli.Secret `placeholder:"SECRET" help:"Take webhooks at /fulcrum/SECRET. Without it there is no such route."`
	WebhookRefetch bool       `help:"Fetch each record from Fulcrum's API instead of trusting the webhook's body."`

	Pages    pageFlags        `embed:""`
	Fulcrum  fulcrumFlags     `embed:""`
	NATS     connect.NATS     `embed:""`
	Postgres connect.Postgres `embed:""`
}

func (*serveCommand) Help() string {
	return "The pages need a token, except beside a running 'worker --dev'. " +
		"Answers a webhook only once JetStream has the record, and also serves /healthz, /readyz and /metrics. " +
		"It keeps no state, so several can run. Fulcrum needs HTTPS: put a TLS proxy in front."
}

func (*serveCommand) Examples() string {
	return `publisher serve
NICL_OPERATOR_TOKEN=... NICL_LAB_TOKENS_FILE=/run/secrets/labs publisher serve --listen :8080
NICL_WEBHOOK_SECRET_FILE=/run/secrets/webhook publisher serve --listen :8080
NICL_WEBHOOK_SECRET=... NICL_FULCRUM_TOKEN=... publisher serve --webhook-refetch`
}

func (c *serveCommand) Run(ctx context.Context, log *slog.Logger) error {
	client, err := c.NATS.OpenPatiently(ctx, log)
	if err != nil {
		return err
	}
	defer client.Close()
	workbooks := client.Follow()
	server := service.New(log, func(ctx context.Context) error {
		if err := client.Ping(ctx); err != nil {
			return err
		}
		// A new stack comes up before its first workbook is published.
		if _, _, err := workbooks.Current(ctx); !errors.Is(err, stream.ErrNoWorkbook) {
			return err
		}
		return nil
	})

	// Each part of the service mounts its own routes.
	if err := c.mountWebhook(server, client, workbooks, log); err != nil {
		return err
	}
	closePages, err := c.mountPages(ctx, server, client, workbooks, log)
	if err != nil {
		return err
	}
	defer closePages()
	return server.Run(ctx, c.Listen)
}

func (c *serveCommand) mountWebhook(server *service.Service, client *stream.Client, workbooks *stream.Follower, log *slog.Logger) error {
	if c.WebhookSecret == "" {
		log.Warn("webhooks are off: NICL_WEBHOOK_SECRET is not set")
		return nil
	}
	config := webhook.Config{Secret: c.WebhookSecret.Reveal(), Stream: client, Workbooks: workbooks, Metrics: server.Metrics, Log: log}
	if c.WebhookRefetch {
		api, err := c.Fulcrum.client(log)
		if err != nil {
			return err
		}
		config.Refetch = api
	}
	handler, err := webhook.New(config)
	if err != nil {
		return err
	}
	server.Routes.Handle(webhook.Path, handler)
	return nil
}
