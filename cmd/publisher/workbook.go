package main

import (
	"context"
	"log/slog"
	"os"

	"github.com/niclstream/niclstream/cmd/internal/connect"
	"github.com/niclstream/niclstream/internal/admin"
	"github.com/niclstream/niclstream/internal/report/console"
)

func init() { app.Add("workbook", "Publish a workbook to the workers.", &workbookCommand{}) }

type workbookCommand struct {
	Dir     string   `arg:"" help:"The workbook's folder."`
	Remove  []string `placeholder:"[PRODUCT/]TABLE" help:"Allow the workbook to drop this table. May be repeated."`
	Initial bool     `help:"Publish only if the deployment has no workbook yet."`

	NATS connect.NATS `embed:""`
}

func (*workbookCommand) Help() string {
	return `Workers switch to the new revision without a restart. Stored records keep their outcomes until "publisher replay".

A workbook is refused, with exit status 1, if it has errors, drops a table that --remove does not name,
or changes the key of a table that has records.`
}

func (*workbookCommand) Examples() string {
	return `publisher workbook survey/workbook
publisher workbook survey/workbook --remove moisture_in`
}

func (c *workbookCommand) Run(ctx context.Context, log *slog.Logger) error {
	workbook, err := admin.LoadWorkbook(c.Dir, os.Stderr)
	if err != nil {
		return err
	}
	client, err := c.NATS.Open(ctx, log)
	if err != nil {
		return err
	}
	defer client.Close()
	revision, published, err := admin.PublishWorkbook(ctx, client, workbook, admin.PublishOptions{Remove: c.Remove, Initial: c.Initial})
	if err != nil {
		return err
	}
	described := false
	if published || !c.Initial {
		if described, err = admin.PublishDataset(ctx, client, c.Dir); err != nil {
			return err
		}
	}
	return console.Publication(os.Stdout, workbook, revision, published, described)
}
