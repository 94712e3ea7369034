package worksheet

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"path"
	"slices"
	"strings"
)

// A Definition is a row of a worksheet file, as it was written.
type Definition struct {
	File, Product, Table, Field string
	// Cells has every column that has a meaning, always in the same order.
	Cells []Cell
}

// A Cell is one cell of a Definition.
type Cell struct {
	// Column is the column's full name, such as parserToCreate, and Header the name that its file uses.
	Column, Header string
	Text           string
}

// Definitions returns the rows that define the fields, by table. It reads the files again.
func (w *Workbook) Definitions() []Definition {
	var all []Definition
	for _, d := range w.definitions() {
		cells := make([]Cell, columnCount)
		for c := range cells {
			cells[c] = Cell{columnNames[c], d.headers[c], d.cells[c]}
		}
		all = append(all, Definition{d.file, d.cells[columnProduct], d.cells[columnTable], d.name(), cells})
	}
	return all
}

func (w *Workbook) definitions() (definitions []*definition) {
	l := newLoader(w.sources)
	l.edition.first = w.mark != editionMark
	for _, s := range w.sources {
		if isWorksheetFile(s) {
			definitions = append(definitions, l.readDefinitions(s)...)
		}
	}
	return slices.Concat(groupDefinitions(definitions)...)
}

func isWorksheetFile(s source) bool { return path.Dir(s.name) == "." && s.name != functionsFile }

// WithScripts compiles a workbook in which one of the worksheet's fields has other scripts, in
// all its periods. As with [Load], it is nil if there are errors. The warnings are only that field's.
func (s *Worksheet) WithScripts(field, create, check string) (*Workbook, []Finding) {
	// Nothing fails in writing to memory.
	var text bytes.Buffer
	rows := csv.NewWriter(&text)
	_ = rows.Write(columnNames[:])
	for _, d := range s.workbook.definitions() {
		if d.cells[columnProduct] == s.product && d.cells[columnTable] == s.table && d.name() == field {
			d.cells[columnCreate], d.cells[columnCheck] = create, check
		}
		_ = rows.Write(d.cells[:])
	}
	rows.Flush()
	sources := slices.DeleteFunc(slices.Clone(s.workbook.sources), isWorksheetFile)
	l := newLoader(append(sources, source{"worksheet.csv", text.Bytes()}))
	l.published, l.options.Published = true, true // as the other fields may be
	workbook, findings := l.load()
	for i := range findings {
		findings[i].File, findings[i].Line = "", 0 // Nobody has that file.
	}
	return workbook, slices.DeleteFunc(findings, func(f Finding) bool { return !isError(f) && (f.Table != s.table || f.Field != field) })
}

// A RowRule is a call of GROUP, PREVIOUS, NO_DUPLICATE or SAMPLE_VALUE.
type RowRule struct {
	// Field has the script, and Call is the same text for calls that read the same.
	Field, Call string
	// Reads are the tables whose rows it reads.
	Reads []*Worksheet
}

// RowRules returns the worksheet's rules across rows.
func (s *Worksheet) RowRules() (rules []RowRule) {
	if s.across == nil {
		return nil
	}
	for _, c := range s.across.calls {
		rule := RowRule{Field: s.fields[c.slot].Name, Call: strings.Join([]string{c.Function, c.Class, c.field}, " ")}
		if c.tie != nil {
			rule.Call, rule.Reads = fmt.Sprint(rule.Call, c.tie.name), []*Worksheet{c.tie.sheet}
		}
		for _, maker := range s.workbook.worksheets {
			if slot, has := maker.slots[c.Field]; has && c.tie == nil && maker.across != nil && slices.Contains(maker.across.sampleValues[c.Class], slot) {
				rule.Reads = append(rule.Reads, maker)
			}
		}
		rules = append(rules, rule)
	}
	return rules
}

// Computes reports whether a field gets its value without its cell, so that nobody types it.
func (s *Worksheet) Computes(field string) bool {
	slot, has := s.slots[field]
	return has && (s.fields[slot].Derived || slices.ContainsFunc(s.losses, func(l loss) bool { return l.slot == slot && l.replaces }))
}
