package ctl

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// A port is one of the two records of the transform.
type port uint8

// Old scripts write $0 for both, which is the output wherever it is changed.
const (
	noPort port = iota
	inputPort
	outputPort
	eitherPort
)

// wholeRecord is the slot of an expression that is all of a port's record.
const wholeRecord = -1

// ports holds the two records. A field of the input is read when it is first wanted, and
// $out.0.* = $in.0.* only notes that the output mirrors the input. So a script
// depends on just the fields that it names, and sets just those that it changes.
type ports struct {
	in, out *container
	// loaded marks the fields of the input that have been read, and assigned those of the output that hold their own value.
	loaded, assigned []bool
	mirrors          bool
	// places has the first mention of each field of the input.
	places map[int]*dialect.Token
}

func newPorts(input, output *dataType, places map[int]*dialect.Token) ports {
	return ports{
		in:     &container{layout: input, items: make([]datum, len(input.fields))},
		out:    &container{layout: output, items: make([]datum, len(output.fields))},
		loaded: make([]bool, len(input.fields)), assigned: make([]bool, len(output.fields)), places: places,
	}
}

func (p *parser) declarePorts() {
	p.input = &dataType{name: cmp.Or(p.Table, "record"), fields: []field{}}
	for _, f := range p.Fields {
		p.input.fields = append(p.input.fields, field{f.Name, cmp.Or(f.Description, f.Name), typeOfField(f)})
	}
	p.output = &dataType{name: p.input.name, fields: slices.Clone(p.input.fields)}
}

// field reads field i of a record.
func (s *state) field(record *container, i int) datum {
	switch {
	case record == s.in && !s.loaded[i]:
		v := s.Input(i)
		record.items[i] = s.imported(s.places[i].As(eval.RuleDataType), record.layout.fields[i].dataType, v)
		s.loaded[i] = !s.Stopped()
	case record == s.out && !s.assigned[i] && s.mirrors && i < len(s.loaded):
		d := s.field(s.in, i)
		if d.ref == nil {
			return d
		}
		// The caller may change a container, which must then be the output's own.
		record.items[i], s.assigned[i] = s.clone(s.places[i], d), true
	case i >= len(record.items):
		return null // A case has since given the output another field.
	}
	return record.items[i]
}

// fieldPlace returns where field i of a record is kept, in order to change it.
func (s *state) fieldPlace(record *container, i int) *datum {
	if record == s.out {
		if s.places[i] != nil {
			record.items[i] = s.field(record, i)
		}
		s.assigned[i] = true
	}
	if missing := i + 1 - len(record.items); missing > 0 {
		record.items = append(record.items, make([]datum, missing)...)
	}
	return &record.items[i]
}

// settingField has a failure reported on the field of the output that is being worked out.
func (s *state) settingField(target expr) {
	if target.port == outputPort && target.slot < len(s.loaded) && !s.Stopped() {
		s.Setting = target.slot
	}
}

// emit sets the fields. In a workbook, one that was not assigned keeps its cell.
func (s *state) emit(mode dialect.Mode) {
	for i, f := range s.out.layout.fields {
		if s.assigned[i] || mode == dialect.Case && !s.HasValue {
			s.Output(f.name, s.exported(f.dataType, s.field(s.out, i)))
		}
	}
}

func (p *parser) refusePort(at *dialect.Token, port string) {
	p.Refuse(at, port, "a script has only port 0, its table's row; to leave a row out, return SKIP")
}

// portReference parses $in.0, $out.0, $0, $table or $field, and the * or number that may be part of its token.
func (p *parser) portReference(at *dialect.Token) expr {
	parts, side := strings.Split(at.Text[1:], "."), eitherPort
	if named := map[string]port{"in": inputPort, "out": outputPort}[parts[0]]; named != noPort && len(parts) > 1 {
		parts, side = parts[1:], named
	}
	_, isField := p.Slot(parts[0])
	switch _, notNumber := strconv.Atoi(parts[0]); {
	case parts[0] == "0" || parts[0] == p.Table && !isField:
		parts = parts[1:]
	case notNumber == nil:
		p.refusePort(at, "port "+parts[0]+", in "+at.Text+",")
	case side != eitherPort || len(parts) > 1:
		return p.errorf(at, "%s names no port; write $in.0 or $out.0", at.Text)
	}
	e := p.portRecord(at, side)
	if len(parts) > 0 {
		return p.fieldOf(e, at.As(parts[0]))
	}
	return e
}

func (p *parser) portRecord(at *dialect.Token, side port) expr {
	if side == outputPort {
		return expr{dataType: p.output, at: at, port: side, slot: wholeRecord, eval: func(s *state) datum { return s.out.datum() }}
	}
	return expr{dataType: p.input, at: at, port: side, slot: wholeRecord, eval: func(s *state) datum { return s.in.datum() }}
}

func (e expr) isPort() bool { return e.port != noPort && e.slot == wholeRecord }

// changed returns a record that is about to be changed, which for $0 is the output.
func (p *parser) changed(record expr) expr {
	if record.isPort() && record.port == eitherPort {
		return p.portRecord(record.at, outputPort)
	}
	return record
}

// fieldOf compiles a record's field, given by name or number, or * for all.
func (p *parser) fieldOf(record expr, name *dialect.Token) expr {
	if p.atAssignment() {
		record = p.changed(record)
	}
	if name.Text == "*" {
		return record
	}
	i := record.fieldIndex(name.Text)
	if number, err := strconv.Atoi(name.Text); err == nil && i < 0 && number < len(record.fields) {
		i = number
	}
	if i < 0 && record.dataType == p.output && p.Mode != dialect.File && p.At("=") {
		i, p.output.fields = len(p.output.fields), append(p.output.fields, field{name.Text, name.Text, nullType})
	}
	if i < 0 {
		return p.errorf(name, "there is no field %s%s", name.Text, p.Hint(name.Text, record.fieldNames))
	}
	e := expr{dataType: record.fields[i].dataType, at: record.at, root: record.root, port: record.port, slot: record.slot}
	if record.isPort() {
		e.slot = i
	}
	if record.port != outputPort || !p.At("=") {
		p.readField(record, i)
	}
	e.eval = func(s *state) datum {
		if c := s.container(record.at, record); c != nil {
			return s.field(c, i)
		}
		return null
	}
	e.locate = func(s *state) *datum {
		if c := s.container(record.at, record); c != nil {
			return s.fieldPlace(c, i)
		}
		return nil
	}
	return e
}

// retyped lets a field of the output take what is assigned to it, where CTL's type for it is only a guess:
// a field that a case has made up, and one of a worksheet that is given another type of number.
func (p *parser) retyped(target, source expr) expr {
	if target.port != outputPort || target.slot == wholeRecord || target.dataType != p.output.fields[target.slot].dataType {
		return target
	}
	if t := common(target.dataType, source.dataType); t != nil && target.slot >= len(p.Fields) {
		target.dataType, p.output.fields[target.slot].dataType = t, t
	} else if p.Mode == dialect.File && target.isWhole() && source.isWhole() || target.dataType == numberType && source.isNumeric() {
		target.dataType = source.dataType
	}
	return target
}

// readField notes that field i of a record may be read. That of the output may mirror the input's.
func (p *parser) readField(record expr, i int) {
	if record.isPort() && i < len(p.Fields) {
		p.Read(record.at, i)
	}
}

func (p *parser) setField(record expr, i int) {
	switch {
	case record.port == inputPort || record.port == eitherPort:
		p.Errorf(record.at, "the input cannot be changed; change $out.0, or a copy in a variable")
	case record.port == outputPort && i < len(p.Fields):
		p.Set(record.at, i)
	}
	p.noteChange(record.at, record.root)
}

// useRecord notes that every field may be read, if e is a port's record.
func (p *parser) useRecord(e expr) {
	for i := range e.fields {
		p.readField(e, i)
	}
}

// change notes that e, or any part of it, may be changed.
func (p *parser) change(e expr) {
	if !e.isPort() {
		p.setField(e, e.slot)
		return
	}
	for i := range e.fields {
		p.setField(e, i)
	}
}

func (p *parser) tableType(name string) *dataType {
	if p.tables[name] == nil {
		p.Scope.Reach.Note(eval.SharedTable, name)
		p.tables[name] = &dataType{name: "reference/" + name, fields: []field{}}
		for _, column := range p.Scope.Tables[name].Columns {
			p.tables[name].fields = append(p.tables[name].fields, field{column, column, stringType})
		}
	}
	return p.tables[name]
}

// lookup parses lookup(table).get(key…), .count(key…) and .next().
func (p *parser) lookup(at *dialect.Token) expr {
	p.Expect("(")
	name := p.ExpectKind(dialect.Word, "the name of a table in reference/")
	p.Expect(")")
	p.Expect(".")
	if !p.At("get", "count", "next") {
		p.Expected("get, count or next")
	}
	method, keys := p.Next().Text, p.arguments()
	p.Uses |= eval.UsesTables
	p.Scope.Reach.Note(eval.SharedTable, name.Text)
	table := p.Scope.Tables[name.Text]
	switch {
	case table == nil:
		return p.errorf(name, "the workbook has no reference/%s.csv%s", name.Text, p.Hint(name.Text, maps.Keys(p.Scope.Tables)))
	case (method == "next") != (len(keys) == 0) || len(keys) > len(table.Columns):
		return p.errorf(at, "get and count take a key for each of the table's first columns, and next takes none")
	case slices.ContainsFunc(keys, expr.isMutable):
		return p.errorf(at, "a key must be a single value, not %s", describeTypes(keys))
	case method == "count":
		return expr{dataType: integerType, at: at, eval: func(s *state) datum { return whole(len(s.search(at, table, keys))) }}
	}
	layout := p.tableType(name.Text)
	return expr{dataType: layout, at: at, fresh: true, eval: func(s *state) datum {
		rows := s.found[table]
		if method == "get" {
			rows = s.search(at, table, keys)
		}
		if len(rows) == 0 || !s.Allocate(at, len(layout.fields), 0) {
			return null
		}
		s.found[table] = rows[1:]
		record := &container{layout: layout, items: make([]datum, len(layout.fields))}
		for column := range record.items {
			if cell := table.Cell(rows[0], column); cell != "" {
				record.items[column] = text(cell)
			}
		}
		return record.datum()
	}}
}

// search returns the rows whose first columns hold the keys.
func (s *state) search(at *dialect.Token, table *eval.Table, keys []expr) (rows []int) {
	for column, key := range keys {
		d := key.eval(s)
		cell := dialect.Plain(d.Value).String()
		switch {
		case d.isNull() || !s.Reading(at, d.Value, value.Void):
			rows = nil
		case column == 0:
			rows = table.Find(0, cell)
		case s.Pay(at, len(rows)):
			rows = slices.DeleteFunc(slices.Clone(rows), func(row int) bool { return table.Cell(row, column) != cell })
		}
	}
	if s.found == nil {
		s.found = map[*eval.Table][]int{}
	}
	s.found[table] = rows
	return rows
}
