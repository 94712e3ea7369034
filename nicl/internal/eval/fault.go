package eval

import (
	"errors"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

// The rules that are neither functions nor operators.
const (
	RuleDataType  = "dataType"
	RuleCondition = "condition"
	RuleInternal  = "internal"
)

// ErrSkipRow ends a script and leaves the whole row out.
var ErrSkipRow = errors.New("the row is skipped")

// Fault is why a script failed.
type Fault struct { //nolint:errname // it is a verdict on the data more than an error of the program
	Rule    string
	Value   value.Value
	Message string
	// Cause is the host's or the function's own error, if there was one.
	Cause error
	// Invalid marks the verdict of a validator, as against a script that could not go on.
	Invalid bool
	// Conditional says that Message ends in a demand, which may be followed by when it applies.
	Conditional bool
	// Echo, if not 0, is one more than the slot of a register whose own failure makes this one not worth reporting.
	Echo int
}

func (f *Fault) Error() string { return f.Message }
func (f *Fault) Unwrap() error { return f.Cause }

// Recoverable reports whether a script may go on after err, as it may not
// after a spent budget, a skip, or something unavailable.
func Recoverable(err error) bool {
	_, limit := errors.AsType[value.LimitError](err)
	return !limit && !errors.Is(err, ErrUnavailable) && !errors.Is(err, ErrSkipRow)
}

// Fail turns the error of a function or an operator on v into the fault of the
// running script. A fault or a skip passes as it is.
func (m *Machine) Fail(rule string, v value.Value, err error) error {
	if _, done := errors.AsType[*Fault](err); done || errors.Is(err, ErrUnavailable) || errors.Is(err, ErrSkipRow) {
		return err
	}
	if mismatch, ok := errors.AsType[*value.Mismatch](err); ok {
		v = mismatch.Value
	}
	return &Fault{Rule: rule, Value: v, Cause: err, Message: m.Field() + ": " + rule + " failed: " + err.Error()}
}

// Reject makes the fault for a v that does not meet a demand, which completes
// "it must". Slot is the register that v came from, or -1 for the running one.
func (m *Machine) Reject(rule string, slot int, v value.Value, demand string) *Fault {
	return &Fault{Rule: rule, Value: v, Invalid: true, Conditional: true, Message: m.Introduce(slot, v) + "; it must " + demand}
}

// Introduce opens a message about v: "dryMass is -1.5".
func (m *Machine) Introduce(slot int, v value.Value) string {
	if slot < 0 {
		slot = m.current
	}
	name, held := m.program.Registers[slot].Name, m.slots[slot].value
	switch {
	case value.Equal(held, v):
		return name + " is " + v.Describe()
	case held.IsSequence() && value.In(v, held):
		return name + " includes " + v.Describe()
	case held.IsBlank():
		return name + " works out to " + v.Describe()
	}
	return name + " is " + held.Describe() + ", which gives " + v.Describe()
}
