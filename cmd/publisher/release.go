package main

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"os"

	"github.com/niclstream/niclstream/cmd/internal/connect"
	"github.com/niclstream/niclstream/internal/admin"
	"github.com/niclstream/niclstream/internal/export"
	"github.com/niclstream/niclstream/internal/export/release"
	"github.com/niclstream/niclstream/internal/report/console"
)

func init() {
	app.Add("release", "Freeze the accepted rows as a data package for an archive.", &releaseCommand{})
}

type releaseCommand struct {
	Name    string `arg:"" optional:"" help:"The release's name, such as 2026.1. If it has been made, it is only fetched."`
	Product string `placeholder:"PRODUCT" help:"Only this product's tables."`
	Out     string `placeholder:"FILE.zip" help:"Also write the package to this file."`
	List    bool   `help:"List the releases, with the rows added, changed and removed since the one before."`
	Format  string `enum:"text,jsonl" default:"text" help:"Output: text, or jsonl for an object for each release."`

	NATS     connect.NATS     `embed:""`
	Postgres connect.Postgres `embed:""`
}

func (*releaseCommand) Help() string {
	return `The package is kept in JetStream and never changes: asking again gives the same bytes.
Its title, creators and licence come from the workbook's dataset.yaml.
A release is refused, with exit status 1, while work is queued or its rows are outdated.`
}

func (*releaseCommand) Examples() string {
	return `publisher release 2026.1 --out survey-2026.1.zip
publisher release soil-2026 --product SOIL.001
publisher release --list`
}

func (c *releaseCommand) Run(ctx context.Context, log *slog.Logger) error {
	if c.List == (c.Name != "") || c.List && c.Out+c.Product != "" {
		return errors.New("give a release's name, or else only --list")
	}
	client, err := c.NATS.Open(ctx, log)
	if err != nil {
		return err
	}
	defer client.Close()
	if c.List {
		all, err := release.List(ctx, client)
		if err != nil {
			return err
		}
		return console.Releases(os.Stdout, all, c.Format == "jsonl")
	}
	var released admin.Released
	get := func() (err error) {
		if released, err = admin.Release(ctx, client, c.Postgres.Open, c.Name, c.Product); err != nil {
			return err
		}
		return console.Release(os.Stdout, os.Stderr, released, c.Format == "jsonl")
	}
	if c.Out == "" {
		return get()
	}
	// The file is begun first, so that a mistyped path makes no release.
	return export.WriteFile(c.Out, func(w io.Writer) error {
		if err := get(); err != nil {
			return err
		}
		return release.Copy(ctx, w, client, released.Release)
	})
}
