package worksheet

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet/fulcrum"
)

// A draft is a worksheet being compiled. Its slices have an element for each field.
type draft struct {
	*Worksheet
	*loader
	// options are the workbook's with the table's own files, and scripts holds the texts of those.
	options     nicl.Options
	scripts     map[string]string
	definitions []*definition
	registers   []nicl.Register
	info        []nicl.Info
	reach       nicl.Reach
	compiles    bool // its scripts have no error
}

var (
	derivedScript = regexp.MustCompile(`^\[?\s*(CREATE_UID|DERIVE_FROM_SAMPLE_TREE|UPLOAD_DATE)\b`)
	splitScript   = regexp.MustCompile(`\bSPLIT_BY\s*\(\s*'([^'\\]+)'\s*\)`)
	listScript    = regexp.MustCompile(`\bLOV\b`)
)

// compile builds a worksheet as far as its mistakes allow, so as to find them all.
func (l *loader) compile(definitions []*definition) *draft {
	first := definitions[0]
	d := &draft{loader: l, Worksheet: &Worksheet{
		workbook: l.workbook, product: first.cells[columnProduct], table: first.cells[columnTable],
		slots: make(map[string]int, len(definitions)), start: -1, end: -1, location: -1,
	}}
	d.readScripts(definitions)
	for _, definition := range l.joinPeriods(definitions) {
		d.addField(definition)
	}
	for _, definition := range definitions {
		if !slices.Contains(d.files, definition.file) {
			d.files = append(d.files, definition.file)
		}
	}
	d.indexHeaders()
	d.linkQualifiers()
	d.markSampleFinders()
	d.compileScripts()
	d.checkRoles()
	d.compilePeriods()
	d.compileSamples()
	d.compileKey()
	d.findIdleUIDs()
	d.compileFulcrum(definitions)
	d.findLosses()
	d.lintTable()
	return d
}

func (d *draft) addField(def *definition) {
	if slot, repeated := d.slots[def.name()]; repeated {
		earlier := d.definitions[slot]
		if c, differs := def.difference(earlier); differs {
			d.errorf(def.at(c, ""), "the field is already defined at %s:%d, with another %s", earlier.file, earlier.line, columnNames[c])
		} else {
			d.warnf(def.whole(), "the field is already defined at %s:%d, in the same way", earlier.file, earlier.line)
		}
		return
	}
	register := def.register()
	if def.cells[columnType] == "" {
		d.errorf(def.whole(), "the field has no dataType")
	} else if _, err := nicl.ParseType(def.cells[columnType]); err != nil {
		d.errorf(def.at(columnType, ""), "%v", err)
	}
	field := Field{
		Name: register.Name, Type: register.Type.String(), Description: def.cells[columnDescription], Units: def.cells[columnUnits],
		Roles: d.parseRoles(def), Headers: splitList(def.cells[columnCSVHeader]), Codes: d.codesOf(def),
		Derived: true, Create: def.cells[columnCreate], Check: def.cells[columnCheck],
		MissingValues: splitList(def.cells[columnMissingValues]), parses: strings.Contains(def.inAnyPeriod(columnCreate), "PARSE_"),
	}
	for role, same := range map[Role]nicl.Role{RoleStart: nicl.RoleStart, RoleEnd: nicl.RoleEnd, RoleLocation: nicl.RoleLocation} {
		if field.Roles.Has(role) {
			register.Role |= same
		}
	}
	codec := newCodec(&field, register.Type)
	for _, row := range def.rows() {
		field.Derived = field.Derived && derivedScript.MatchString(row.cells[columnCreate])
		d.findSeparator(row, &field, &codec)
		d.lintUncheckedList(row)
	}
	d.slots[field.Name] = len(d.fields)
	d.fields, d.codecs = append(d.fields, field), append(d.codecs, codec)
	d.definitions, d.registers = append(d.definitions, def), append(d.registers, register)
}

// findSeparator notes what a create script splits by, so that a JSON array can be joined for it.
func (d *draft) findSeparator(row *definition, field *Field, codec *codec) {
	script := row.cells[columnCreate]
	split := splitScript.FindStringSubmatch(script)
	if split == nil {
		return
	}
	codec.splitsVariously = codec.splitsVariously || codec.separator != "" && codec.separator != split[1]
	codec.separator = split[1]
	if (codec.number || codec.date) && strings.HasPrefix(strings.TrimLeft(script, "[ "), split[0]) {
		d.warnf(row.at(columnCreate, split[0]), "the cell is read as %s before it is split, so one with several values fails; "+
			"make this field a string", field.Type)
	}
}

func (d *draft) lintUncheckedList(row *definition) {
	scripts := row.cells[columnCreate] + " " + row.cells[columnCheck]
	if row.cells[columnList] != "" && d.options.Functions == nil && !listScript.MatchString(scripts) && !strings.Contains(scripts, "CODE_") {
		d.warnf(row.at(columnList, ""), "no script of this field calls LOV, so nothing checks its list")
	}
}

// register returns the field for the compiler, untyped if its dataType is unknown.
func (d *definition) register() nicl.Register {
	dataType, _ := nicl.ParseType(d.cells[columnType])
	if d.history != nil {
		return nicl.Register{Name: d.name(), Type: dataType, Description: d.cells[columnDescription], History: d.registerHistory()}
	}
	return nicl.Register{
		Name: d.name(), Type: dataType, Description: d.cells[columnDescription],
		Create: d.cells[columnCreate], Check: d.cells[columnCheck], List: d.cells[columnList],
	}
}

// inScript returns the place of a position in one of the field's scripts.
func (d *definition) inScript(p nicl.Position) place {
	row := d.rows()[p.Version]
	if p.Check {
		return row.atOffset(columnCheck, p.Offset)
	}
	return row.atOffset(columnCreate, p.Offset)
}

func (d *draft) compileScripts() {
	frame, diagnostics := nicl.Compile(d.registers, d.options)
	for _, diagnostic := range diagnostics {
		d.diagnosed(d.placeOfDiagnostic(diagnostic), diagnostic)
	}
	if d.compiles = frame != nil; !d.compiles {
		d.info = nicl.Inspect(d.registers, d.options)
		return
	}
	d.info, d.reach = make([]nicl.Info, len(d.fields)), frame.Reach()
	for slot := range d.fields {
		d.info[slot] = frame.Info(slot)
		d.fields[slot].List, d.fields[slot].convertsLate = d.info[slot].MayBeList, d.info[slot].ConvertsLate
	}
	d.frame = compileOnUse(d.registers, d.options)
}

// compileOnUse compiles registers again when their frame is first wanted. Most
// processes use few of a workbook's hundreds of worksheets, and frames that are
// kept slow every garbage collection.
func compileOnUse(registers []nicl.Register, options nicl.Options) func() *nicl.Frame {
	return sync.OnceValue(func() *nicl.Frame {
		frame, _ := nicl.Compile(registers, options)
		return frame
	})
}

// sourcesOf marks the slots, and all that their create scripts read.
func (d *draft) sourcesOf(slots []int) []bool {
	marked := make([]bool, len(d.fields))
	for pending := slices.Clone(slots); len(pending) > 0; pending = pending[1:] {
		if slot := pending[0]; !marked[slot] {
			marked[slot], pending = true, append(pending, d.info[slot].Reads...)
		}
	}
	return marked
}

// slotNamed returns the field that a cell of another names, or -1 with a finding.
func (d *draft) slotNamed(def *definition, c column, name string) int {
	slot, ok := d.slots[name]
	if !ok {
		d.errorf(def.at(c, name), "the table has no field %s%s", name, spell.Hint(name, maps.Keys(d.slots)))
		return -1
	}
	return slot
}

func (d *draft) compileFulcrum(definitions []*definition) {
	var named *definition
	for _, def := range definitions {
		switch form := def.cells[columnFulcrumForm]; {
		case form == "":
		case named == nil:
			d.form, named = form, def
		case form != d.form:
			d.errorf(def.at(columnFulcrumForm, ""), "a table has one form, and line %d names %s", named.line, d.form)
		}
	}
	withPath := slices.IndexFunc(d.definitions, func(def *definition) bool { return def.cells[columnFulcrumPath] != "" })
	switch {
	case named == nil && withPath < 0:
		return
	case named == nil:
		d.warnf(d.definitions[withPath].at(columnFulcrumPath, ""), "no row of the table has a fulcrumForm, so no form feeds it")
	case d.forms[d.form] == nil && withPath < 0:
		d.warnf(named.at(columnFulcrumForm, ""), "forms/ lacks this form and no field has a fulcrumPath, so every field will be blank; "+
			"save the form with: publisher fulcrum forms")
	}
	columns := make([]fulcrum.Column, len(d.fields))
	for slot, def := range d.definitions {
		columns[slot] = fulcrum.Column{Name: def.name(), Path: def.cells[columnFulcrumPath]}
	}
	var problems []fulcrum.Problem
	d.mapping, problems = fulcrum.Compile(columns, d.forms[d.form])
	for _, problem := range problems {
		severity := Error
		if problem.Warning {
			severity = Warning
		}
		d.add(d.definitions[problem.Column].at(columnFulcrumPath, ""), severity, problem.Message)
	}
}
