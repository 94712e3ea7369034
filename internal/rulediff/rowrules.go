package rulediff

import (
	"slices"

	"github.com/niclstream/niclstream/worksheet"
)

// A RowRule is a field with a rule across rows, and the tables whose stored rows the
// rule won't see rightly until they are replayed. All tables are PRODUCT/TABLE.
type RowRule struct {
	Table, Field string
	Reads        []string
}

// MustReplay returns the outdated tables that the new or changed rules across rows stand in or read.
func (d *Diff) MustReplay() (tables []string) {
	for _, rule := range d.RowRules {
		tables = append(append(tables, rule.Table), rule.Reads...)
	}
	tables = slices.DeleteFunc(tables, func(table string) bool { return !slices.Contains(d.Outdated, table) })
	slices.Sort(tables)
	return slices.Compact(tables)
}

// A rule reads what the rows showed when they were judged. That is out of date if
// the rule is new, or if the values of a table that it reads are now made otherwise.
func changedRowRules(before, after contents, outdated []string) (changed []RowRule) {
	if before.workbook == nil {
		return nil // No row is stored.
	}
	scripts := []string{"parserToCreate", "entryValidationRulesParser", "validFrom", "validUntil"}
	values := []string{"dataType", "parserToCreate", "missingValues", "qualifierOf", "csvHeader", "fulcrumPath", "role", "validUntil"}
	for _, sheet := range after.workbook.Worksheets() {
		name := sheet.String()
		var oldRules []worksheet.RowRule
		if before.rows[name] != nil {
			if old, err := before.workbook.Find(name); err == nil {
				oldRules = old.RowRules()
			}
		}
		for _, rule := range sheet.RowRules() {
			isOld := slices.ContainsFunc(oldRules, func(old worksheet.RowRule) bool { return old.Field == rule.Field && old.Call == rule.Call })
			isSame := isOld && slices.Equal(texts(before.rows[name], rule.Field, scripts), texts(after.rows[name], rule.Field, scripts))
			for _, read := range rule.Reads {
				table := read.String()
				if !slices.Contains(outdated, table) || isSame && !remakes(before.rows[table], after.rows[table], values) {
					continue
				}
				if last := len(changed) - 1; last < 0 || changed[last].Table != name || changed[last].Field != rule.Field {
					changed = append(changed, RowRule{Table: name, Field: rule.Field})
				}
				if last := &changed[len(changed)-1]; !slices.Contains(last.Reads, table) {
					last.Reads = append(last.Reads, table)
				}
			}
		}
	}
	return changed
}

// remakes reports whether a table's old fields differ in any of some columns.
func remakes(before, after []row, columns []string) bool {
	return slices.ContainsFunc(before, func(old row) bool {
		return !slices.Equal(texts(before, old.Field, columns), texts(after, old.Field, columns))
	})
}

// texts returns some cells of each row of a field.
func texts(rows []row, field string, columns []string) (found []string) {
	for _, r := range rows {
		if r.Field != field {
			continue
		}
		for _, column := range columns {
			found = append(found, r.text(column))
		}
	}
	return found
}
