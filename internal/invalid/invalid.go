// Package invalid marks the errors that are the fault of data or rules, as
// opposed to those of a server, a disk or a command line. A command exits with
// status 1 for them, and a page shows them to the sender.
package invalid

import (
	"errors"

	"github.com/niclstream/niclstream/internal/option"
)

// Err matches every marked error. Returned by itself, it means that the fault
// has been reported already, so nothing more is printed.
var Err = errors.New("invalid data or rules")

// Mark returns err, marked. Mark(nil) is nil.
func Mark(err error) error {
	if err == nil {
		return nil
	}
	return markedError{err}
}

// Errorf returns a formatted error, marked. It may mention options, as in [option.Errorf].
func Errorf(format string, args ...any) error {
	return Mark(option.Errorf(format, args...))
}

type markedError struct{ error }

func (e markedError) Unwrap() error      { return e.error }
func (markedError) Is(target error) bool { return target == Err }
