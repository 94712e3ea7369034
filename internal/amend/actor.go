package amend

import (
	"errors"

	"github.com/niclstream/niclstream/internal/invalid"
)

// The ways in which a request is refused.
var (
	// ErrNotFound is for an unknown table, row, amendment or version. A lab also gets it for what is not its own.
	ErrNotFound = errors.New("not found")
	// ErrForbidden is for what the actor may never do.
	ErrForbidden = errors.New("not allowed")
	// ErrNoChange is for a request that would change nothing, such as one sent twice.
	ErrNoChange = errors.New("nothing to change")
	// ErrRefused is for the rest: a key field, a rule that can't be waived, no reason.
	ErrRefused = errors.New("refused")
)

type refusal struct {
	error
	kind error
}

func (r refusal) Unwrap() []error { return []error{r.error, r.kind} }

func refuse(kind error, format string, args ...any) error {
	return refusal{invalid.Errorf(format, args...), kind}
}

// An Actor is who asks. The zero Actor may do and see nothing.
type Actor struct {
	name, lab string
	operator  bool
}

// Operator returns an actor who may do anything. Amendments record the name, or "operator" if it is empty.
func Operator(name string) Actor {
	if name == "" {
		name = "operator"
	}
	return Actor{name: name, operator: true}
}

// Lab returns an actor who sees, corrects and undoes only in that lab's rows, and never waives.
func Lab(name string) Actor { return Actor{name: name, lab: name} }

// MayCorrect reports whether the actor may correct and restore the rows that a lab sent, and read their history.
func (a Actor) MayCorrect(lab string) bool { return a.operator || a.lab != "" && a.lab == lab }

// MayWaive reports whether the actor may make waivers, and undo them.
func (a Actor) MayWaive() bool { return a.operator }
