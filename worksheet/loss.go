package worksheet

import (
	"fmt"
	"time"

	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// A loss is how a field's create script may throw away what was typed.
type loss struct {
	slot     int
	dataType nicl.Type
	// replaces says that the script makes nothing of the cell, so that any other value
	// is a loss. Otherwise only a blank is, as from a look-up that finds nothing.
	replaces bool
}

// findLosses leaves out UIDs, which are not always worked out, and scripts that
// look at the cell and name VOID, which mean to drop some.
func (d *draft) findLosses() {
	for slot, info := range d.info {
		if d.definitions[slot].inAnyPeriod(columnCreate) != "" && info.Uses&nicl.UsesUID == 0 && (info.IgnoresCell || !info.NamesVoid) {
			d.losses = append(d.losses, loss{slot, d.registers[slot].Type, info.IgnoresCell})
		}
	}
}

// appendLosses appends a warning for each typed value that is not in an accepted row.
func (e *evaluator) appendLosses(warnings []Failure) []Failure {
	for _, loss := range e.sheet.losses {
		cell := e.cell(loss.slot)
		if cell == "" {
			continue
		}
		created := e.engine.Value(loss.slot)
		if !loss.replaces && !created.IsBlank() || e.isKept(loss, created) {
			continue
		}
		name, instead := e.sheet.fields[loss.slot].Name, "leaves it blank"
		if !created.IsBlank() {
			instead = "gives " + clip(created.Literal(), quoteBytes) + " instead"
		}
		warnings = append(warnings, Failure{
			Field: name, Rule: RuleCreate, Value: clip(cell, quoteBytes),
			Message: fmt.Sprintf("%s was typed as %s, but its create script %s", name, quote(cell), instead),
		})
	}
	return warnings
}

// isKept reports whether a field's cell means blank, or what was created.
func (e *evaluator) isKept(loss loss, created nicl.Value) bool {
	field, cell := &e.sheet.fields[loss.slot], tabular.Trim(e.cell(loss.slot))
	plain, err := e.plain(loss.slot, cell, e.kind(loss.slot), e.notation(loss.slot))
	if err != nil || plain == "" || field.isMissing(cell) || plain == created.String() {
		return true
	}
	if created.Kind() == nicl.KindDate && plain == created.Time().Format(time.DateOnly) {
		return true // Only the day was typed.
	}
	typed, err := loss.dataType.Parse(plain)
	return err == nil && typed.Equal(created)
}
