package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/user"
	"strings"

	"github.com/niclstream/niclstream/cmd/internal/connect"
	"github.com/niclstream/niclstream/internal/admin"
	"github.com/niclstream/niclstream/internal/amend"
	"github.com/niclstream/niclstream/internal/report/console"
)

func init() {
	app.Add("correct", "Give a row's fields new cells.", &correctCommand{})
	app.Add("waive", "Accept a failure in some rows, with a reason.", &waiveCommand{})
	app.Add("undo", "Withdraw a correction or a waiver.", &undoCommand{})
	app.Add("restore", "Give a keyed row the cells of an earlier version.", &restoreCommand{})
	app.Add("history", "List a row's versions and amendments.", &historyCommand{})
}

// amendServers are the connections of the commands in this file.
type amendServers struct {
	Servers connect.Servers `embed:""`
}

func (f amendServers) with(ctx context.Context, log *slog.Logger, by string, use func(*amend.Service) error) error {
	client, db, closeBoth, err := f.Servers.Open(ctx, log)
	if err != nil {
		return err
	}
	defer closeBoth()
	s := &amend.Service{Actor: amend.Operator(by), Stream: client, DB: db}
	if s.Workbook, _, err = s.Stream.Follow().Current(ctx); err != nil {
		return err
	}
	return use(s)
}

// amendFlags are shared by the commands that send an amendment.
type amendFlags struct {
	Reason  string       `required:"" placeholder:"TEXT" help:"Why. It is kept with the amendment."`
	By      string       `placeholder:"NAME" help:"Who makes the amendment. By default it is your login name."`
	Waiting waitFlags    `embed:""`
	Servers amendServers `embed:""`
}

func (f amendFlags) send(ctx context.Context, log *slog.Logger, send func(*amend.Service) (amend.Receipt, error)) error {
	if login, err := user.Current(); f.By == "" && err == nil {
		f.By = login.Username
	}
	return f.Servers.with(ctx, log, f.By, func(s *amend.Service) error {
		receipt, err := send(s)
		if err != nil {
			return err
		}
		if err := console.Amended(os.Stdout, os.Stderr, receipt); err != nil || !f.Waiting.Wait {
			return err
		}
		return f.Waiting.await(ctx, s.Stream, s.DB, receipt.Sent())
	})
}

// rowFlags name one row.
type rowFlags struct {
	ID    string `arg:"" name:"id" help:"The row's record_id."`
	Table string `required:"" placeholder:"[PRODUCT/]TABLE" help:"The row's table."`
}

type correctCommand struct {
	Row   rowFlags   `embed:""`
	Cells []string   `arg:"" name:"field=cell" sep:"none" help:"A field and its new cell. Nothing after = makes it blank."`
	Flags amendFlags `embed:""`
}

func (*correctCommand) Help() string {
	return `What was sent is not changed. The correction holds while the source has the cell that it replaces, and the row
keeps its record_id and UIDs. A key field can't be corrected. It prints the amendment's ID, which undo takes.`
}

func (*correctCommand) Examples() string {
	return `publisher correct --table moisture C7 dryMass=1.52 --reason "Decimal point slipped; see the bench sheet" --wait`
}

func (c *correctCommand) Run(ctx context.Context, log *slog.Logger) error {
	edit := amend.Edit{RecordID: c.Row.ID, Cells: map[string]string{}}
	for _, pair := range c.Cells {
		field, cell, found := strings.Cut(pair, "=")
		if !found {
			return fmt.Errorf("%q must be FIELD=CELL", pair)
		}
		if _, twice := edit.Cells[field]; twice {
			return fmt.Errorf("%q is given twice", field)
		}
		edit.Cells[field] = cell
	}
	return c.Flags.send(ctx, log, func(s *amend.Service) (amend.Receipt, error) {
		return s.Correct(ctx, c.Row.Table, []amend.Edit{edit}, c.Flags.Reason)
	})
}

type waiveCommand struct {
	IDs []string `arg:"" optional:"" name:"id" sep:"none" help:"The record_id of each row."`

	Table  string     `required:"" placeholder:"[PRODUCT/]TABLE" help:"The rows' table."`
	Field  string     `required:"" placeholder:"NAME" help:"The field that fails."`
	Rule   string     `required:"" placeholder:"NAME" help:"The rule that it fails, as failures lists it."`
	All    bool       `help:"Waive it in every row that has it now."`
	Upload string     `placeholder:"NAME" help:"With --all, only in this upload."`
	Lab    *string    `placeholder:"LAB" help:"With --all, only in what this lab sent."`
	Before string     `placeholder:"DATE" help:"With --all, only in rows whose start is before this date or time."`
	Flags  amendFlags `embed:""`
}

func (*waiveCommand) Help() string {
	return `A waiver holds while the value that failed is the same, and a row with no other failure is accepted. Rows that
come later are not covered. A cell of the wrong type, a blank key and a sample rule can't be waived. It makes one
amendment however many rows there are, and prints its ID, which undo takes.`
}

func (*waiveCommand) Examples() string {
	return `publisher waive --table moisture --field dryMass --rule LESS_THAN C7 --reason "Weighed twice; it is that heavy"
publisher waive --table moisture --field analyst --rule REQUIRE --all --before 2020-01-01 --reason "Not recorded then"`
}

// Validate is kong's hook for flags that depend on one another.
func (c *waiveCommand) Validate() error {
	switch {
	case c.All == (len(c.IDs) > 0):
		return errors.New("give either --all or the IDs of rows")
	case !c.All && (c.Upload != "" || c.Lab != nil || c.Before != ""):
		return errors.New("--upload, --lab and --before narrow only --all")
	}
	return nil
}

func (c *waiveCommand) Run(ctx context.Context, log *slog.Logger) (err error) {
	failures := amend.Failures{Table: c.Table, Field: c.Field, Rule: c.Rule, RecordIDs: c.IDs, Lab: c.Lab, Upload: c.Upload}
	if c.Field == "" || c.Rule == "" { // As from a variable that is not set. It would match every one.
		return errors.New("--field and --rule must not be empty")
	}
	if c.Before != "" {
		if failures.Before, err = admin.ParseMoment(c.Before); err != nil {
			return fmt.Errorf("--before: %w", err)
		}
	}
	return c.Flags.send(ctx, log, func(s *amend.Service) (amend.Receipt, error) { return s.Waive(ctx, failures, c.Flags.Reason) })
}

type undoCommand struct {
	ID    string     `arg:"" name:"amendment" help:"The amendment's ID, as history or the view nicl.amendment gives it."`
	Flags amendFlags `embed:""`
}

func (*undoCommand) Help() string {
	return `Both stay in the history. An undo is an amendment too: its ID is printed, and undoing it brings the first one back.`
}

func (*undoCommand) Examples() string {
	return `publisher undo 0b0e7a52-6f0c-4d57-9a53-3d1f0c8f6a11 --reason "It was the wrong row" --wait`
}

func (c *undoCommand) Run(ctx context.Context, log *slog.Logger) error {
	return c.Flags.send(ctx, log, func(s *amend.Service) (amend.Receipt, error) { return s.Undo(ctx, c.ID, c.Flags.Reason) })
}

type restoreCommand struct {
	Row    rowFlags   `embed:""`
	Number int        `arg:"" name:"version" help:"The version's number, as history gives it."`
	Flags  amendFlags `embed:""`
}

func (*restoreCommand) Help() string {
	return `It corrects each cell that differs, in one amendment, and prints its ID. If the row is deleted, that version is sent again.`
}

func (*restoreCommand) Examples() string {
	return `publisher restore --table moisture C7 1 --reason "The second file was last year's" --wait`
}

func (c *restoreCommand) Run(ctx context.Context, log *slog.Logger) error {
	return c.Flags.send(ctx, log, func(s *amend.Service) (amend.Receipt, error) {
		return s.Restore(ctx, c.Row.Table, c.Row.ID, c.Number, c.Flags.Reason)
	})
}

type historyCommand struct {
	Row     rowFlags     `embed:""`
	Format  string       `enum:"text,jsonl" default:"text" help:"Output: text or jsonl."`
	Servers amendServers `embed:""`
}

func (*historyCommand) Help() string {
	return `Each is listed, oldest first, with who, when, why and the cells that changed. Sending the same cells again makes no version.`
}

func (*historyCommand) Examples() string { return `publisher history --table moisture C7` }

func (c *historyCommand) Run(ctx context.Context, log *slog.Logger) error {
	return c.Servers.with(ctx, log, "", func(s *amend.Service) error {
		history, err := s.History(ctx, c.Row.Table, c.Row.ID)
		if err != nil {
			return err
		}
		return console.History(os.Stdout, os.Stderr, history, c.Format == "jsonl")
	})
}
