package nicl

import (
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/library"
)

// Waive has the engine ask excuses about each failure, until Reset. If it says yes,
// the validator passes its value on, and the script goes on. The arguments are those of the [Failure].
func (e *Engine) Waive(excuses func(slot int, rule, value string) bool) { e.machine.Excuses = excuses }

// Waived lists the failures that were excused, in the order of Failures.
func (e *Engine) Waived() []Failure { return e.failures(e.machine.Waived) }

// IsSampleFunction reports whether a function of the library needs, makes or reads samples.
func IsSampleFunction(name string) bool {
	f := library.Lookup(name)
	return f != nil && f.Uses&eval.UsesSamples != 0
}
