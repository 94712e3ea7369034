package ctl

import (
	"cmp"
	"maps"
	"slices"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
)

// In CloverETL a global variable lives as long as the graph. Here each record
// starts afresh, which gives the same result unless a global carries a value: the
// transform changes it, and may also read it before assigning it. This file finds those.

// maxGlobals bounds the work of following them.
const maxGlobals = 1024

// A flow is what is certain at one point of a function.
type flow struct {
	// assigned has a bit for each global that every path has assigned.
	assigned [maxGlobals / 64]uint64
	// ended says that no path leads here.
	ended bool
}

// meet is the flow where two paths join.
func (f flow) meet(other flow) flow {
	switch {
	case f.ended:
		return other
	case other.ended:
		return f
	}
	for i := range f.assigned {
		f.assigned[i] &= other.assigned[i]
	}
	return f
}

func (f flow) hasAssigned(v *variable) bool { return f.assigned[v.index/64]>>(v.index%64)&1 == 1 }

// effects is what a function does to globals, itself or through those that it calls.
type effects struct {
	// exposed holds those that it may read before it assigns them, and changed those that it may change.
	exposed, changed map[*variable]*dialect.Token
	// exit is the flow where it returns.
	exit flow
	// broken and continued are the flows at the break and continue statements of the loop at hand.
	broken, continued flow
	// changesArguments says that it may change a container that it is given.
	changesArguments bool
}

func note(set *map[*variable]*dialect.Token, v *variable, at *dialect.Token) {
	if *set == nil {
		*set = map[*variable]*dialect.Token{}
	}
	(*set)[v] = cmp.Or((*set)[v], at)
}

func (p *parser) noteRead(at *dialect.Token, v *variable) {
	if v != nil && v.global && !p.hasAssigned(v) {
		note(&p.function.exposed, v, at)
	}
}

// noteChange is for a change to a part of a variable, and noteAssignment for one to all of it.
func (p *parser) noteChange(at *dialect.Token, v *variable) {
	switch {
	case v == nil:
	case v.alias != nil:
		p.noteChange(at, v.alias)
	case v.global:
		note(&p.function.changed, v, at)
	case v.parameter:
		p.function.changesArguments = true
	}
}

func (p *parser) noteAssignment(at *dialect.Token, v *variable) {
	if v.global {
		p.noteChange(at, v)
		p.assigned[v.index/64] |= 1 << (v.index % 64)
	}
}

func (p *parser) noteCall(f *function) {
	for v, read := range f.exposed {
		p.noteRead(read, v)
	}
	for v, change := range f.changed {
		p.noteChange(change, v)
	}
	for i := 0; f != p.function && i < len(p.assigned); i++ {
		p.assigned[i] |= f.exit.assigned[i]
	}
}

// refuseCarriedGlobals looks at transform and at onError, which may be nil.
func (p *parser) refuseCarriedGlobals(transform, onError *function) {
	exposed, changed := map[*variable]*dialect.Token{}, map[*variable]*dialect.Token{}
	if onError != nil {
		maps.Copy(changed, onError.changed)
		maps.Copy(exposed, onError.exposed)
		// What transform assigns is there to tell the handler about this record.
		maps.DeleteFunc(exposed, func(v *variable, _ *dialect.Token) bool { return transform.exit.hasAssigned(v) })
	}
	maps.Copy(changed, transform.changed)
	maps.Copy(exposed, transform.exposed)
	for _, v := range slices.SortedFunc(maps.Keys(changed), func(a, b *variable) int { return a.index - b.index }) {
		if exposed[v] != nil {
			p.Errorf(changed[v], "the global variable %s would carry a value to the next record, which is not supported: records are judged apart, in any order; "+
				"declare it inside transform(), or assign it before line %d reads it", v.name, exposed[v].Line)
		}
	}
}
