package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/source/fulcrum"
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
			report.Form(os.Stdout, form.ID, form.Name)
		}
		return err
	}
	if c.Dir == "" {
		return errors.New("name the workbook's folder, or ask for --list")
	}
	err = fulcrum.SaveForms(ctx, api, log, c.Dir, c.Form, func(saved fulcrum.SavedForm) {
		report.SavedForm(os.Stdout, saved.Path, saved.Name, saved.Changed)
	})
	if errors.Is(err, fulcrum.ErrNoForms) {
		return fmt.Errorf("no worksheet in %s has a fulcrumForm; name one with --form, which --list helps to find", c.Dir)
	}
	return err
}
