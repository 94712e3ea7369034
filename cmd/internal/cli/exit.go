package cli

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strings"

	"github.com/alecthomas/kong"
)

const (
	exitSuccess = 0
	exitInvalid = 1
	exitTrouble = 2
)

// ErrInvalid ends a command with status 1 and no further message, for one that
// has already reported the invalid data or rules.
var ErrInvalid = errors.New("invalid data or rules")

// Invalid marks err as the fault of the data or the rules: it is printed, and
// the status is 1. Every other error gives status 2. Invalid(nil) is nil.
func Invalid(err error) error {
	if err == nil {
		return nil
	}
	return invalidError{err}
}

// Invalidf is Invalid of a formatted error.
func Invalidf(format string, args ...any) error {
	return Invalid(fmt.Errorf(format, args...))
}

type invalidError struct{ error }

func (e invalidError) Unwrap() error      { return e.error }
func (invalidError) Is(target error) bool { return target == ErrInvalid }

// report prints a command's error and returns its exit status.
func (a *App) report(err error, asLog bool) int {
	if err == nil {
		return exitSuccess
	}
	switch message := err.Error(); {
	case message == ErrInvalid.Error():
	case asLog:
		slog.Error(message)
	case errors.Is(err, context.Canceled):
		fmt.Fprintf(os.Stderr, "%s: interrupted\n", a.Name)
	default:
		lines := strings.Split(message, "\n")
		for i, line := range lines {
			lines[i] = Printable(line)
		}
		fmt.Fprintf(os.Stderr, "%s: %s\n", a.Name, strings.Join(lines, "\n"))
	}
	if errors.Is(err, ErrInvalid) {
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
