package eval

import "github.com/niclstream/niclstream/nicl/internal/value"

// Cost is what all the scripts of a row have taken.
type Cost struct {
	// Steps counts the values that were made too, at BytesPerStep.
	Steps int64
	// Bytes is the row's part of what is kept with shared lists.
	Bytes int64
}

// work is the running script's part of a Cost.
func (b *Budget) work() int64 { return min(b.steps, MaxSteps) + min(b.bytes, MaxBytes)/BytesPerStep }

// finish adds the running script to the row's cost. left is the result that it keeps.
func (m *Machine) finish(left value.Value) {
	const negligible = 4096
	m.Spent.Steps += m.work()
	if m.bytes > negligible {
		reachable := int64(left.Weight())
		for _, local := range m.Locals {
			reachable += int64(local.Weight())
		}
		m.held += min(m.bytes, reachable, MaxBytes)
	}
	if m.Allowed > 0 && (m.Spent.Steps > m.Allowed || m.held > MaxBytes) {
		m.Exhausted = true
	}
}

// Steps is the work of the scripts so far. It shows if that has exhausted the machine.
func (m *Machine) Steps() int64 {
	if m.Exhausted && m.held <= MaxBytes {
		return max(m.Spent.Steps, m.Allowed+1)
	}
	return m.Spent.Steps
}

// Weight estimates the bytes of the registers' values, and of all that the
// scripts have left behind if that is too much to go on.
func (m *Machine) Weight() int64 {
	var weight int64
	for i := range m.slots {
		weight += int64(m.slots[i].value.Weight())
	}
	if m.held > MaxBytes {
		return max(weight, m.held)
	}
	return weight
}
