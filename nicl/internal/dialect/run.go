package dialect

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// NoField is the slot of no field.
const NoField = -1

// A Rejection is a failure of a record after which the script goes on.
type Rejection struct {
	Fault *eval.Fault
	// Field is the slot that it is most about, or NoField.
	Field int
}

// Result is what a script made of one record.
type Result struct {
	// Fields maps the names of the fields that it set to their values.
	Fields value.Value
	// Value is what it gave, if HasValue.
	Value      value.Value
	HasValue   bool
	Rejections []Rejection
	// Err is why it stopped: an *eval.Fault, eval.ErrSkipRow or eval.ErrUnavailable.
	Err error
	// Setting is the slot whose value it was working out when it stopped, or NoField.
	Setting int
}

// A Run is one evaluation of a script.
type Run struct {
	*eval.Machine
	Result
	script *Script
	fields value.MapBuilder
	// calls counts those in progress, and held the bytes of what can change in place.
	calls, held int
	growing     growingTexts
}

// Run evaluates the script on the machine's record, within the budget of the running register.
func (s *Script) Run(m *eval.Machine) Result {
	r := &Run{Machine: m, script: s, Result: Result{Setting: NoField}}
	s.body(r)
	r.Fields = r.fields.Map()
	return r.Result
}

// Stopped reports whether the script has failed, or ended for another reason.
func (r *Run) Stopped() bool { return r.Err != nil }

// Stop ends the script, unless something else already has.
func (r *Run) Stop(err error) { r.Err = cmp.Or(r.Err, err) }

// Check fails the script at a token if err is not nil, and reports whether the script goes on.
func (r *Run) Check(at *Token, err error) bool {
	switch {
	case err == nil || r.Stopped():
	case errors.Is(err, eval.ErrUnavailable):
		r.Stop(err)
	default:
		fault := r.fault(at, at.Text+" failed: "+err.Error(), err)
		if mismatch, ok := errors.AsType[*value.Mismatch](err); ok {
			fault.Value = mismatch.Value
		}
		r.Stop(fault)
	}
	return !r.Stopped()
}

// Failf fails the script at a token.
func (r *Run) Failf(at *Token, format string, args ...any) {
	if !r.Stopped() {
		r.Check(at, fmt.Errorf(format, args...))
	}
}

// Raise fails the script with a message of its own.
func (r *Run) Raise(at *Token, message string) { r.Stop(r.fault(at, message, errors.New(message))) }

// Reject fails the record with a message about a field's value, and lets the script go on.
func (r *Run) Reject(at *Token, slot int, v value.Value, message string) {
	// The price keeps a record to a thousand, as it does warnings.
	if r.Pay(at, eval.MaxSteps/1000) {
		fault := r.fault(at, message, nil)
		fault.Value, fault.Invalid = v, true
		r.Rejections = append(r.Rejections, Rejection{fault, slot})
	}
}

func (r *Run) fault(at *Token, message string, cause error) *eval.Fault {
	place := fmt.Sprintf("%d:%d", at.Line, at.Column)
	if r.script.Name != "" {
		place = r.script.Name + ":" + place
	}
	return &eval.Fault{Rule: at.Text, Cause: cause, Message: value.Printable(message, 700) + " (at " + place + ")"}
}

// failureSteps is the price of a failure that a script recovers from.
const failureSteps = 50

// Recover takes back the failure that stopped the script and returns it, if it is one that a script may handle.
func (r *Run) Recover() *eval.Fault {
	fault, failed := errors.AsType[*eval.Fault](r.Err)
	if !failed || !eval.Recoverable(fault) {
		return nil
	}
	r.Err = nil
	r.Owe(failureSteps)
	return fault
}

// Pay spends steps, and reports whether the script goes on.
func (r *Run) Pay(at *Token, steps int) bool { return r.Check(at, r.Spend(steps)) }

// Owe spends steps, and leaves a spent budget for the next loop or call to report under its own name.
func (r *Run) Owe(steps int) { _ = r.Spend(steps) }

// Reading pays for looking at values, and reports whether the script goes on.
func (r *Run) Reading(at *Token, a, b value.Value) bool {
	steps := (a.Weight() + b.Weight()) / eval.BytesPerStep
	return steps == 0 && !r.Stopped() || r.Pay(at, steps)
}

// Allocate pays for count elements and some bytes beside them, before they are made.
func (r *Run) Allocate(at *Token, count, bytes int) bool {
	if !r.Pay(at, count) {
		return false
	}
	r.held += count*value.ItemWeight + bytes
	return r.Check(at, r.Afford(r.held, 1))
}

// The bounds on recursion. The second bounds calls times the nesting of the script, and so the stack.
const (
	maxCalls                   = 2000
	maxLevels                  = 100_000
	errCalls  value.LimitError = "the calls nest too deeply: the limit is 2,000, or fewer in a deeply nested script"
)

// Enter begins a call, and reports whether it may go on. If so, Leave must end it.
func (r *Run) Enter(at *Token) bool {
	if r.calls >= maxCalls || r.calls*r.script.deepest > maxLevels {
		return r.Check(at, errCalls)
	}
	if !r.Pay(at, 4) {
		return false
	}
	r.calls++
	return true
}

// Leave ends a call.
func (r *Run) Leave() { r.calls-- }

// Input returns a field's value. For one that the script sets, that is what was typed.
func (r *Run) Input(slot int) value.Value {
	if r.script.Reads[slot] == nil {
		panic("the script reads " + r.Name(slot) + ", which its compiler did not note")
	}
	read := r.Read
	if r.script.Mode == File && r.script.Sets[slot] != nil {
		read = r.Initial
	}
	v, err := read(slot)
	r.Stop(err)
	return v
}

// Output sets a field.
func (r *Run) Output(name string, v value.Value) { r.fields.Put(name, v) }

// Give makes a value the script's result.
func (r *Run) Give(v value.Value) { r.Value, r.HasValue = v, true }
