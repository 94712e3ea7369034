package compile

import (
	"cmp"
	"slices"

	"github.com/niclstream/niclstream/internal/period"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/syntax"
)

// A register with a history still has one create script and one check. Each is
// compiled once for every version, and what is learnt of it is the union of what
// they do. Positions count through the versions as if they stood one after
// another, with one byte between them.

// A version is the text of a script in one period.
type version struct {
	source string
	tree   *syntax.Block
	offset int
}

func startSlot(declarations []eval.Declaration) int {
	for _, role := range [...]eval.Role{eval.RoleStart, eval.RoleEnd} {
		if slot := slices.IndexFunc(declarations, func(d eval.Declaration) bool { return d.Role&role != 0 }); slot >= 0 {
			return slot
		}
	}
	return noSlot
}

func (s *script) isDated() bool { return len(s.declarations[s.slot].Versions) > 0 }

// parseVersions is parse for a register with a history.
func (s *script) parseVersions() {
	offset := 0
	for _, declared := range s.declarations[s.slot].Versions {
		source := declared.Create
		if s.check {
			source = declared.Check
		}
		s.source, s.offset = withoutNA(source), offset
		s.parse()
		s.versions = append(s.versions, version{s.source, s.tree, offset})
		offset += len(source) + 1
	}
	s.offset = 0
}

func (v version) hasStatements() bool { return len(v.tree.Statements) > 0 }

// compileVersions is compile for a register with a history.
func (s *script) compileVersions() {
	register, facts := &s.program.Registers[s.slot], &s.facts[s.slot]
	compiled := &register.Create
	if s.check {
		compiled = &register.Check
	}
	union := summary{result: ofKind(s.declarations[s.slot].Type.Kind()), ignoresCell: true}
	scripts := make([]eval.DatedScript, len(s.versions))
	for i := range s.versions {
		*compiled = eval.Script{}
		s.compileVersion(i)
		scripts[i] = eval.DatedScript{Script: *compiled, ConvertsFirst: !s.check && !facts.ConvertsLate}
		union.add(s, s.versions[i])
	}
	union.restore(s)
	for i := range scripts {
		scripts[i].ConvertsFirst = scripts[i].ConvertsFirst && union.convertsLate
	}
	if first := slices.IndexFunc(s.versions, version.hasStatements); first >= 0 && (s.check || !s.isTimeless()) {
		*compiled = eval.Dated(scripts)
		at := s.versions[first].offset
		s.readStart(syntax.Span{Start: at, End: at})
	}
	if s.check {
		s.lintSampleUses()
	}
}

// compileVersion compiles one version as if the script had no other.
func (s *script) compileVersion(i int) {
	own, facts := &s.declarations[s.slot], &s.facts[s.slot]
	s.source, s.tree, s.offset = s.versions[i].source, s.versions[i].tree, s.versions[i].offset
	s.bound, s.nodes, s.reads, s.uses = nil, 0, nil, 0
	s.readsAny, s.readsCell, s.blanksCell = false, false, false
	own.List, facts.Sample = own.Versions[i].List, eval.NoSample
	if s.check {
		facts.Sample = s.script(s.slot, false).sampleUses[i]
	} else {
		facts.ConvertsLate, s.program.Registers[s.slot].ConvertsLate = false, false
	}
	s.compile()
	s.sampleUses = append(s.sampleUses, facts.Sample)
}

// A summary is the union of what the versions of a script do.
type summary struct {
	result                                         shape
	reads                                          []read
	uses                                           eval.Uses
	readsAny, convertsLate, ignoresCell, namesVoid bool
}

func (u *summary) add(s *script, v version) {
	facts := &s.facts[s.slot]
	u.result, u.reads, u.uses = u.result.or(s.result), append(u.reads, s.reads...), u.uses|s.uses
	u.readsAny = u.readsAny || s.readsAny
	if !s.check && v.hasStatements() {
		u.convertsLate, u.namesVoid = u.convertsLate || facts.ConvertsLate, u.namesVoid || facts.NamesVoid
		u.ignoresCell = u.ignoresCell && facts.IgnoresCell
	}
}

func (u *summary) restore(s *script) {
	s.result, s.reads, s.uses, s.readsAny, s.offset = u.result, u.reads, u.uses, u.readsAny, 0
	// Lint of other scripts must not take one period's list for the only one.
	own, facts := &s.declarations[s.slot], &s.facts[s.slot]
	if !own.HasOneList() {
		own.List = ""
	}
	if !s.check {
		facts.ConvertsLate, s.program.Registers[s.slot].ConvertsLate = u.convertsLate, u.convertsLate
		facts.IgnoresCell, facts.NamesVoid = u.ignoresCell && s.hasStatements(), u.namesVoid
	}
}

// isTimeless reports whether the script is the same at all times, and so needs no start.
func (s *script) isTimeless() bool {
	own := &s.declarations[s.slot]
	var periods []period.Period
	for i, v := range s.versions {
		if v.source != s.source {
			return false
		}
		periods = append(periods, own.Versions[i].Period)
	}
	return period.Join(periods...).IsAlways() && own.HasOneList()
}

// hasStatements reports whether the script does anything, in any period.
func (s *script) hasStatements() bool {
	return len(s.tree.Statements) > 0 || slices.ContainsFunc(s.versions, version.hasStatements)
}

// readStart makes the script depend on the start, as do its calls of SKIP.
func (s *script) readStart(at syntax.Span) {
	if s.program.Start == noSlot || s.program.Start == s.slot && !s.check {
		return
	}
	start := s.script(s.program.Start, false)
	s.dependOn(start, at)
	for i := range s.skips {
		s.skips[i].reads = append(slices.Clip(s.skips[i].reads), read{on: start})
	}
}

// ReadStart says that the script reads the record's start.
func (p *preparation) ReadStart() {
	if p.defining == nil && p.program.Start != noSlot {
		p.register(p.program.Start, p.call.Span)
	}
}

// UseDates leaves a create script free of the start, since its uses of dated values are judged later.
func (p *preparation) UseDates() {
	if p.check {
		p.ReadStart()
	}
}

var sampleFunctions = map[eval.SampleUse]string{
	eval.NeedsSample: "EXISTS", eval.MakesSample: "DOES_NOT_EXIST", eval.SharesSample: "MIGHT_EXIST",
}

// lintSampleUses refuses a register whose versions do different things with samples.
func (s *script) lintSampleUses() {
	first := slices.IndexFunc(s.sampleUses, func(use eval.SampleUse) bool { return use != eval.NoSample })
	if first < 0 {
		return
	}
	want := s.sampleUses[first]
	s.facts[s.slot].Sample = want
	if s.failed || s.script(s.slot, false).failed {
		return // A script with an error may hide its use.
	}
	for i, use := range s.sampleUses {
		if at := s.versions[i].offset; use != want {
			s.errorf(syntax.Span{Start: at, End: at}, "the field has %s %s, and here it has %s; its sample function must be the same in all periods",
				sampleFunctions[want], s.declarations[s.slot].Versions[first].Period, cmp.Or(sampleFunctions[use], "none"))
		}
	}
}
