package eval

import (
	"github.com/shopspring/decimal"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

// Call is one evaluation of a function. Through its Machine a function spends
// the budget and reaches the host.
type Call struct {
	*Machine
	// Args holds the arguments, the implied one included, converted to their
	// types. It is scratch space: copy it to keep it or to make a list of it.
	// For a lazy argument it holds the in-value.
	Args []value.Value
	Site *Site
}

// Text returns argument i as text.
func (c Call) Text(i int) string { return c.Args[i].String() }

// Decimal returns argument i, a Number.
func (c Call) Decimal(i int) decimal.Decimal { return c.Args[i].Decimal() }

// Int64 returns argument i, an Integer.
func (c Call) Int64(i int) int64 {
	n, _ := c.Args[i].Int64()
	return n
}

// Int returns argument i, an Integer, clipped to ±2³⁰ so that sums of positions cannot overflow.
func (c Call) Int(i int) int { return int(min(max(c.Int64(i), -1<<30), 1<<30)) }

// Eval evaluates the lazy argument i where the call stands.
func (c Call) Eval(i int) (value.Value, error) { return c.Apply(i, c.Args[i]) }

// Apply evaluates the lazy argument i with element as @, and with bound as
// the values of the names in its parameter's Binds.
func (c Call) Apply(i int, element value.Value, bound ...value.Value) (value.Value, error) {
	arg := &c.Site.Args[i]
	if err := c.Spend(arg.Cost); err != nil {
		return value.Void, err
	}
	copy(c.Locals[arg.Local:], bound)
	v, err := arg.Eval(c.Machine, element)
	if err != nil {
		return value.Void, err
	}
	return v, c.Spend(v.Weight() / BytesPerStep)
}

// Show describes argument i for a message about v, as [Quote.Show] does unless it is a constant.
func (c Call) Show(i int, v value.Value) string {
	if arg := &c.Site.Args[i]; !arg.Constant && !arg.Implied {
		return arg.Show(c.Machine, c.Args[i], v)
	}
	return c.Args[i].DescribeBeside(v)
}
