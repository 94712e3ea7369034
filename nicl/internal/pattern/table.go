package pattern

import (
	"regexp/syntax"
	"slices"
	"unicode/utf8"
)

// The bounds on a table, beyond which Go's regexp does the work.
const (
	maxTableWork    = 4 << 20
	maxTableProgram = 1000
)

// The first states of a table end the search.
const (
	rejected = iota
	accepted
	firstState
)

// table is a deterministic automaton over ASCII. A state is the index of its
// row in next: a column for each class of bytes, then whether the text may end there.
type table struct {
	class [256]uint8
	// foreign is the class of the bytes beyond ASCII, and the column that tells whether the text may end.
	foreign uint8
	start   uint32
	next    []uint32
}

// match gives ok false on meeting a byte beyond ASCII.
func (t *table) match(s string) (matched, ok bool) {
	state, next, foreign := t.start, t.next, t.foreign
	for i := 0; i < len(s) && state >= firstState; i++ {
		class := t.class[s[i]]
		if class == foreign {
			return false, false
		}
		state = next[state+uint32(class)]
	}
	if state >= firstState {
		state = next[state+uint32(foreign)]
	}
	return state == accepted, true
}

// tableBuilder does the subset construction.
type tableBuilder struct {
	table
	program *syntax.Prog
	// examples holds a byte of each class.
	examples []byte
	states   map[string]uint32
	pending  [][]uint32
}

func newTable(source string) *table {
	re, err := syntax.Parse(source, syntax.Perl)
	if err != nil {
		return nil
	}
	program, err := syntax.Compile(re.Simplify())
	if err != nil || len(program.Inst) > maxTableProgram || slices.ContainsFunc(program.Inst, needsContext) {
		return nil
	}
	b := tableBuilder{program: program, states: map[string]uint32{}}
	b.classify()
	b.next = make([]uint32, firstState)
	start := []uint32{uint32(program.Start)}
	b.start = b.state(b.follow(start, syntax.EmptyBeginText), true)
	for row := 0; row < len(b.pending); row++ { //nolint:intrange // filling a row adds more
		if row*len(b.examples)*len(program.Inst) > maxTableWork {
			return nil
		}
		b.fill(row, start)
	}
	return &b.table
}

func needsContext(inst syntax.Inst) bool {
	return inst.Op == syntax.InstEmptyWidth && syntax.EmptyOp(inst.Arg)&^(syntax.EmptyBeginText|syntax.EmptyEndText) != 0
}

func consumes(inst *syntax.Inst, c byte) bool {
	switch inst.Op {
	case syntax.InstRune, syntax.InstRune1:
		return inst.MatchRune(rune(c))
	case syntax.InstRuneAnyNotNL:
		return c != '\n'
	default:
		return inst.Op == syntax.InstRuneAny
	}
}

// classify puts together the bytes that no instruction tells apart.
func (b *tableBuilder) classify() {
	classes := map[string]uint8{}
	for c := range byte(utf8.RuneSelf) {
		signature := make([]byte, len(b.program.Inst))
		for pc := range b.program.Inst {
			if consumes(&b.program.Inst[pc], c) {
				signature[pc] = 1
			}
		}
		class, seen := classes[string(signature)]
		if !seen {
			class, b.examples = uint8(len(b.examples)), append(b.examples, c)
			classes[string(signature)] = class
		}
		b.class[c] = class
	}
	b.foreign = uint8(len(b.examples))
	for c := utf8.RuneSelf; c < len(b.class); c++ {
		b.class[c] = b.foreign
	}
}

// follow returns, in order, the instructions that wait for a byte or for the end, or that match.
func (b *tableBuilder) follow(from []uint32, context syntax.EmptyOp) (waiting []uint32) {
	seen := make([]bool, len(b.program.Inst))
	for stack := slices.Clone(from); len(stack) > 0; {
		pc := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; seen[pc] {
			continue
		}
		seen[pc] = true
		switch inst := &b.program.Inst[pc]; {
		case inst.Op == syntax.InstAlt || inst.Op == syntax.InstAltMatch:
			stack = append(stack, inst.Out, inst.Arg)
		case inst.Op == syntax.InstNop || inst.Op == syntax.InstCapture,
			inst.Op == syntax.InstEmptyWidth && syntax.EmptyOp(inst.Arg)&^context == 0:
			stack = append(stack, inst.Out)
		case inst.Op != syntax.InstFail && (inst.Op != syntax.InstEmptyWidth || syntax.EmptyOp(inst.Arg) == syntax.EmptyEndText):
			waiting = append(waiting, pc)
		}
	}
	slices.Sort(waiting)
	return waiting
}

func (b *tableBuilder) matches(waiting []uint32) bool {
	return slices.ContainsFunc(waiting, func(pc uint32) bool { return b.program.Inst[pc].Op == syntax.InstMatch })
}

// state finds or adds the state of the waiting instructions. The first is kept apart, as only there the text starts.
func (b *tableBuilder) state(waiting []uint32, first bool) uint32 {
	switch {
	case len(waiting) == 0:
		return rejected
	case b.matches(waiting):
		return accepted
	}
	key := make([]byte, 0, 2*len(waiting))
	for _, pc := range waiting {
		key = append(key, byte(pc), byte(pc>>8))
	}
	state, seen := b.states[string(key)]
	if !seen {
		state = uint32(len(b.next))
		b.next, b.pending = append(b.next, make([]uint32, len(b.examples)+1)...), append(b.pending, waiting)
		if !first {
			b.states[string(key)] = state
		}
	}
	return state
}

func (b *tableBuilder) fill(row int, restart []uint32) {
	waiting, base := b.pending[row], firstState+row*(len(b.examples)+1)
	for class, c := range b.examples {
		moved := slices.Clone(restart)
		for _, pc := range waiting {
			if inst := &b.program.Inst[pc]; consumes(inst, c) {
				moved = append(moved, inst.Out)
			}
		}
		state := b.state(b.follow(moved, 0), false)
		b.next[base+class] = state
	}
	atEnd := syntax.EmptyEndText
	if row == 0 {
		atEnd |= syntax.EmptyBeginText
	}
	if b.matches(b.follow(waiting, atEnd)) {
		b.next[base+len(b.examples)] = accepted
	}
}
