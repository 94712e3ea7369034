package compile

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/library"
	"github.com/niclstream/niclstream/nicl/internal/syntax"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// fileMovers are the functions that work only inside NEON's own storage.
var fileMovers = []string{"GROUP_BY_SAMPLE", "TO_DATA_FRAME_COLUMN", "S3_DATA_FRAME_URL", "BOLD_FILE_LOAD", "NEON_FILE_COPY"}

// resolve compiles a bare name: a bound name, else a register, else an assigned name, else a function.
func (s *script) resolve(n *syntax.Name, ctx context) code {
	if b, ok := s.bound[n.Text]; ok {
		return local(b)
	}
	if slot, ok := s.program.Slots[n.Text]; ok {
		return s.register(slot, n.Span)
	}
	if a, ok := s.assigned[n.Text]; ok {
		return s.readAssigned(n, a)
	}
	if s.defining != nil && s.isBuiltin(n.Text) && needsArguments(library.Lookup(n.Text)) {
		// A workbook may have a field that is older than the function of its name.
		s.warnf(n.Span, "%s has no arguments here, so it must be a field wherever this is used", n.Text)
		return unknown()
	}
	if s.isFunction(n.Text) {
		return s.call(&syntax.Call{Span: n.Span, Name: *n}, ctx)
	}
	return s.unknownName(n)
}

// needsArguments reports whether @ alone is too little for a function.
func needsArguments(f *eval.Func) bool {
	fixed := len(f.Params)
	if f.IsVariadic() {
		fixed--
	}
	return fixed > 1 || fixed == 1 && f.Implied == eval.Never
}

func (s *script) isFunction(name string) bool {
	return s.function(name) != nil || library.Lookup(name) != nil || slices.Contains(fileMovers, name)
}

func (s *script) unknownName(n *syntax.Name) code {
	upper := syntax.IsUpper(n.Text)
	switch {
	case s.defining != nil && upper:
		s.warnf(n.Span, "%s is no function, so it must be a field wherever this is used%s", n.Text, spell.Hint(n.Text, s.functionNames()))
	case s.defining != nil: // it may be a field of the worksheets that use the function
	case upper:
		asText := "; if it is text, write '" + n.Text + "'"
		s.errorf(n.Span, "unknown function %s%s", n.Text, cmp.Or(foreignHint(n.Text), s.hint(n.Text, s.functionNames(), s.valueNames()), asText))
	default:
		hint := s.hint(n.Text, s.valueNames(), s.functionNames())
		miscased := s.isMiscased(n.Text)
		if miscased {
			hint = "; did you mean " + strings.ToUpper(n.Text) + "?"
		}
		s.report(n.Span, Diagnostic{Warning: true, Futile: miscased, Message: fmt.Sprintf("unknown name %s, which is always blank%s", n.Text, hint)})
		c := unknown()
		c.isUnknown = true
		return c
	}
	return unknown()
}

// hint suggests a near name from the first source that has one.
func (s *script) hint(name string, sources ...iter.Seq[string]) string {
	for _, names := range sources {
		if len(s.reported) >= maxDiagnostics {
			break
		}
		if hint := spell.Hint(name, names); hint != "" {
			return hint
		}
	}
	return ""
}

func (s *script) valueNames() iter.Seq[string] {
	return concat(maps.Keys(s.bound), maps.Keys(s.program.Slots), maps.Keys(s.assigned))
}

func (s *script) functionNames() iter.Seq[string] {
	return concat(maps.Keys(s.functions.byName), library.Names())
}

func concat(sources ...iter.Seq[string]) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, names := range sources {
			for name := range names {
				if !yield(name) {
					return
				}
			}
		}
	}
}

func (s *script) register(slot int, at syntax.Span) code {
	c := code{shape: ofKind(s.declarations[slot].Type.Kind()), isRead: true}
	c.slot = slot
	if slot != s.slot || s.check {
		c.listLike = []int{slot}
		s.dependOn(s.script(slot, false), at)
	} else if s.defining == nil {
		c.kind, s.readsCell = s.initial.kind, true
	}
	c.eval = func(m *eval.Machine, _ value.Value) (value.Value, error) { return m.Read(slot) }
	return c
}

func (s *script) dependOn(other *script, at syntax.Span) {
	if !slices.ContainsFunc(s.reads, func(r read) bool { return r.on == other }) {
		s.reads = append(s.reads, read{on: other, span: s.place(at)})
	}
}

func local(b binding) code {
	return code{shape: b.shape, eval: func(m *eval.Machine, _ value.Value) (value.Value, error) { return m.Locals[b.local], nil }}
}

func (s *script) bind(n *syntax.Bind, ctx context) code {
	x := s.operand(n.X, ctx)
	b, rebound := s.bound[n.Name.Text]
	if rebound {
		b.shape = b.shape.or(x.shape)
	} else {
		b = binding{local: s.newLocal(), shape: x.shape}
		if _, isField := s.program.Slots[n.Name.Text]; isField {
			s.warnf(n.Name.Span, "this hides the field %s for the rest of the script, and does not change it", n.Name.Text)
		}
	}
	if s.bound == nil {
		s.bound = map[string]binding{}
	}
	s.bound[n.Name.Text] = b
	return store(x, b.local)
}

func store(x code, local int) code {
	return code{shape: x.shape, eval: func(m *eval.Machine, in value.Value) (value.Value, error) {
		v, err := x.eval(m, in)
		m.Locals[local] = v
		return v, err
	}}
}

func (s *script) declareAssigned(name syntax.Name) {
	earlier, repeated := s.assigned[name.Text]
	switch _, isField := s.program.Slots[name.Text]; {
	case isField:
		hint := ""
		if strings.HasPrefix(strings.TrimSpace(s.source[name.End:]), "<-") {
			hint = "; to compare it with a negative number, write < - with a space"
		}
		s.errorf(name.Span, "%s is a field, which only its own create script gives a value%s", name.Text, hint)
	case !repeated:
		s.assigned[name.Text] = assignment{owner: s, local: s.newLocal()}
	case earlier.owner != s:
		s.errorf(name.Span, "%s is already assigned in a script of %s", name.Text, earlier.owner.name())
	}
}

func (s *script) assign(n *syntax.Assign, ctx context) code {
	x := s.operand(n.X, ctx)
	if s.defining != nil {
		return s.errorf(n.Name.Span, "a function cannot assign with <-; bind a name with -> instead")
	}
	a, ok := s.assigned[n.Name.Text]
	if !ok {
		return x
	}
	return store(x, a.local)
}

func (s *script) readAssigned(n *syntax.Name, a assignment) code {
	c := local(binding{local: a.local, shape: shape{kind: value.KindAny, slot: noSlot, list: true}})
	owner, ownerChecks := a.owner.slot, a.owner.check
	switch {
	case a.owner == s:
		return c
	case ownerChecks && !s.check:
		return s.errorf(n.Span, "%s is assigned in the check of %s, which runs after every create script", n.Text, a.owner.name())
	}
	s.dependOn(a.owner, n.Span)
	local := a.local
	c.eval = func(m *eval.Machine, _ value.Value) (v value.Value, err error) {
		if ownerChecks {
			err = m.AwaitCheck(owner)
		} else {
			_, err = m.Read(owner)
		}
		return m.Locals[local], err
	}
	return c
}
