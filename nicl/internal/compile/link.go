package compile

import (
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// link puts the scripts in order, reports cycles, and works out what is known only of the whole frame.
func (f *frame) link() {
	f.linkNeeds()
	f.markRead()
	sorter := sorter{visited: map[*script]bool{}}
	for _, s := range f.scripts {
		sorter.visit(s)
	}
	var everyUse eval.Uses
	for _, s := range sorter.order {
		if !s.check {
			f.summarise(s)
			everyUse |= s.uses
		}
	}
	for slot := range f.facts {
		r, facts := &f.program.Registers[slot], &f.facts[slot]
		facts.CheckUses = f.script(slot, true).uses
		if r.Check.Eval != nil {
			f.program.CheckOrder = append(f.program.CheckOrder, slot)
		}
		if r.Open {
			facts.Uses |= everyUse
		}
		if f.script(slot, false).readsAny {
			facts.Reads = f.withVisible(facts.Reads)
		}
	}
	f.summariseChecksAndSkips(everyUse)
}

// linkNeeds makes whatever derives from samples wait for the registers that find them.
func (f *frame) linkNeeds() {
	for _, s := range f.scripts {
		if s.readsNeeds == nil {
			continue
		}
		for slot, d := range f.declarations {
			if d.FindsSample || f.facts[slot].Sample == eval.NeedsSample {
				s.reads = append(s.reads, read{on: f.script(slot, false), span: *s.readsNeeds})
			}
		}
	}
}

func (f *frame) markRead() {
	for _, s := range f.scripts {
		for _, read := range s.reads {
			f.facts[read.on.slot].IsRead = true
		}
	}
	if slices.ContainsFunc(f.scripts, func(s *script) bool { return s.readsAny }) {
		for slot := range f.facts {
			f.facts[slot].IsRead = true
		}
	}
}

// summarise handles a create script, after those that it reads.
func (f *frame) summarise(s *script) {
	r, facts := &f.program.Registers[s.slot], &f.facts[s.slot]
	facts.Uses, facts.List, r.Open = s.uses, s.result.list, s.readsAny
	for _, read := range s.reads {
		r.Reads = append(r.Reads, read.on.slot)
		facts.Uses |= f.facts[read.on.slot].Uses
		r.Open = r.Open || f.program.Registers[read.on.slot].Open
	}
	for _, slot := range s.result.listLike {
		facts.List = facts.List || f.facts[slot].List
	}
	r.Single = !facts.List && r.Type != value.Untyped
	slices.Sort(r.Reads)
	r.Reads = slices.Compact(r.Reads)
	facts.Reads = slices.Compact(slices.Sorted(slices.Values(slices.Concat(r.Reads, s.cellsRead))))
	if r.Create.Eval != nil {
		f.program.CreateOrder = append(f.program.CreateOrder, s.slot)
	}
}

func (f *frame) withVisible(slots []int) []int {
	for slot := range f.program.Registers {
		if !f.program.Registers[slot].Open {
			slots = append(slots, slot)
		}
	}
	slices.Sort(slots)
	return slices.Compact(slots)
}

// sorter orders scripts depth first.
type sorter struct {
	// visited is false for a script on the path, and true once it is in order.
	visited map[*script]bool
	path    []step
	order   []*script
}

// step is a script, and the dependency of it that is being followed.
type step struct {
	from *script
	read
}

func (o *sorter) visit(s *script) {
	if done, seen := o.visited[s]; seen {
		if !done {
			reportCycle(o.path[slices.IndexFunc(o.path, func(p step) bool { return p.from == s }):])
		}
		return
	}
	o.visited[s] = false
	for _, r := range s.reads {
		o.path = append(o.path, step{s, r})
		o.visit(r.on)
		o.path = o.path[:len(o.path)-1]
	}
	o.visited[s] = true
	o.order = append(o.order, s)
}

func reportCycle(cycle []step) {
	first := cycle[0]
	names := []string{first.from.name()}
	for _, step := range cycle {
		names = append(names, step.on.name())
	}
	message := "these fields need each other's values in a cycle: " + strings.Join(names, " -> ")
	// A file may read a field for the sake of another that it sets, which no cell would show.
	if i := slices.IndexFunc(cycle, func(s step) bool { return s.file != "" }); i >= 0 {
		first.from.diagnoseFile(cycle[i].file, dialect.Problem{Start: cycle[i].span.Start, End: cycle[i].span.End, Message: message})
		return
	}
	first.from.errorf(first.span, "%s", message)
}
