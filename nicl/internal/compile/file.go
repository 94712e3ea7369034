package compile

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/syntax"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// A script file in another language becomes the first step of the create script of
// each field that it sets, and those scripts take on all that it reads and uses.
// So order, cycles and keys need to know nothing of files. One that sets no field
// only validates, and becomes the first step of the check of the first field that it reads.

// A File is a script in another language, from the folder of a table.
type File struct {
	Name, Text, Table string
	Flat              bool
	Language          *dialect.Language
}

// A file is one that has been compiled.
type file struct {
	*dialect.Script
	// local keeps what it made of the record: a map of the fields that it set, or FALSE if it stopped.
	local int
}

// addFiles comes after the registers' own scripts are compiled, since those tell which fields are lists.
func (f *frame) addFiles(files []File) {
	if len(files) == 0 {
		return
	}
	fields := make([]dialect.Field, len(f.declarations))
	for slot, d := range f.declarations {
		fields[slot] = dialect.Field{Declaration: d, IsList: f.mayBeList(slot, map[int]bool{})}
	}
	setters := map[int]string{}
	for _, source := range files {
		compiled := &file{f.compileFile(source, fields), f.newLocal()}
		for _, p := range compiled.Problems {
			f.diagnoseFile(source.Name, p)
		}
		for _, slot := range slices.Sorted(maps.Keys(compiled.Sets)) {
			if at, other := compiled.Sets[slot], setters[slot]; other != "" {
				message := f.declarations[slot].Name + " is already set by " + other + "; only one file may set a field"
				f.diagnoseFile(source.Name, dialect.Problem{Start: at.Start, End: at.End, Message: message})
			}
			setters[slot] = source.Name
			f.script(slot, false).beginWith(compiled, compiled.creating)
		}
		if len(compiled.Sets) == 0 && len(fields) > 0 {
			f.script(compiled.firstRead(), true).beginWith(compiled, compiled.checking)
		}
	}
}

func (f *frame) diagnoseFile(name string, p dialect.Problem) {
	f.diagnostics = append(f.diagnostics, Diagnostic{Register: noSlot, File: name, Start: p.Start, End: p.End, Warning: p.Warning, Message: p.Message})
}

func (f *frame) mayBeList(slot int, seen map[int]bool) bool {
	if seen[slot] {
		return false
	}
	seen[slot] = true
	result := f.script(slot, false).result
	return result.list || slices.ContainsFunc(result.listLike, func(other int) bool { return f.mayBeList(other, seen) })
}

// compileFile compiles again if the file sets a field whose create script parses or splits a text, which to the file is then a text.
func (f *frame) compileFile(source File, fields []dialect.Field) *dialect.Script {
	unit := dialect.Source{Name: source.Name, Text: source.Text, Table: source.Table, Flat: source.Flat, Fields: fields, Scope: f.scope}
	script := source.Language.Compile(unit)
	unit.Fields = slices.Clone(fields)
	retyped := false
	for slot := range script.Sets {
		if f.facts[slot].ConvertsLate || fields[slot].IsList && strings.Contains(f.script(slot, false).source, "SPLIT_") {
			unit.Fields[slot].Type, unit.Fields[slot].IsList, retyped = value.TypeString, false, true
		}
	}
	if retyped {
		return source.Language.Compile(unit)
	}
	return script
}

func (c *file) firstRead() int {
	if len(c.Reads) == 0 {
		return 0
	}
	return slices.MinFunc(slices.Sorted(maps.Keys(c.Reads)), func(a, b int) int { return cmp.Compare(c.Reads[a].Start, c.Reads[b].Start) })
}

// beginWith makes a file the first step of the script.
func (s *script) beginWith(c *file, step eval.Expr) {
	var reads []read
	for _, slot := range slices.Sorted(maps.Keys(c.Reads)) {
		if at := c.Reads[slot]; c.Sets[slot] == nil {
			reads = append(reads, read{on: s.script(slot, false), span: syntax.Span{Start: at.Start, End: at.End}, file: c.Name})
		} else {
			s.cellsRead = append(s.cellsRead, slot)
		}
	}
	s.reads, s.uses = slices.Concat(s.reads, reads), s.uses|c.Uses
	for i, skip := range s.skips {
		s.skips[i].reads, s.skips[i].uses = slices.Concat(skip.reads, reads), skip.uses|c.Uses
	}
	if c.MaySkip {
		s.skips = append(s.skips, skipSoFar{uses: c.Uses, reads: reads})
	}
	register, facts := &s.program.Registers[s.slot], &s.facts[s.slot]
	if s.check {
		register.Check.Precede(eval.Step{Eval: step, Source: c.Name})
		return
	}
	register.Create.Precede(eval.Step{Eval: step, Source: c.Name})
	facts.Calls = append(facts.Calls, c.Text)
	facts.IgnoresCell = facts.IgnoresCell || c.Reads[s.slot] == nil
}

// run runs the file and reports its rejections. It returns why the file stopped, unless another field now reports that.
func (c *file) run(m *eval.Machine) error {
	var result dialect.Result
	m.Locals[c.local] = value.Bool(false)
	m.RunFile(c.Name, c.Uses, func() { result = c.Run(m) })
	for _, rejection := range result.Rejections {
		if rejection.Field == dialect.NoField {
			rejection.Field = m.Slot()
		}
		m.Blame(rejection.Field, rejection.Fault)
	}
	fault, failed := errors.AsType[*eval.Fault](result.Err)
	switch {
	case result.Err == nil:
		m.Locals[c.local] = result.Fields
	case failed && c.Sets[result.Setting] != nil && result.Setting != m.Slot():
		m.Refuse(result.Setting, fault)
		return eval.ErrUnavailable
	}
	return result.Err
}

func (c *file) creating(m *eval.Machine, in value.Value) (value.Value, error) {
	if m.Locals[c.local].IsVoid() {
		if err := c.run(m); err != nil {
			return value.Void, err
		}
	}
	fields := m.Locals[c.local]
	if fields.Kind() != value.KindMap {
		return value.Void, eval.ErrUnavailable
	}
	if v, isSet := fields.Get(m.Field()); isSet {
		return m.Restart(v)
	}
	return in, nil
}

// checking leaves the field's own check to run whatever the file finds, since the field is only its host.
func (c *file) checking(m *eval.Machine, in value.Value) (value.Value, error) {
	err := c.run(m)
	if fault, failed := errors.AsType[*eval.Fault](err); failed {
		m.Blame(m.Slot(), fault)
	} else if errors.Is(err, eval.ErrSkipRow) {
		return value.Void, err
	}
	return in, nil
}
