package eval

import "github.com/niclstream/niclstream/nicl/internal/value"

// Initial returns the value of a register whose create script has not finished: what was typed.
func (m *Machine) Initial(i int) (value.Value, error) {
	if s := &m.slots[i]; s.create != Failed && s.create != Unavailable {
		return s.value, nil
	}
	return value.Void, ErrUnavailable
}

// Blame fails the record over a register, as a check does: the register keeps its value.
func (m *Machine) Blame(i int, f *Fault) {
	m.Failures = append(m.Failures, Report{Slot: i, Check: true, Fault: f})
}
