package worksheet

import (
	"slices"

	"github.com/niclstream/niclstream/internal/period"
)

// A listCode names one code of reference/lovs.
type listCode struct{ list, code string }

func (l *loader) readLists(t table) {
	if !t.require("name", "code") {
		return
	}
	for _, column := range t.ignoredColumns(referenceColumns["lovs"]) {
		t.lintMisnamedDates(column)
	}
	label := "label"
	if t.column(label) < 0 {
		label = "description"
	}
	rows := map[listCode][]datedRow{}
	t.each([]string{"name", "code", label, validFrom, validUntil}, func(line int, cells []string) {
		here, c := place{file: t.file, line: line}, listCode{cells[0], cells[1]}
		switch valid, ok := l.referencePeriod(here, cells[3], cells[4]); {
		case c.list == "":
			t.errorf(here, "the code %s is in no list: its name is empty", c.code)
		case c.code == "":
			t.warnf(here, "list %s has an empty code, which is ignored; LOV always passes a blank", c.list)
		case rows[c] == nil:
			l.lists[c.list], rows[c] = append(l.lists[c.list], c.code), []datedRow{{valid, line, cells[2]}}
		case ok:
			rows[c] = t.addPeriod(c, rows[c], datedRow{valid, line, cells[2]}, label)
		}
	})
	for name := range l.lists {
		l.addList(name, rows, t.column(label) >= 0)
	}
}

// addPeriod adds a row to those of a code, unless it only repeats one.
func (t table) addPeriod(c listCode, rows []datedRow, row datedRow, label string) []datedRow {
	here := place{file: t.file, line: row.line}
	switch other := overlapped(rows, row.Period); {
	case other == nil:
		if row.text != rows[0].text && label == "label" {
			t.warnf(here, "code %s of list %s has another label on line %d; scripts see only that of its newest period", c.code, c.list, rows[0].line)
		}
		return append(rows, row)
	case other.Period != row.Period:
		t.errorf(here, "code %s of list %s is valid %s, which overlaps its row on line %d, valid %s", c.code, c.list, row.Period, other.line, other.Period)
	}
	return rows
}

// addList gives scripts one list, with the labels and periods of its codes.
func (l *loader) addList(name string, rows map[listCode][]datedRow, hasLabels bool) {
	codes := l.lists[name]
	var labels []string
	for i := 0; hasLabels && i < len(codes); i++ {
		labels = append(labels, newest(rows[listCode{name, codes[i]}]).text)
	}
	l.options.Reference.AddList(name, codes, labels)
	for _, code := range codes {
		var periods []period.Period
		for _, row := range rows[listCode{name, code}] {
			periods = append(periods, row.Period)
		}
		if !period.Join(periods...).IsAlways() {
			l.options.Reference.DateCode(name, code, periods...)
			l.datedLists[name] = true
		}
	}
}

// codesOf returns the codes that a field's list allows, in any period.
func (l *loader) codesOf(def *definition) []string {
	codes := l.lists[def.cells[columnList]]
	for _, row := range def.history {
		if row.cells[columnList] == def.cells[columnList] {
			continue
		}
		known := make(map[string]bool, len(codes))
		for _, code := range codes {
			known[code] = true
		}
		older := slices.DeleteFunc(slices.Clone(l.lists[row.cells[columnList]]), func(code string) bool { return known[code] })
		codes = slices.Concat(codes, older)
	}
	return codes
}
