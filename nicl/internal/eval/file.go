package eval

import (
	"crypto/sha256"
	"math/rand/v2"
	"slices"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

// This file is what a script file in another language needs of the machine.
// Such a file sets several registers, and runs as the first step of whichever is created first.

// Precede puts a file's step before all that the script does.
func (s *Script) Precede(first Step) {
	steps, rest := slices.Concat([]Step{first}, s.Steps), s.Eval
	if s.Versions != nil {
		steps = []Step{first, {Eval: rest, Source: "the script in force"}}
	}
	last := &steps[len(steps)-1]
	*s = Script{Steps: steps, Eval: func(m *Machine, v value.Value) (_ value.Value, err error) {
		for i := 0; i < len(steps) && err == nil; i++ {
			v, err = steps[i].Eval(m, v)
		}
		return v, err
	}}
	last.Eval = endingSingle(last.Eval)
}

// endingSingle fails a create script that ends with a list where its register has no room for one.
// The usual test lets an initial list pass, and a file may have set that.
func endingSingle(step Expr) Expr {
	return func(m *Machine, in value.Value) (value.Value, error) {
		v, err := step(m, in)
		if err == nil && !m.checking && v.IsSequence() && !v.IsBlank() && m.program.Registers[m.current].Single {
			return value.Void, m.Reject(RuleDataType, m.current, v, "be a single value, unless the create script ends in [LIST]")
		}
		return v, err
	}
}

// RunFile gives a file a budget and random values of its own, so that it makes no difference which register asks first.
func (m *Machine) RunFile(name string, uses Uses, run func()) {
	m.nested(func() {
		m.Budget, m.random = Budget{}, nil
		if uses&UsesRandom != 0 {
			m.random = rand.New(rand.NewChaCha8(sha256.Sum256([]byte(m.Host.Identity() + "\x00" + name))))
		}
		run()
		m.Spent.Steps += m.work()
	})
}

// Initial returns the value of a register whose create script has not finished: what was typed.
func (m *Machine) Initial(i int) (value.Value, error) {
	if s := &m.slots[i]; s.create != Failed && s.create != Unavailable {
		return s.value, nil
	}
	return value.Void, ErrUnavailable
}

// Restart makes v the initial value of the register that is being created, and returns it as its type.
func (m *Machine) Restart(v value.Value) (value.Value, error) {
	s, r := &m.slots[m.current], &m.program.Registers[m.current]
	s.value, s.present = v, true
	if r.ConvertsLate && !v.IsBlank() {
		return v, nil
	}
	converted, err := m.admit(m.current, v)
	if err == nil {
		s.value = converted
	}
	return converted, err
}

// Blame fails the record over a register as a check does, unless that is waived. The register keeps its value.
func (m *Machine) Blame(i int, f *Fault) {
	m.nested(func() {
		m.current, m.checking = i, true
		if !m.Waive(f) {
			m.Failures = append(m.Failures, Report{Slot: i, Check: true, Fault: f})
		}
	})
}
