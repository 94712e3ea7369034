package eval

import "github.com/niclstream/niclstream/nicl/internal/value"

// The budget of one script on one record.
const (
	MaxSteps = 10_000_000
	MaxBytes = 64 << 20
	// BytesPerStep is how much of a value one step reads.
	BytesPerStep = 16
)

// The errors of a spent budget.
const (
	ErrSteps value.LimitError = "the script exceeds its budget of 10,000,000 steps"
	ErrBytes value.LimitError = "the script exceeds its budget of 64 MiB"
)

// Budget counts the work of a script. Its zero value has spent nothing.
type Budget struct{ steps, bytes int64 }

// Spend counts steps, each worth some tens of nanoseconds. Every call is
// charged for reading its arguments once, so only work beyond that needs it.
func (b *Budget) Spend(steps int) error {
	// A negative count is a product that overflowed.
	if b.steps += int64(min(uint(steps), MaxSteps+1)); b.steps > MaxSteps {
		return ErrSteps
	}
	return nil
}

// Afford checks that count things of a size would fit in the budget, before
// they are made. It spends nothing, since every call is charged for its result.
func (b *Budget) Afford(count, size int) error {
	if size > 0 && int64(count) > (MaxBytes-b.bytes)/int64(size) {
		return ErrBytes
	}
	return nil
}

// Hold charges for a value that was made.
func (b *Budget) Hold(v value.Value) error {
	if v.Kind() == value.KindDate {
		return nil
	}
	return b.hold(v)
}

func (b *Budget) hold(v value.Value) error {
	if v.Shared() == nil { // A shared list was paid for when it was made.
		b.bytes += int64(v.Weight())
	}
	if b.bytes > MaxBytes {
		return ErrBytes
	}
	if v.Depth() > value.MaxDepth {
		return value.ErrDepth
	}
	return nil
}
