package worksheet

import (
	"slices"
	"strings"

	"github.com/niclstream/niclstream/worksheet/tabular"
)

// The reference tables with a meaning of their own, and their columns.
var referenceColumns = map[string][]string{
	"lovs":      {"name", "code", "label", "description"},
	"locations": {"name", "type", "parent", "timeZone"},
}

func (l *loader) readReference(s source) {
	name := stem(s.name)
	if lower := strings.ToLower(name); referenceColumns[lower] != nil {
		name = lower
	}
	if other, repeated := l.references[name]; repeated {
		l.errorf(place{file: s.name}, "%s is also the reference table %s; keep only one", other, name)
		return
	}
	l.references[name] = s.name
	reader, err := tabular.FromBytes(s.name, s.data, tabular.Options{Expect: referenceColumns[name]})
	if err != nil {
		l.unreadable(s.name, err)
		return
	}
	switch t := (table{file: s.name, reader: reader, findings: &l.findings}); name {
	case "lovs":
		l.readLists(t)
	case "locations":
		for _, column := range t.ignoredColumns(referenceColumns[name]) {
			t.warnOfMisspelt(column)
		}
		l.workbook.locations = readLocations(t)
		l.options.Reference.AddLocationTypes(l.workbook.locations.types...)
	default:
		l.readLookUp(name, t)
	}
}

func (l *loader) readLists(t table) {
	if !t.require("name", "code") {
		return
	}
	label := "label"
	if t.column(label) < 0 {
		label = "description"
	}
	labels := map[string][]string{}
	seen := map[[2]string]bool{}
	t.each([]string{"name", "code", label}, func(line int, cells []string) {
		name, code := cells[0], cells[1]
		switch here := (place{file: t.file, line: line}); {
		case name == "":
			t.errorf(here, "the code %s is in no list: its name is empty", code)
		case code == "":
			t.warnf(here, "list %s has an empty code, which is ignored; LOV always passes a blank", name)
		case !seen[[2]string{name, code}]:
			seen[[2]string{name, code}] = true
			l.lists[name], labels[name] = append(l.lists[name], code), append(labels[name], cells[2])
		}
	})
	if t.column(label) < 0 {
		clear(labels)
	}
	for name, codes := range l.lists {
		l.options.Reference.AddList(name, codes, labels[name])
	}
}

func (l *loader) readLookUp(name string, t table) {
	header := t.reader.Header()
	columns := make([]int, len(header))
	for i := range header {
		columns[i] = i
		if slices.Index(header, header[i]) < i {
			t.errorf(t.header(), "there are two columns %s", header[i])
		}
	}
	var rows [][]string
	t.eachOf(columns, func(_ int, cells []string) { rows = append(rows, slices.Clone(cells)) })
	l.options.Reference.AddTable(name, header, rows)
}
