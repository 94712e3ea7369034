package option

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// An Error is an error whose message mentions options.
type Error struct {
	format string
	args   []any
	plain  error
}

// Errorf is fmt.Errorf for a message that may have a [Name] or a [Mention]
// among its arguments, each under the verb %v.
func Errorf(format string, args ...any) error {
	return &Error{format: format, args: args, plain: fmt.Errorf(format, worded(args, Plain)...)}
}

func (e *Error) Error() string { return e.plain.Error() }

// Unwrap leads to the errors under the verb %w.
func (e *Error) Unwrap() error { return e.plain }

func (e *Error) word(wording Wording) string {
	args := worded(e.args, wording)
	for i, arg := range args {
		if err, ok := arg.(error); ok {
			args[i] = errors.New(Word(err, wording))
		}
	}
	return fmt.Errorf(e.format, args...).Error()
}

func worded(args []any, wording Wording) []any {
	args = slices.Clone(args)
	for i, arg := range args {
		switch arg := arg.(type) {
		case Name:
			args[i] = wording(Mention{Name: arg})
		case Mention:
			args[i] = wording(arg)
		}
	}
	return args
}

// A ValueError says that an option has a value which it can't take.
type ValueError struct {
	Name  Name
	Value string
	// Want completes "it must be".
	Want string
}

func (e *ValueError) Error() string { return e.word(Plain) }

func (e *ValueError) word(wording Wording) string {
	return fmt.Sprintf("%s is %q; it must be %s", wording(Mention{Name: e.Name}), e.Value, e.Want)
}

// Word returns an error's message, with the options that it mentions in a
// wording. It sees through wrapped and joined errors, and changes no other text.
func Word(err error, wording Wording) string {
	var causes []error
	switch err := err.(type) { //nolint:errorlint // This is the walk that errors.As would do.
	case interface{ word(Wording) string }:
		return err.word(wording)
	case interface{ Unwrap() error }:
		causes = []error{err.Unwrap()}
	case interface{ Unwrap() []error }:
		causes = err.Unwrap()
	}
	// A wrapper's message holds those of its causes, in order.
	var done strings.Builder
	rest := err.Error()
	for _, cause := range causes {
		if cause == nil {
			continue
		}
		if before, after, found := strings.Cut(rest, cause.Error()); found {
			done.WriteString(before + Word(cause, wording))
			rest = after
		}
	}
	return done.String() + rest
}
