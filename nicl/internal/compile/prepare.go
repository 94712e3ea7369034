package compile

import (
	"errors"
	"fmt"
	"slices"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/syntax"
)

// preparation is the compiler as a built-in function sees it.
type preparation struct {
	*script
	call   *syntax.Call
	nodes  []syntax.Node
	ctx    context
	sample string
	// location is the slot that ReadLocation found.
	location int
}

func (p *preparation) prepare(site *eval.Site) (code, bool) {
	f := site.Func
	run, validator := f.Run, f.Validator
	reach, notes := p.scope.Reach, p.scope.Reach.Notes
	var err error
	switch {
	case f.Prepare != nil:
		run, err = f.Prepare(site)
	case f.PrepareValidator != nil:
		validator, err = f.PrepareValidator(site)
	}
	reach.Locations = reach.Locations || f.Uses&eval.UsesLocations != 0
	if f.Uses&eval.UsesTables != 0 && reach.Notes == notes { // It has not said which.
		reach.NoteAll(eval.SharedList, eval.SharedTable, eval.SharedPolygons)
	}
	switch argErr, inArgument := errors.AsType[*eval.ArgError](err); {
	case inArgument:
		p.errorf(p.nodes[argErr.Index].Extent(), "%s: %v", site.Name, err)
	case err != nil:
		p.errorf(p.call.Span, "%s: %v", site.Name, err)
	case validator != nil:
		return validate(site, validator), true
	default:
		return invoke(site, run, p.sharedCall(site, run)), true
	}
	return code{}, false
}

func (p *preparation) Scope() *eval.Scope               { return p.scope }
func (p *preparation) Self() *eval.Declaration          { return &p.declarations[p.slot] }
func (p *preparation) Declarations() []eval.Declaration { return p.declarations }
func (p *preparation) ReadAny()                         { p.readsAny = true }

func (p *preparation) Warn(format string, args ...any) {
	if p.defining == nil {
		p.diagnose(p.call.Span, true, fmt.Sprintf(format, args...))
	}
}

func (p *preparation) Read(name string) (int, bool) {
	if p.defining != nil {
		return p.slot, true // it may be a field wherever the function is used
	}
	slot, ok := p.program.Slots[name]
	if ok {
		p.register(slot, p.call.Span)
	}
	return slot, ok
}

func (p *preparation) ReadLocation() (int, bool) {
	slot := slices.IndexFunc(p.declarations, func(d eval.Declaration) bool { return d.Role&eval.RoleLocation != 0 })
	if slot >= 0 {
		p.register(slot, p.call.Span)
	}
	p.location = slot
	return slot, slot >= 0
}

func (p *preparation) ReadNeeds() {
	at := p.place(p.call.Span)
	p.readsNeeds = &at
}

func (p *preparation) UseSamples(use eval.SampleUse) error {
	facts := &p.facts[p.slot]
	if use == eval.RefersToSample {
		facts.Refers, p.sample = true, p.call.Name.Text
		return nil
	}
	switch {
	case p.ctx.conditional:
		return errors.New("it cannot stand under or in a condition, because the samples of a table must be known before any record is read; a blank passes it anyway")
	case facts.Sample != eval.NoSample && facts.Sample != use:
		return errors.New("a field can have only one of EXISTS, DOES_NOT_EXIST and MIGHT_EXIST")
	case p.check && p.ctx.in.slot != p.slot:
		p.warnf(p.call.Span, "a sample is the field's own value, which a check never changes; make the change in the create script")
	}
	facts.Sample = use
	return nil
}

func (p *preparation) NameClasses(classes []string) { p.nameClasses(p.call.Span, classes) }

func (s *script) nameClasses(at syntax.Span, classes []string) {
	at = s.place(at)
	for _, name := range classes {
		s.facts[s.slot].Classes = append(s.facts[s.slot].Classes, Class{Name: name, Check: s.check, Start: at.Start, End: at.End})
	}
}
