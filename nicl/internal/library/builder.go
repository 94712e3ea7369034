package library

import (
	"cmp"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// A call is charged for its result only once it returns. These builders check
// the budget as they grow, for results that can be far larger than the arguments.
// After the first refusal they take nothing more, and done reports it.

// partWeight is the size of a string's header.
const partWeight = 16

type textBuilder struct {
	budget *eval.Budget
	parts  []string
	weight int
	err    error
}

func newTextBuilder(c eval.Call) *textBuilder { return &textBuilder{budget: &c.Budget} }

func (b *textBuilder) add(parts ...string) {
	for _, part := range parts {
		if b.err == nil {
			b.err = b.budget.Spend(1)
		}
		if b.err == nil && part != "" {
			b.parts, b.weight = append(b.parts, part), b.weight+partWeight+len(part)
			b.err = b.budget.Afford(b.weight, 1)
		}
	}
}

// addValue adds the text of v, and pays for writing it out.
func (b *textBuilder) addValue(v value.Value) error {
	if b.err == nil && v.Kind() != value.KindText {
		b.err = b.budget.Spend(v.Weight())
	}
	if b.err == nil {
		b.add(v.String())
	}
	return b.err
}

func (b *textBuilder) done() (value.Value, error) {
	if b.err != nil {
		return value.Void, b.err
	}
	return value.Text(strings.Join(b.parts, "")), nil
}

type listBuilder struct {
	budget *eval.Budget
	items  []value.Value
	weight int
	err    error
}

func newListBuilder(c eval.Call) *listBuilder { return &listBuilder{budget: &c.Budget} }

// add reports whether there was room for v.
func (b *listBuilder) add(v value.Value) bool {
	if b.err == nil {
		b.weight += value.ItemWeight + v.Weight()
		b.err = cmp.Or(b.budget.Spend(1), b.budget.Afford(b.weight, 1))
	}
	if b.err == nil {
		b.items = append(b.items, v)
	}
	return b.err == nil
}

func (b *listBuilder) done() (value.Value, error) {
	if b.err != nil {
		return value.Void, b.err
	}
	return value.List(b.items), nil
}

func textList(c eval.Call, texts []string) (value.Value, error) {
	list := newListBuilder(c)
	for _, text := range texts {
		list.add(value.Text(text))
	}
	return list.done()
}
