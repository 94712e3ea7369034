package main

import (
	"context"
	"errors"
	"log/slog"
	"os"

	"github.com/niclstream/niclstream/cmd/internal/connect"
	"github.com/niclstream/niclstream/internal/admin"
	"github.com/niclstream/niclstream/internal/report/console"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

func init() {
	app.Add("workbook", "Publish a workbook to the workers, list its revisions, or go back to one.", &workbookCommand{})
}

type workbookCommand struct {
	Dir      string   `arg:"" optional:"" help:"The workbook's folder."`
	Remove   []string `placeholder:"[PRODUCT/]TABLE" help:"Allow the workbook to drop this table. May be repeated."`
	Initial  bool     `help:"Publish only if the deployment has no workbook yet."`
	Diff     bool     `env:"-" help:"Publish nothing; show how the workbook differs from the current one."`
	List     bool     `env:"-" help:"List the revisions, the newest first."`
	Show     *int     `env:"-" placeholder:"REVISION" help:"Show what this revision changed."`
	Rollback *int     `env:"-" placeholder:"REVISION" help:"Publish this revision's workbook again, as a new revision."`

	NATS connect.NATS `embed:""`
}

func (*workbookCommand) Help() string {
	return `Workers switch to the new revision without a restart. Stored records keep their outcomes until "publisher replay".
It says what has changed, and leaves out the warnings that the current revision has too.

A workbook is refused, with exit status 1, if it has errors, drops a table that --remove does not name,
or changes the key of a table that has records.`
}

func (*workbookCommand) Examples() string {
	return `publisher workbook survey/workbook --diff
publisher workbook survey/workbook
publisher workbook survey/workbook --remove moisture_in
publisher workbook --list
publisher workbook --rollback 3`
}

func (c *workbookCommand) Validate() error {
	given := 0
	for _, is := range []bool{c.Dir != "", c.List, c.Show != nil, c.Rollback != nil} {
		if is {
			given++
		}
	}
	if given != 1 {
		return errors.New("give one of the workbook's folder, --list, --show and --rollback")
	}
	return nil
}

func (c *workbookCommand) Run(ctx context.Context, log *slog.Logger) (err error) {
	var workbook *worksheet.Workbook
	var warnings []worksheet.Finding
	if c.Dir != "" {
		if workbook, warnings, err = admin.CompileWorkbook(c.Dir, os.Stderr); err != nil {
			return err
		}
	}
	client, err := c.NATS.Open(ctx, log)
	if err != nil {
		return err
	}
	defer client.Close()
	switch {
	case c.List:
		var list console.RevisionList
		if err := admin.EachRevision(ctx, client, 0, list.Add); err != nil {
			return err
		}
		return list.Print(os.Stdout)
	case c.Show != nil:
		revision, err := admin.FindRevision(ctx, client, *c.Show)
		if err != nil {
			return err
		}
		return console.Revision(os.Stdout, revision)
	case c.Rollback != nil:
		revision, err := admin.FindRevision(ctx, client, *c.Rollback)
		if err != nil {
			return err
		}
		workbook = revision.Workbook
	}
	proposal, err := admin.Propose(ctx, client, workbook, warnings)
	if err != nil {
		return err
	}
	if err := console.NewFindings(os.Stderr, proposal); err != nil {
		return err
	}
	if c.Diff {
		return errors.Join(console.Proposal(os.Stdout, proposal), proposal.Check(ctx, client))
	}
	return c.publish(ctx, client, proposal)
}

func (c *workbookCommand) publish(ctx context.Context, client *stream.Client, proposal *admin.Proposal) error {
	revision, published, err := admin.PublishWorkbook(ctx, client, proposal.Workbook, admin.PublishOptions{Remove: c.Remove, Initial: c.Initial})
	if err != nil {
		return err
	}
	described := false
	if c.Dir != "" && (published || !c.Initial) {
		if described, err = admin.PublishDataset(ctx, client, c.Dir); err != nil {
			return err
		}
	}
	if err := console.Publication(os.Stdout, proposal.Workbook, revision, published, described); err != nil || !published {
		return err
	}
	return console.Consequences(os.Stdout, proposal)
}
