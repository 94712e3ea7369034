package cli

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"

	"github.com/alecthomas/kong"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/internal/report"
)

const (
	exitSuccess = 0
	exitInvalid = 1
	exitTrouble = 2
)

// finish prints a command's error and returns its exit status.
func (a *App) finish(err error, asLog bool) int {
	if err == nil {
		return exitSuccess
	}
	switch message := option.Word(err, option.AsFlag); {
	case message == invalid.Err.Error():
	case asLog:
		slog.Error(message)
	case errors.Is(err, context.Canceled):
		fmt.Fprintf(os.Stderr, "%s: interrupted\n", a.Name)
	default:
		fmt.Fprintf(os.Stderr, "%s: %s\n", a.Name, report.PrintableLines(message))
	}
	if errors.Is(err, invalid.Err) {
		return exitInvalid
	}
	return exitTrouble
}

// usageError points from a mistake on the command line to the help for it.
func (a *App) usageError(err error) error {
	command := a.Name
	if parse, ok := errors.AsType[*kong.ParseError](err); ok && parse.Context != nil {
		if selected := parse.Context.Selected(); selected != nil {
			command = selected.FullPath()
		}
	}
	return fmt.Errorf("%w\nSee \"%s --help\"", err, command)
}
