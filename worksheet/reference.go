package worksheet

import (
	"slices"
	"strings"

	"github.com/niclstream/niclstream/worksheet/tabular"
)

// The reference tables with a meaning of their own, and their columns.
var referenceColumns = map[string][]string{
	"lovs":      {"name", "code", "label", "description", validFrom, validUntil},
	"locations": {"name", "type", "parent", "timeZone", validFrom, validUntil},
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
			if !t.lintMisnamedDates(column) {
				t.warnOfMisspelt(column)
			}
		}
		l.workbook.locations = l.readLocations(t)
		l.options.Reference.AddLocationTypes(l.workbook.locations.types...)
	default:
		l.readLookUp(name, t)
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
