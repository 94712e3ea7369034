package worksheet

import (
	"maps"
	"slices"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/nicl"
)

// A row's own values depend on no sample and no other row. Other rows see only
// those, so nothing can depend on itself.

// foreign names what keeps a value from being the row's own, or returns "".
func foreign(uses nicl.Uses) string {
	switch {
	case uses&nicl.UsesRows != 0:
		return "other rows"
	case uses&nicl.UsesSiblings != 0:
		return "the other rows of its record"
	case uses&nicl.UsesSamples != 0:
		return "samples"
	}
	return ""
}

// checkRowCall reports whether a call's keys, field and start are there and are own values.
func (d *draft) checkRowCall(c *rowCall, target *draft, keys []string, byStart bool) bool {
	sound := true
	refuse := func(format string, args ...any) {
		d.errorf(d.placeOf(c), c.Function+": "+format, args...)
		sound = false
	}
	mustBeOwn := func(table *draft, slot int, what string) {
		name := table.fields[slot].Name
		if table != d {
			name += " of table " + table.table
		}
		if uses := foreign(table.info[slot].Uses); uses != "" {
			refuse("%s %s is not an own value: its create script depends on %s; "+
				"other rows can see only what is typed or worked out from the row alone", what, name, uses)
		}
	}
	for _, name := range keys {
		slot := d.slots[name]
		mustBeOwn(d, slot, "the key")
		if target == d {
			continue
		}
		switch theirs, has := target.slots[name]; {
		case !has:
			refuse("table %s has no field %s, and a key must have the same name in both tables%s", target.table, name, spell.Hint(name, maps.Keys(target.slots)))
		case keyKind(&d.fields[slot]) != keyKind(&target.fields[theirs]):
			refuse("the key %s is %s here and %s in table %s, so no row would match", name, d.fields[slot].Type, target.fields[theirs].Type, target.table)
		default:
			mustBeOwn(target, theirs, "the key")
		}
	}
	if c.field != "" {
		mustBeOwn(target, target.slots[c.field], "the field")
	}
	if byStart {
		mustBeOwn(d, d.start, "rows are ordered by their start, and")
	}
	return sound
}

// keyKind is the same for two fields whose values can be equal.
func keyKind(f *Field) string {
	switch {
	case f.IsNumber():
		return "number"
	case f.IsDate():
		return "date"
	case f.Type == nicl.TypeURI.String():
		return nicl.TypeString.String()
	}
	return f.Type
}

// checkSkips makes sure that a row alone decides whether it stands in its groups.
func (d *draft) checkSkips() {
	for slot, info := range d.info {
		for _, skip := range info.Skips {
			if uses := foreign(skip.Uses); uses != "" {
				d.errorf(d.definitions[slot].inScript(skip.Position), "this SKIP depends on %s, but rules read the rows of this table, "+
					"and a skipped row is left out of them; skip only by the row's own values, before any such rule in the script", uses)
			}
		}
	}
}

// linkSampleValue has every table that can make samples of the call's class keep the field's value in them.
func (d *draft) linkSampleValue(c *rowCall, drafts []*draft) {
	if d.compiles && (d.samples == nil || !d.samples.needs) {
		d.errorf(d.placeOf(c), "SAMPLE_VALUE: no field of the table has EXISTS, so there is no sample to read")
	}
	var lacking *draft
	kept := false
	for _, maker := range drafts {
		if !maker.mayMake(c.Class) {
			continue
		}
		slot, has := maker.slots[c.Field]
		if !has {
			lacking = maker
			continue
		}
		values := maker.needAcross().sampleValues
		values[c.Class], kept = maker.withSlot(values[c.Class], slot), true
	}
	switch {
	case kept:
	case lacking != nil:
		d.errorf(d.placeOf(c), "SAMPLE_VALUE: table %s, which makes samples of class %s, has no field %s%s",
			lacking.table, c.Class, c.Field, spell.Hint(c.Field, maps.Keys(lacking.slots)))
	case !slices.ContainsFunc(drafts, func(other *draft) bool { return !other.compiles }):
		d.errorf(d.placeOf(c), "SAMPLE_VALUE: no field makes samples of class %s, so the value would always be blank", c.Class)
	}
}

func (s *Worksheet) mayMake(class string) bool {
	return s.samples != nil && slices.ContainsFunc(s.samples.fields, func(f sampleField) bool {
		return !f.needs() && (f.class >= 0 || slices.Contains(f.classes, class))
	})
}
