package eval

import (
	"errors"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

// An Answer is the result of a call that is the same for every row that reads a shared list.
type Answer struct {
	value value.Value
	err   error
	cost  Cost
}

// WorkOut runs a call on a budget of its own, so that it makes no difference which row asks first.
func (m *Machine) WorkOut(readers int, run func() (value.Value, error)) *Answer {
	outer, spent := m.Budget, m.Spent
	m.Budget, m.Spent = Budget{}, Cost{}
	m.BeginAttempt() // One row's waiver must not reach the others.
	v, err := run()
	m.EndAttempt()
	if err == nil {
		err = m.Hold(v)
	}
	a := &Answer{value: value.Share(v, readers), err: err, cost: m.Spent}
	a.cost.Steps += m.work()
	if err == nil && v.Shared() == nil {
		a.cost.Bytes += int64(v.Weight())
	}
	a.cost = Cost{Steps: a.cost.Steps/int64(readers) + 1, Bytes: a.cost.Bytes / int64(readers)}
	m.Budget, m.Spent = outer, spent
	return a
}

// IsCommon reports whether the answer holds for every row. A validator's fault
// tells of the row that met it, as does a skip or what is unavailable.
func (a *Answer) IsCommon() bool {
	fault, _ := errors.AsType[*Fault](a.err)
	return (fault == nil || !fault.Invalid) && !errors.Is(a.err, ErrUnavailable) && !errors.Is(a.err, ErrSkipRow)
}

// Take returns an answer, and charges the row its part of the price.
func (m *Machine) Take(a *Answer) (value.Value, error) {
	m.Spent.Steps += a.cost.Steps
	m.Spent.Bytes += a.cost.Bytes
	return a.value, a.err
}
