package pattern

import (
	"errors"
	"regexp/syntax"
	"slices"
	"sync/atomic"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

// Meter counts the work of matching, and ends it with an error.
type Meter interface {
	Spend(steps int) error
}

// ErrChoices ends a match that would take too much memory.
const ErrChoices value.LimitError = "the pattern exceeds the limit of 1,048,576 open choices on this text"

// costly is a spent budget, with the likely reason.
type costly struct{ error }

func (c *costly) Error() string {
	return "the pattern backtracks too much on this text: " + c.error.Error()
}
func (c *costly) Unwrap() error { return c.error }

// Pattern is a compiled pattern. It is safe for concurrent use.
type Pattern struct {
	translation
	program           *program
	groups, intervals int
	names             map[string]int
	found, whole      linear
	// size is the number of instructions that Go's regexp may run at each byte.
	size int
	// uses counts the first matches. A table is worth its making only for a pattern that is used again and again.
	uses atomic.Int32
}

// tableAfter is the number of uses after which a pattern gets its tables.
const tableAfter = 64

// Compile parses a pattern by Java's rules.
func Compile(source string) (*Pattern, error) {
	tree, parsed := parse(source)
	if parsed.err != nil {
		return nil, parsed.err
	}
	program, ok := newProgram(tree, parsed.groups)
	if !ok {
		return nil, errors.New("bad pattern: with its counts written out, it exceeds the limit of 20,000 parts")
	}
	p := &Pattern{program: program, groups: parsed.groups, intervals: parsed.intervals, names: parsed.names}
	if translated := p.translate(nil, tree); !p.failed {
		p.prepareLinear(string(translated))
	}
	return p, nil
}

func (p *Pattern) prepareLinear(source string) {
	whole := `\A(?:` + source + `)\z`
	parsed, err := syntax.Parse(whole, syntax.Perl)
	if err != nil {
		p.failed = true // its counts are beyond Go's
		return
	}
	p.size = sizeOf(parsed)
	p.found, p.whole = newLinear(source), newLinear(whole)
}

func sizeOf(re *syntax.Regexp) int {
	size := 1
	if re.Op == syntax.OpLiteral {
		size = len(re.Rune)
	}
	for _, sub := range re.Sub {
		size += sizeOf(sub)
	}
	if re.Op == syntax.OpRepeat {
		size *= max(re.Min, re.Max, 1)
	}
	return size
}

// Steps is the price of compiling the pattern, which counts can make far larger than its text.
func (p *Pattern) Steps() int { return 10*(p.program.work+p.size) + 20*p.intervals }

// Groups counts the capturing groups.
func (p *Pattern) Groups() int { return p.groups }

// GroupIndex returns the number of a named group, or -1.
func (p *Pattern) GroupIndex(name string) int {
	if group, ok := p.names[name]; ok {
		return group
	}
	return -1
}

// GroupName returns the name of a group, or "".
func (p *Pattern) GroupName(group int) string {
	for name, named := range p.names {
		if named == group {
			return name
		}
	}
	return ""
}

// Find reports whether the pattern is found anywhere in s.
func (p *Pattern) Find(s string, meter Meter) (bool, error) {
	if p.isLinear(s) {
		return p.matchLinear(&p.found, s, meter)
	}
	b := p.program.start(s, meter)
	found := b.find(0)
	return found, b.finish()
}

// Match reports whether the pattern matches the whole of s.
func (p *Pattern) Match(s string, meter Meter) (bool, error) {
	if p.isLinear(s) {
		return p.matchLinear(&p.whole, s, meter)
	}
	b := p.program.start(s, meter)
	_, matched := b.run(0, 0, len(s))
	return matched, b.finish()
}

// instructionsPerStep prices Go's regexp, few of whose instructions are live at any one byte.
const instructionsPerStep = 32

// matchLinear charges the same whichever matcher runs, so that an outcome never depends on earlier records.
func (p *Pattern) matchLinear(l *linear, s string, meter Meter) (bool, error) {
	if err := meter.Spend(int(min(int64(len(s))*int64(p.size)/instructionsPerStep, 1<<30))); err != nil {
		return false, err
	}
	if p.uses.Load() < tableAfter {
		p.uses.Add(1)
	} else if t := l.table(); t != nil {
		if matched, ok := t.match(s); ok {
			return matched, nil
		}
	}
	return l.regexp().MatchString(s), nil
}

// FindAll returns the first n matches, or all if n is negative, as Java finds
// them. Each holds the byte offsets of the match and then of each group, with
// -1 for a group that took no part.
func (p *Pattern) FindAll(s string, n int, meter Meter) ([][]int, error) {
	var matches [][]int
	b := p.program.start(s, meter)
	for from := 0; len(matches) != n && b.find(from); {
		match := slices.Clone(b.saved[:p.program.groupSlots])
		matches = append(matches, match)
		b.retreat(0)
		b.unpaid += 2 * len(match)
		if from, b.lastEnd = match[1], match[1]; match[0] == match[1] {
			from += b.widthAt(from)
		}
	}
	return matches, b.finish()
}
