package worksheet

import (
	"regexp"
	"slices"

	"github.com/niclstream/niclstream/nicl"
)

// mostViewFields is Postgres's limit on the columns of a view, less one for record_id.
const mostViewFields = 1599

var (
	siblingScript = regexp.MustCompile(`\b(SIBLINGS|ROW_NUMBER)\b`)
	oneCaseScript = regexp.MustCompile(`\b(UPPER|LOWER|TITLE_CASE|CODE_NAME)(_IN)?\b`)
)

// lintTable finds the mistakes that show only in a table as a whole.
func (d *draft) lintTable() {
	if len(d.fields) > mostViewFields {
		d.warnf(d.definitions[mostViewFields].whole(), "the table has %d fields, and a Postgres view holds at most 1,599, "+
			"so it gets no view in nicl_data; split the table, or query nicl.activity", len(d.fields))
	}
	for slot := range d.fields {
		d.lintTagInKey(slot)
		if d.mapping == nil && d.form == "" {
			d.lintSiblings(slot)
		}
	}
}

// lintTagInKey warns of a key that tells c7 from C7, though they are one sample.
func (d *draft) lintTagInKey(slot int) {
	field, info := &d.fields[slot], &d.info[slot]
	if !field.Roles.Has(RoleKey) || info.Sample == nicl.NoSample || d.registers[slot].Type != nicl.TypeString {
		return
	}
	for source, isRead := range d.sourcesOf([]int{slot}) {
		if isRead && (oneCaseScript.MatchString(d.fields[source].Create) || slices.ContainsFunc(d.info[source].Functions, oneCaseScript.MatchString)) {
			return
		}
	}
	d.warnf(d.atRole(slot, RoleKey), "a key heeds case and a sample's tag does not, so c7 sent after C7 would be a second row for one sample, "+
		"not an edit; add [UPPER] to the create script before the table has data")
}

// lintSiblings refuses a script that asks for the other rows of a repeatable, in a table that no form feeds.
func (d *draft) lintSiblings(slot int) {
	info := &d.info[slot]
	inherited := slices.ContainsFunc(info.Reads, func(read int) bool { return read != slot && d.info[read].Uses&nicl.UsesSiblings != 0 })
	for _, c := range []column{columnCreate, columnCheck} {
		uses := info.CheckUses
		if c == columnCreate && !inherited {
			uses = info.Uses
		} else if c == columnCreate {
			continue
		}
		if def := d.definitions[slot]; uses&nicl.UsesSiblings != 0 {
			call := siblingScript.FindString(def.inAnyPeriod(c))
			d.futilef(def.rowWith(c, call).at(c, call), "SIBLINGS and ROW_NUMBER see the rows of a Fulcrum repeatable, "+
				"and no form feeds this table, so each row stands alone; for the rows of a file, use GROUP(field, key)")
		}
	}
}
