package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/fulcrum/feed"
	"github.com/niclstream/niclstream/internal/source/fulcrum/fulcrumapi"
)

type fulcrumFormsCommand struct {
	Dir  string   `arg:"" optional:"" help:"The workbook's folder."`
	Form []string `placeholder:"ID" help:"Save these forms; by default those in the workbook's fulcrumForm column."`
	List bool     `help:"Print the ID and name of every form that the token may see, and save nothing."`

	Fulcrum fulcrumFlags `embed:""`
}

func (*fulcrumFormsCommand) Help() string {
	return "Saves each definition in the workbook's forms/ folder, replacing the one saved before. " +
		"With it, fulcrumPath can use data names, and lint checks the paths."
}

func (*fulcrumFormsCommand) Examples() string {
	return `publisher fulcrum forms --list
publisher fulcrum forms survey/workbook
publisher fulcrum forms survey/workbook --form 5d2a52a4-51d5-4397-83a0-f8206ee0fccf`
}

func (c *fulcrumFormsCommand) Run(ctx context.Context, log *slog.Logger) error {
	api, err := c.Fulcrum.client(log)
	if err != nil {
		return err
	}
	if c.List {
		forms, err := api.Forms(ctx)
		for _, form := range forms {
			fmt.Printf("%s  %s\n", report.Printable(form.ID), report.Printable(form.Name))
		}
		return err
	}
	ids, err := c.formIDs()
	if err != nil {
		return err
	}
	var missing []error
	for _, id := range ids {
		saved, err := feed.SaveForm(ctx, api, log, c.Dir, id)
		switch {
		case errors.Is(err, fulcrumapi.ErrNotFound):
			missing = append(missing, err)
		case err != nil:
			return fmt.Errorf("form %s: %w", id, err)
		case saved.Changed:
			fmt.Printf("saved %s: %s\n", report.Printable(saved.Path), report.Printable(saved.Name))
		default:
			fmt.Printf("unchanged %s: %s\n", report.Printable(saved.Path), report.Printable(saved.Name))
		}
	}
	return errors.Join(missing...)
}

func (c *fulcrumFormsCommand) formIDs() ([]string, error) {
	if c.Dir == "" {
		return nil, errors.New("name the workbook's folder, or ask for --list")
	}
	if len(c.Form) > 0 {
		return c.Form, nil
	}
	ids, err := feed.NamedForms(c.Dir)
	if err == nil && len(ids) == 0 {
		err = fmt.Errorf("no worksheet in %s has a fulcrumForm; name one with --form, which --list helps to find", c.Dir)
	}
	return ids, err
}
