package pattern

import (
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

const (
	// maxChoices bounds the memory of a match.
	maxChoices = 1 << 20
	// batch is how many steps are charged at a time.
	batch = 1024
	// anywhere lets a match end at any position.
	anywhere = -1
)

// choice is a way not yet tried: step at each position from at back to floor.
// With a negative step, it is instead the old value of slot ^step.
type choice struct{ step, at, floor int32 }

type backtracker struct {
	*program
	text    string
	meter   Meter
	lastEnd int
	saved   []int
	choices []choice
	unpaid  int
	err     error
}

var backtrackers = sync.Pool{New: func() any { return new(backtracker) }}

func (p *program) start(text string, meter Meter) *backtracker {
	b, _ := backtrackers.Get().(*backtracker)
	*b = backtracker{program: p, text: text, meter: meter, saved: b.saved[:0], choices: b.choices[:0], unpaid: p.slots}
	for range p.slots {
		b.saved = append(b.saved, -1)
	}
	return b
}

func (b *backtracker) finish() error {
	b.pay()
	err := b.err
	b.text, b.meter = "", nil
	backtrackers.Put(b)
	return err
}

func (b *backtracker) pay() {
	if b.err == nil {
		if err := b.meter.Spend(b.unpaid); err != nil {
			b.err = &costly{err}
		}
	}
	b.unpaid = 0
}

// find looks for the first match from a position, and leaves its groups in saved.
func (b *backtracker) find(from int) bool {
	for at := from; at <= len(b.text) && b.err == nil; at += b.widthAt(at) {
		if end, ok := b.run(0, at, anywhere); ok {
			b.saved[0], b.saved[1] = at, end
			return true
		}
	}
	return false
}

func (b *backtracker) widthAt(at int) int {
	_, size := utf8.DecodeRuneInString(b.text[at:])
	return max(size, 1)
}

func (b *backtracker) widthBefore(at int) int {
	_, size := utf8.DecodeLastRuneInString(b.text[:at])
	return size
}

func (b *backtracker) push(step, at, floor int) {
	if len(b.choices) == maxChoices {
		b.err = ErrChoices
		return
	}
	b.choices = append(b.choices, choice{int32(step), int32(at), int32(floor)})
}

// run matches from a step and a position to the next doMatch, which must be at mustEnd unless that is anywhere.
func (b *backtracker) run(pc, at, mustEnd int) (end int, matched bool) {
	base := len(b.choices)
	for b.err == nil {
		if b.unpaid++; b.unpaid >= batch {
			b.pay()
		}
		ok := false
		if b.steps[pc].do != doMatch {
			pc, at, ok = b.advance(pc, at)
		} else if mustEnd == anywhere || at == mustEnd {
			b.commit(base)
			return at, true
		}
		if !ok {
			if pc, at, ok = b.retreat(base); !ok {
				break
			}
		}
	}
	return 0, false
}

// commit forgets the ways not tried since base, but not how to undo the groups.
func (b *backtracker) commit(base int) {
	kept := b.choices[:base]
	for _, c := range b.choices[base:] {
		if c.step < 0 {
			kept = append(kept, c)
		}
	}
	b.choices = kept
}

func (b *backtracker) retreat(base int) (pc, at int, ok bool) {
	for len(b.choices) > base {
		top := &b.choices[len(b.choices)-1]
		c := *top
		if c.step >= 0 && c.at > c.floor {
			top.at -= int32(b.widthBefore(int(c.at)))
		} else {
			b.choices = b.choices[:len(b.choices)-1]
		}
		if c.step >= 0 {
			return int(c.step), int(c.at), true
		}
		b.saved[^c.step] = int(c.at)
	}
	return 0, 0, false
}

func (b *backtracker) advance(pc, at int) (nextStep, nextAt int, ok bool) {
	switch s := &b.steps[pc]; s.do {
	case doSet:
		r, size := utf8.DecodeRuneInString(b.text[at:])
		return pc + 1, at + size, size > 0 && s.node.set.has(r)
	case doRun:
		at, ok = b.greedy(pc, at)
		return pc + 1, at, ok
	case doSplit:
		first, second := pc+1, s.target
		if s.lazy {
			first, second = second, first
		}
		b.push(second, at, at)
		return first, at, true
	case doSave:
		b.push(^s.slot, b.saved[s.slot], 0)
		b.saved[s.slot] = at
		return pc + 1, at, true
	case doRepeat:
		if b.saved[s.slot] == at {
			return pc + 1, at, true
		}
		return s.target, at, true
	case doAnchor:
		return pc + 1, at, b.anchored(s.node, at)
	case doReference:
		at, ok = b.reference(s.node, at)
		return pc + 1, at, ok
	case doInner:
		at, ok = b.inner(pc, at)
		return s.target, at, ok
	default:
		return s.target, at, true
	}
}

func (b *backtracker) greedy(pc, at int) (int, bool) {
	n, count, floor := b.steps[pc].node, 0, at
	for ; count != n.max; count++ {
		r, size := utf8.DecodeRuneInString(b.text[at:])
		if size == 0 || !n.parts[0].set.has(r) {
			break
		}
		if at += size; count < n.min {
			floor = at
		}
	}
	b.unpaid += count
	if count > n.min {
		b.push(pc+1, at-b.widthBefore(at), floor)
	}
	return at, count >= n.min
}

func (b *backtracker) inner(pc, at int) (int, bool) {
	s, base := &b.steps[pc], len(b.choices)
	var end int
	var matched bool
	if s.node.behind {
		for from, width := at, 0; width <= s.most && b.err == nil; from, width = from-b.widthBefore(from), width+1 {
			if b.unpaid++; width >= s.least {
				_, matched = b.run(pc+1, from, at)
			}
			if matched || from == 0 {
				break
			}
		}
	} else {
		end, matched = b.run(pc+1, at, anywhere)
	}
	switch {
	case s.node.op == opAtomic:
		return end, matched
	case matched && s.node.negated:
		b.retreat(base)
	}
	return at, matched != s.node.negated
}

func (b *backtracker) reference(n *node, at int) (int, bool) {
	if 2*n.group >= b.groupSlots {
		return at, false
	}
	from, to := b.saved[2*n.group], b.saved[2*n.group+1]
	if from < 0 || to < from || at+to-from > len(b.text) {
		return at, false
	}
	b.unpaid += (to - from) / 4
	group, here := b.text[from:to], b.text[at:at+to-from]
	return at + len(group), group == here || n.flags&ignoreCase != 0 && strings.EqualFold(group, here)
}

func (b *backtracker) anchored(n *node, at int) bool {
	before, after := b.text[:at], b.text[at:]
	previous, _ := utf8.DecodeLastRuneInString(before)
	next, size := utf8.DecodeRuneInString(after)
	ends := func(r rune) bool { return r == '\n' || n.flags&unixLines == 0 && lineEnds.has(r) }
	insidePair := previous == '\r' && next == '\n' && n.flags&unixLines == 0
	switch n.anchor {
	case textStart:
		return at == 0
	case textEnd:
		return after == ""
	case finalEnd:
		return after == "" || !insidePair && ends(next) && (size == len(after) || after == "\r\n")
	case lineStart:
		return after != "" && (at == 0 || ends(previous) && !insidePair)
	case lineEnd:
		return after == "" || ends(next) && !insidePair
	case lastMatchEnd:
		return at == b.lastEnd
	default:
		return (isWord(previous, n.flags) != isWord(next, n.flags)) == (n.anchor == wordEdge)
	}
}

func isWord(r rune, f flags) bool {
	return (r <= unicode.MaxASCII || f&unicodeClasses != 0) && unicode.In(r, wordTables...)
}

var wordTables = properties["word"]
