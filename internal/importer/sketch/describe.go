package sketch

import (
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/report"
)

// describe tells a table's fields in words.
func (t *table) describe() report.DraftedTable {
	described := report.DraftedTable{Name: t.name, Rows: t.rows}
	add := func(name string, k kind, facts ...string) {
		described.Fields = append(described.Fields, report.DraftedField{Name: name, Type: string(k), Rules: strings.Join(facts, "; ")})
	}
	for _, c := range t.columns {
		add(c.name, c.kind, t.facts(c)...)
		if c.qualifier != "" {
			add(c.qualifier, text, "the < or > before "+c.name)
		}
	}
	if t.date != nil {
		add(t.date.name, date, "start", "made from "+t.date.parts())
	}
	return described
}

func (t *table) facts(c *column) []string {
	facts := c.roles()
	add := func(holds bool, fact string) {
		if holds {
			facts = append(facts, fact)
		}
	}
	add(c.isRequired(t), "required")
	add(c.units != "", "in "+c.units)
	add(c.list() != nil, "one of "+some(c.list()))
	add(c.pattern != "" && !c.unchecked, "digits, kept as typed")
	add(c.hasRange(), "warns outside "+c.span())
	add(len(c.missing) > 0, "blank if "+some(c.missing))
	if c.linksTo != nil {
		facts = append(facts, "a row of "+c.linksTo.name)
	}
	return facts
}

// noteFields points to the choices that change what a cell means.
func (d *draft) noteFields(t *table) {
	var local, empty, numbered []string
	for _, c := range t.columns {
		if len(c.odd) > 0 {
			d.note("%s.%s also has %s, which it takes as blank, with a warning. Correct those cells, or make its type text.", t.name, c.name, some(c.odd))
		}
		if nines := slices.DeleteFunc(slices.Clone(c.missing), func(cell string) bool { return !isNumber(cell) }); len(nines) > 0 {
			d.note("%s.%s takes %s for no value. If that is a real one, remove it from missingValues.", t.name, c.name, some(nines))
		}
		if c.codes.counts["NA"] > 0 && !slices.Contains(c.missing, "NA") {
			d.note("%s.%s keeps NA, which may be a code. If it means no value, write it under missingValues.", t.name, c.name)
		}
		if c.kind.isNumber() && c.says("date") && c.least.value > 10_000 && c.most.value < 100_000 {
			d.note("%s.%s looks like a spreadsheet's day numbers. Format the cells as dates, save the file, and draft again.", t.name, c.name)
		}
		if c.kind == dateTime && c.zoned < c.timed {
			local = append(local, c.name)
		}
		if isValue(c.header) {
			numbered = append(numbered, c.header)
		}
		if c.filled == 0 {
			empty = append(empty, c.name)
		}
	}
	if len(numbered) > 0 {
		d.note("%s has columns named %s. If the file has no header, its first record is not read: add one, and draft again.", t.name, some(numbered))
	}
	if len(local) > 0 {
		d.note("%s has times without a zone, which are read as UTC: %s. For local times, see CONVERT_TO_UTC.", t.name, some(local))
	}
	if len(empty) > 0 {
		d.note("%s has columns without a value, whose type is text until you change it: %s.", t.name, some(empty))
	}
}
