package compile

import (
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/syntax"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// RowCall is a call that reads other rows, and where it stands.
type RowCall struct {
	eval.RowCall
	Check      bool
	Start, End int
}

// Skip is a call of SKIP, and what decides whether a row gets there.
type Skip struct {
	Uses       eval.Uses
	Check      bool
	Start, End int
}

func (p *preparation) ReadRows(call eval.RowCall) int {
	at, facts := p.place(p.call.Span), &p.facts[p.slot]
	facts.RowCalls = append(facts.RowCalls, RowCall{call, p.check, at.Start, at.End})
	return len(facts.RowCalls) - 1
}

func (s *script) nameArgument(n syntax.Node) code {
	name, ok := s.fieldName(n)
	if !ok {
		name = s.name() // so that the function finds nothing more to report
	}
	c := unknown()
	c.constant, c.value = true, value.Text(name)
	return c
}

// skipSoFar is what a script had used and read when it came to a SKIP. What follows can't decide the skip.
type skipSoFar struct {
	span     syntax.Span
	uses     eval.Uses
	reads    []read
	readsAny bool
}

func (s *script) noteSkip(at syntax.Span) {
	s.skips = append(s.skips, skipSoFar{s.place(at), s.uses, s.reads, s.readsAny})
}

// summariseChecksAndSkips comes after all create scripts are summarised.
func (f *frame) summariseChecksAndSkips(everyUse eval.Uses) {
	for _, s := range f.scripts {
		facts := &f.facts[s.slot]
		if s.check {
			for _, read := range s.reads {
				facts.CheckReads = append(facts.CheckReads, read.on.slot)
			}
		}
		for _, skip := range s.skips {
			if s.check { // A check runs only if its field was created.
				skip.uses |= facts.Uses
			}
			if skip.readsAny {
				skip.uses |= everyUse
			}
			for _, read := range skip.reads {
				skip.uses |= f.facts[read.on.slot].Uses | read.on.uses
			}
			facts.Skips = append(facts.Skips, Skip{skip.uses, s.check, skip.span.Start, skip.span.End})
		}
	}
}
