package nicl

import "github.com/niclstream/niclstream/nicl/internal/value"

// SharedList makes a list that about so many rows will read, each on its own engine
// and perhaps at once. What their scripts work out from it alone, such as its SUM,
// is worked out once, and each row's [Cost] has an equal part of the price.
func SharedList(readers int, items ...Value) Value {
	if len(items) < value.FewestShared {
		return List(items...)
	}
	return Value(value.Share(value.List(inward(items)), readers))
}

// A SharingHost is a [Host] that has one list for all the rows of a repeatable.
type SharingHost interface {
	Host
	// SiblingList is asked in place of Siblings for a register's values. It
	// gives a [SharedList], the same for each row, or VOID if the row stands alone.
	SiblingList(slot int) (Value, error)
}

// Cost is what the scripts of a record have taken so far. It is counted, and so always the same.
type Cost struct {
	// Steps includes one for every 16 bytes of the values that were made.
	Steps int64
	// Bytes estimates the size of the registers' values, and of what else the scripts have left in memory.
	Bytes int64
}

// Cost tells what the scripts have taken since Reset.
func (e *Engine) Cost() Cost {
	m := e.machine
	return Cost{Steps: m.Steps(), Bytes: m.Spent.Bytes + m.Weight()}
}

// Limit has the engine start no further script, until Reset, once its cost is over
// so many steps or its scripts have left 64 MiB in memory. Their registers are Unavailable.
func (e *Engine) Limit(steps int64) { e.machine.Allowed = max(steps, 1) }
