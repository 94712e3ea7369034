package worksheet

import (
	"fmt"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/period"
	"github.com/niclstream/niclstream/nicl"
)

// A dated field stands on one row for each of its periods. The newest row is its
// definition, and holds them all as its history. They compile to one register.

func (d *definition) isDated() bool { return d.cells[columnValidFrom]+d.cells[columnValidUntil] != "" }

// rows returns all the rows of a field, the oldest period first.
func (d *definition) rows() []*definition {
	if d.history == nil {
		return []*definition{d}
	}
	return d.history
}

// rowWith returns the first of a field's rows that has a word in a cell, or else the newest.
func (d *definition) rowWith(c column, word string) *definition {
	if at := slices.IndexFunc(d.history, func(row *definition) bool { return strings.Contains(row.cells[c], word) }); at >= 0 {
		return d.history[at]
	}
	return d
}

// inAnyPeriod returns one of a field's cells, from all its rows.
func (d *definition) inAnyPeriod(c column) string {
	var cells []string
	for _, row := range d.rows() {
		if row.cells[c] != "" {
			cells = append(cells, row.cells[c])
		}
	}
	return strings.Join(cells, "\n")
}

// atPeriod returns the place of the row's first date.
func (d *definition) atPeriod() place {
	if d.cells[columnValidFrom] == "" && d.isDated() {
		return d.at(columnValidUntil, "")
	}
	return d.at(columnValidFrom, "")
}

func (d *definition) registerHistory() *nicl.History {
	history := &nicl.History{}
	for _, row := range d.history {
		history.Versions = append(history.Versions, nicl.Version{
			Period: row.period, Description: row.cells[columnDescription],
			Create: row.cells[columnCreate], Check: row.cells[columnCheck], List: row.cells[columnList],
		})
	}
	return history
}

// joinPeriods returns the definitions of a table, with one for each dated field, where its first row stood.
func (l *loader) joinPeriods(definitions []*definition) (joined []*definition) {
	dated, placed := map[string][]*definition{}, map[string]bool{}
	for _, def := range definitions {
		if def.isDated() {
			dated[def.name()] = nil
		}
	}
	for _, def := range definitions {
		rows, isDated := dated[def.name()]
		if !isDated || !placed[def.name()] {
			joined, placed[def.name()] = append(joined, def), true
		}
		if isDated && l.admitPeriod(def, rows) {
			dated[def.name()] = append(rows, def)
		}
	}
	for i, def := range joined {
		if rows := dated[def.name()]; slices.ContainsFunc(rows, (*definition).isDated) {
			slices.SortFunc(rows, func(a, b *definition) int { return a.period.Compare(b.period) })
			joined[i] = rows[len(rows)-1]
			joined[i].history = rows
		}
	}
	return joined
}

// admitPeriod reads a row's period, and reports whether it can stand beside the field's earlier rows.
func (l *loader) admitPeriod(def *definition, earlier []*definition) (ok bool) {
	if def.period, ok = l.readPeriod(def.whole(), def.cells[columnValidFrom], def.cells[columnValidUntil]); !ok || len(earlier) == 0 {
		return ok
	}
	first := earlier[0]
	for c := columnUnits; c < columnFulcrumForm; c++ {
		mayDiffer := c == columnCreate || c == columnCheck || c == columnList
		if !mayDiffer && def.cells[c] != first.cells[c] {
			l.errorf(def.at(c, ""), "the field has another %s at %s; its periods may differ only in scripts, lovName and description",
				def.headers[c], first.where())
		}
	}
	for _, other := range earlier {
		if other.period.Overlaps(def.period) {
			l.errorf(def.atPeriod(), "this row is valid %s, which overlaps the field's row at %s, valid %s; give the older a validUntil that is the newer's validFrom",
				def.period, other.where(), other.period)
			return false
		}
	}
	return true
}

func (d *definition) where() string { return fmt.Sprintf("%s:%d", d.file, d.line) }

// clock returns the slot whose date chooses what is in force, or -1.
func (s *Worksheet) clock() int {
	if s.start >= 0 {
		return s.start
	}
	return s.end
}

// A fieldPeriod is what an explanation tells of one row of a dated field.
type fieldPeriod struct {
	period.Period
	where, description string
}

// compilePeriods keeps the periods of the dated fields, and finds those that can't have any.
func (d *draft) compilePeriods() {
	for slot, def := range d.definitions {
		for _, row := range def.history {
			if d.periods == nil {
				d.periods = map[int][]fieldPeriod{}
			}
			d.periods[slot] = append(d.periods[slot], fieldPeriod{row.period, row.where(), row.cells[columnDescription]})
		}
	}
	if d.clock() < 0 {
		d.lintWithoutClock()
	}
	if d.periods != nil {
		d.lintTimeless()
	}
}

func (d *draft) lintWithoutClock() {
	const cause = "no field of the table has the role start or end"
	for _, def := range d.definitions {
		scripts := def.inAnyPeriod(columnCreate) + def.inAnyPeriod(columnCheck)
		switch {
		case def.history != nil:
			d.errorf(def.atPeriod(), "the field is dated, but %s, so a record has no date to choose a period by", cause)
		case d.datedLists[def.cells[columnList]]:
			d.warnf(def.at(columnList, ""), "the list has dated codes, but %s, so each is valid at all times here", cause)
		case d.hasDatedLocations && strings.Contains(scripts, "NAMED_LOCATION_TYPE"):
			d.warnf(def.whole(), "some locations are dated, but %s, so each is valid at all times here", cause)
		}
	}
}

// lintTimeless refuses dates on the start, the keys, and what they are made from.
func (d *draft) lintTimeless() {
	reported := map[int]bool{}
	refuse := func(made int, what, why string, isExempt func(slot int) bool) {
		for slot, isSource := range d.sourcesOf([]int{made}) {
			def := d.definitions[slot]
			if !isSource || def.history == nil || reported[slot] || isExempt(slot) {
				continue
			}
			subject := what
			if reported[slot] = true; slot != made {
				subject = fmt.Sprintf("%s, %s, is made from this field, which therefore", what, d.fields[made].Name)
			}
			row := def.history[slices.IndexFunc(def.history, (*definition).isDated)]
			d.errorf(row.atPeriod(), "%s can't be dated: %s; give the field one row with no dates, and put the date in its check, as in [IF %s >= '2019-01-01', REQUIRE]",
				subject, why, d.fields[d.clock()].Name)
		}
	}
	clock := d.clock()
	if clock < 0 {
		return
	}
	// A tag only finds the sample that has the start. Its checks may be dated, since EXISTS is judged without them.
	onlyFindsSample := func(slot int) bool {
		finds := d.info[slot].Sample == nicl.NeedsSample || d.registers[slot].FindsSample
		return finds && slot != clock && !slices.Contains(d.info[slot].Reads, clock)
	}
	role := RoleStart
	if d.start < 0 {
		role = RoleEnd
	}
	refuse(clock, "the "+role.String(), "it chooses the period", onlyFindsSample)
	for slot := range d.fields {
		if d.fields[slot].Roles.Has(RoleKey) {
			refuse(slot, "the key", "a row's identity must be the same at all times", func(int) bool { return false })
		}
	}
}

// explainPeriods tells of each dated field which of its rows is in force.
func (e *evaluator) explainPeriods() {
	for slot, periods := range e.sheet.periods {
		field, clock := &e.row.Explanation[slot], e.sheet.clock()
		switch i, known := e.engine.InForce(slot); {
		case !known:
			field.Period = "not known, since " + e.sheet.fields[clock].Name + " has no value"
		case i < 0:
			var valid []period.Period
			for _, p := range periods {
				valid = append(valid, p.Period)
			}
			field.Period = fmt.Sprintf("none; the field has rules only %s", period.Join(valid...))
		default:
			field.Period, field.Description = fmt.Sprintf("%s (%s)", periods[i].Period, periods[i].where), periods[i].description
			if e.engine.Value(clock).IsBlank() {
				field.Period += ", the newest, since " + e.sheet.fields[clock].Name + " is blank"
			}
		}
	}
}
