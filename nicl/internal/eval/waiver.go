package eval

import (
	"errors"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

// maxFailureValue is the most characters of a failure's value.
const maxFailureValue = 200

// ShownValue is the fault's value as a failure gives it.
func (f *Fault) ShownValue() string { return value.Printable(f.Value.String(), maxFailureValue) }

// Waive reports whether err is a failure that is excused, and if so notes it. The
// caller then passes its value on. In a create script only a validator's verdict can
// be excused, since any other failure leaves no value to pass.
func (m *Machine) Waive(err error) bool {
	if !m.MayWaive() || err == nil || !Recoverable(err) {
		return false
	}
	fault, ok := errors.AsType[*Fault](err)
	if !ok || !fault.Invalid && !m.checking || !m.Excuses(m.current, fault.Rule, fault.ShownValue()) {
		return false
	}
	m.Waived = append(m.Waived, Report{Slot: m.current, Check: m.checking, Fault: fault})
	return true
}

// MayWaive is false where no failure can be excused.
func (m *Machine) MayWaive() bool { return m.Excuses != nil && m.attempts == 0 }

// BeginAttempt starts a part of a script whose failure the script itself deals with,
// as in a condition. Nothing is waived there, or a waiver would choose another branch.
func (m *Machine) BeginAttempt() { m.attempts++ }

// EndAttempt ends what BeginAttempt started.
func (m *Machine) EndAttempt() { m.attempts-- }
