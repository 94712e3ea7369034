package pattern

// maxProgram bounds a pattern with its counted repeats written out.
const maxProgram = 20_000

type instruction uint8

const (
	doSet    instruction = iota
	doRun                // a greedy repeat of one set
	doSplit              // go on, or else to target
	doJump               // to target
	doSave               // the position into slot
	doRepeat             // to target, unless the position is still that in slot
	doAnchor
	doReference
	doInner // a look-around or an atomic group, whose code ends before target
	doMatch
)

type step struct {
	do           instruction
	target, slot int
	// lazy makes a split try its target first.
	lazy bool
	node *node
	// least and most bound the width of a look-behind.
	least, most int
}

// program is the code of the backtracker. Its slots are the bounds of the groups, then scratch positions.
type program struct {
	steps             []step
	slots, groupSlots int
	// work counts the nodes visited, since repeating an empty one adds no step.
	work int
}

func newProgram(tree *node, groups int) (*program, bool) {
	p := &program{slots: 2 * (groups + 1), groupSlots: 2 * (groups + 1)}
	p.compile(tree)
	p.emit(step{do: doMatch})
	return p, !p.overgrown()
}

func (p *program) overgrown() bool { return len(p.steps) > maxProgram || p.work > 10*maxProgram }

func (p *program) emit(s step) int {
	p.steps = append(p.steps, s)
	return len(p.steps) - 1
}

// land makes earlier steps aim at the next one.
func (p *program) land(steps ...int) {
	for _, i := range steps {
		p.steps[i].target = len(p.steps)
	}
}

func (p *program) compile(n *node) {
	if p.work++; p.overgrown() {
		return
	}
	switch n.op {
	case opSet:
		p.emit(step{do: doSet, node: n})
	case opAnchor:
		p.emit(step{do: doAnchor, node: n})
	case opReference:
		p.emit(step{do: doReference, node: n})
	case opSequence:
		for _, part := range n.parts {
			p.compile(part)
		}
	case opCapture:
		p.emit(step{do: doSave, slot: 2 * n.group})
		p.compile(n.parts[0])
		p.emit(step{do: doSave, slot: 2*n.group + 1})
	case opAtomic, opLook:
		least, most := n.parts[0].width()
		inner := p.emit(step{do: doInner, node: n, least: least, most: most})
		p.compile(n.parts[0])
		p.emit(step{do: doMatch})
		p.land(inner)
	case opChoice:
		p.choice(n.parts)
	case opRepeat:
		p.repeat(n)
	}
}

func (p *program) choice(parts []*node) {
	var exits []int
	for _, part := range parts[:len(parts)-1] {
		split := p.emit(step{do: doSplit})
		p.compile(part)
		exits = append(exits, p.emit(step{do: doJump}))
		p.land(split)
	}
	p.compile(parts[len(parts)-1])
	p.land(exits...)
}

func (p *program) repeat(n *node) {
	body := n.parts[0]
	if body.op == opSet && !n.lazy {
		p.emit(step{do: doRun, node: n})
		return
	}
	for i := 0; i < n.min && !p.overgrown(); i++ {
		p.compile(body)
	}
	var exits []int
	for i := n.min; i < n.max && !p.overgrown(); i++ {
		exits = append(exits, p.emit(step{do: doSplit, lazy: n.lazy}))
		p.compile(body)
	}
	if n.max == unbounded {
		loop, slot := p.emit(step{do: doSplit, lazy: n.lazy}), p.slots
		p.slots++
		p.emit(step{do: doSave, slot: slot})
		p.compile(body)
		p.emit(step{do: doRepeat, slot: slot, target: loop})
		exits = append(exits, loop)
	}
	p.land(exits...)
}
