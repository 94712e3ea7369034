package main

import (
	"context"
	"log/slog"
	"os"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/niclstream/niclstream/cmd/internal/connect"
	"github.com/niclstream/niclstream/cmd/internal/service"
	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/fulcrum/feedback"
)

type fulcrumFeedbackCommand struct {
	Form         string        `required:"" placeholder:"ID" help:"The form whose records get feedback."`
	StatusField  string        `required:"" placeholder:"KEY" help:"Key or data name of the field for the status."`
	MessageField string        `required:"" placeholder:"KEY" help:"Key or data name of the field for the failures."`
	QuietFor     time.Duration `default:"10m" placeholder:"DURATION" help:"How long nobody must have edited a record; ${default} by default."`
	Once         bool          `help:"Write what is due, and stop."`
	DryRun       bool          `help:"Print what --once would write, and write nothing."`
	Listen       string        `default:"127.0.0.1:9466" placeholder:"ADDRESS" help:"Where /metrics, /healthz and /readyz are served without --once; ${default} by default."`

	LoadedWord  string `group:"Status words:" default:"LOADED" placeholder:"WORD" help:"For an accepted record; ${default} by default."`
	FailedWord  string `group:"Status words:" default:"PARSE_FAIL" placeholder:"WORD" help:"For one with a rejected row; ${default} by default."`
	PendingWord string `group:"Status words:" default:"PENDING" placeholder:"WORD" help:"For one that waits for a sample; ${default} by default."`
	SkipWord    string `group:"Status words:" default:"SKIP" placeholder:"WORD" help:"A record with this status is left alone; ${default} by default."`

	Fulcrum  fulcrumFlags     `embed:""`
	NATS     connect.NATS     `embed:""`
	Postgres connect.Postgres `embed:""`
}

func (*fulcrumFeedbackCommand) Help() string {
	return "Overwrites the two fields, which the form's owner must have added for it, and nothing else. " +
		"It writes only to a quiet record, at the version that was judged, and only if the text differs. " +
		"Fulcrum offers no lock: a write that collides with an edit is named in the log."
}

func (*fulcrumFeedbackCommand) Examples() string {
	return `publisher fulcrum feedback --form FORM_ID --status-field load_status --message-field load_message --dry-run
publisher fulcrum feedback --form FORM_ID --status-field load_status --message-field load_message`
}

func (c *fulcrumFeedbackCommand) Run(ctx context.Context, log *slog.Logger) (err error) {
	config := feedback.Config{
		FormID: c.Form, StatusField: c.StatusField, MessageField: c.MessageField, QuietFor: c.QuietFor, Log: log,
		Words: feedback.Words{Loaded: c.LoadedWord, Failed: c.FailedWord, Pending: c.PendingWord, Skip: c.SkipWord},
	}
	openNATS, openPostgres, run := c.NATS.OpenPatiently, c.Postgres.OpenPatiently, c.follow
	if c.Once || c.DryRun {
		openNATS, openPostgres, run = c.NATS.Open, c.Postgres.Open, c.pass
	}
	if config.API, err = c.Fulcrum.client(log); err != nil {
		return err
	}
	if config.Stream, err = openNATS(ctx, log); err != nil {
		return err
	}
	defer config.Stream.Close()
	if config.DB, err = openPostgres(ctx); err != nil {
		return err
	}
	defer config.DB.Close()
	return run(ctx, config)
}

func (c *fulcrumFeedbackCommand) pass(ctx context.Context, config feedback.Config) error {
	config.Tell = func(r feedback.Report) { report.Feedback(os.Stdout, r.Record, r.Status, r.Message, string(r.Result)) }
	writer, err := feedback.New(config)
	if err != nil {
		return err
	}
	pass := writer.Once
	if c.DryRun {
		pass = writer.DryRun
	}
	summary, err := pass(ctx)
	if err == nil || summary != (feedback.Summary{}) {
		report.FeedbackSummary(os.Stdout, c.Form, report.FeedbackCounts(summary), c.DryRun)
	}
	return err
}

func (c *fulcrumFeedbackCommand) follow(ctx context.Context, config feedback.Config) (err error) {
	var writer *feedback.Writer
	server := service.New(config.Log, func(ctx context.Context) error { return writer.Ready(ctx) })
	config.Metrics = server.Metrics
	config.Tell = func(r feedback.Report) {
		config.Log.Info("feedback", "record", r.Record, "status", r.Status, "result", r.Result)
	}
	if writer, err = feedback.New(config); err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return server.Run(ctx, c.Listen) })
	group.Go(func() error { return writer.Follow(ctx) })
	return group.Wait()
}
