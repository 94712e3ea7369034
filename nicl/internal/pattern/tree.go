package pattern

type op uint8

const (
	opSet op = iota
	opSequence
	opChoice
	opRepeat
	opCapture
	opAtomic
	opLook
	opAnchor
	opReference
)

type anchor uint8

const (
	textStart anchor = iota
	textEnd
	finalEnd // $: at the end, or before a line end that ends the text
	lineStart
	lineEnd
	wordEdge
	notWordEdge
	lastMatchEnd
)

type flags uint8

const (
	ignoreCase flags = 1 << iota
	unixLines
	multiline
	dotAll
	unicodeCase
	comments
	unicodeClasses
)

const unbounded = -1

// node is a part of a pattern.
type node struct {
	op       op
	parts    []*node
	set      set
	anchor   anchor
	flags    flags // of an anchor or a reference
	group    int   // of a capture or a reference
	min, max int   // of a repeat
	lazy     bool
	// behind and negated say which look-around it is.
	behind, negated bool
}

// maxWidth stands for any width that is too great to matter.
const maxWidth = 1 << 20

// width bounds the characters that n can match.
func (n *node) width() (least, most int) {
	switch n.op {
	case opSet:
		return 1, 1
	case opLook, opAnchor:
		return 0, 0
	case opReference:
		return 0, maxWidth
	case opRepeat:
		least, most = n.parts[0].width()
		times := n.max
		if times == unbounded {
			times = maxWidth
		}
		return int(min(int64(least)*int64(n.min), maxWidth)), int(min(int64(most)*int64(times), maxWidth))
	case opChoice:
		least = maxWidth
		for _, part := range n.parts {
			lo, hi := part.width()
			least, most = min(least, lo), max(most, hi)
		}
		return least, most
	default:
		for _, part := range n.parts {
			lo, hi := part.width()
			least, most = min(least+lo, maxWidth), min(most+hi, maxWidth)
		}
		return least, most
	}
}

// firstSet returns the characters that n must start with, if that is plain to see.
func (n *node) firstSet() (set, bool) {
	switch {
	case n.op == opSet:
		return n.set, true
	case n.op == opAnchor && n.anchor == textEnd:
		return nil, true
	case n.op == opAnchor && n.anchor == finalEnd:
		return lineEnds, true
	case n.op == opChoice:
		var all set
		for _, part := range n.parts {
			first, ok := part.firstSet()
			if !ok {
				return nil, false
			}
			all = all.union(first)
		}
		return all, true
	case len(n.parts) == 0 || n.op == opLook || n.op == opRepeat && n.min == 0:
		return nil, false
	}
	return n.parts[0].firstSet()
}

// relax turns a possessive repeat of one set into a plain one where giving
// characters back could not help what follows, so that linear matchers can take it.
func relax(sequence []*node) {
	for i, n := range sequence {
		if n.op != opAtomic || n.parts[0].op != opRepeat || n.parts[0].lazy || n.parts[0].parts[0].op != opSet {
			continue
		}
		repeat := n.parts[0]
		harmless := repeat.min == repeat.max
		if !harmless && i+1 < len(sequence) {
			following, known := sequence[i+1].firstSet()
			harmless = known && len(following.intersect(repeat.parts[0].set)) == 0
		}
		if harmless {
			sequence[i] = repeat
		}
	}
}
