package worksheet

import (
	"errors"
	"io/fs"
	"path"
	"slices"

	"github.com/niclstream/niclstream/nicl"
)

// LintFile checks only the scripts of one worksheet file or file of functions, and
// asks for no list, role or reference table. A worksheet may use the
// functions.nicl beside it. The error is for a file that the system can't read.
func LintFile(fsys fs.FS, name string) ([]Finding, error) {
	data, err := readAtMost(fsys, name, maxWorkbookBytes)
	if err != nil {
		return nil, err
	}
	l := newLoader(nil)
	l.options = nicl.Options{ScriptsOnly: true}
	if extension(name) == path.Ext(functionsFile) {
		l.readFunctions(source{name, data})
		return l.sorted(), nil
	}
	beside := path.Join(path.Dir(name), functionsFile)
	if functions, err := readAtMost(fsys, beside, maxWorkbookBytes); err == nil {
		l.readFunctions(source{beside, functions})
	} else if !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	for _, group := range groupDefinitions(l.readDefinitions(source{name, data})) {
		l.lintScripts(l.joinPeriods(group))
	}
	return l.sorted(), nil
}

// lintScripts checks one table. NEON's files repeat fields where they merge
// tables, so each repeat is compiled in the place of the one before it.
func (l *loader) lintScripts(definitions []*definition) {
	slots := map[string]int{}
	var versions [][]*definition // of each field
	for _, def := range definitions {
		slot, repeated := slots[def.name()]
		if !repeated {
			slots[def.name()], versions = len(versions), append(versions, []*definition{def})
			continue
		}
		l.warnf(def.whole(), "the field is already defined on line %d", versions[slot][0].line)
		if !slices.ContainsFunc(versions[slot], func(other *definition) bool { return other.cells == def.cells }) {
			versions[slot] = append(versions[slot], def)
		}
	}
	registers := make([]nicl.Register, len(versions))
	for round, more := 0, true; more; round++ {
		more = false
		for slot, field := range versions {
			if round < len(field) {
				registers[slot], more = l.looseRegister(field[round]), more || round+1 < len(field)
			}
		}
		_, diagnostics := nicl.Compile(registers, l.options)
		for _, d := range diagnostics {
			if field := versions[d.Register]; round < len(field) {
				l.diagnosed(field[round].inScript(d.Position), d)
			}
		}
	}
}

// looseRegister returns a field's register, with only a warning if it has no type.
func (l *loader) looseRegister(def *definition) nicl.Register {
	if def.cells[columnType] == "" {
		l.warnf(def.whole(), "the field has no dataType")
	} else if _, err := nicl.ParseType(def.cells[columnType]); err != nil {
		l.warnf(def.at(columnType, ""), "%v", err)
	}
	return def.register()
}
