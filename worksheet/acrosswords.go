package worksheet

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/niclstream/niclstream/nicl"
)

// An OtherRow is a row that a script read.
type OtherRow struct {
	// Rule is the function that read it.
	Rule     string `json:"rule"`
	Product  string `json:"product"`
	Table    string `json:"table"`
	RecordID string `json:"record_id"`
	// Lab is the lab that sent it. For SAMPLE_VALUE it is not known.
	Lab string `json:"lab,omitempty"`
	// Where names it as a failure does: by its file, line and start.
	Where string `json:"where"`
	// Field is what was read of it, and is empty for NO_DUPLICATE.
	Field string `json:"field,omitempty"`
	Value string `json:"value,omitempty"`
}

// where names a row for people: "captures.csv:2, 2020-01-01".
func (o *otherRow) where() string {
	name := "record " + clip(o.RecordID, 2*maxIDBytes)
	isChild := o.sheet != nil && o.sheet.mapping != nil && strings.Contains(o.RecordID, "/") // Its line is its siblings' too.
	if o.Upload != "" && o.Line > 0 && !isChild {
		name = fmt.Sprintf("%s:%d", clip(o.Upload, 2*quoteBytes), o.Line)
	}
	if o.Start.IsZero() {
		return name
	}
	return name + ", " + showTime(o.Start)
}

func showTime(t time.Time) string {
	if t = t.UTC(); t.Truncate(24 * time.Hour).Equal(t) {
		return t.Format(time.DateOnly)
	}
	return t.Format("2006-01-02 15:04 UTC")
}

// show writes a value for a message.
func show(v nicl.Value) string {
	switch {
	case v.IsBlank():
		return "blank"
	case v.Kind() == nicl.KindDate:
		return showTime(v.Time())
	}
	return clip(v.Literal(), 2*quoteBytes)
}

// ofKeys names the row's keys: " of period 239, plot 12". It is empty if the call has none.
func (e *evaluator) ofKeys(c *rowCall) string {
	if len(c.Keys) == 0 {
		return ""
	}
	return " of " + e.describeKeys(c)
}

func (e *evaluator) describeKeys(c *rowCall) string {
	parts := make([]string, len(c.Keys))
	for i, slot := range c.Keys {
		key := e.engine.Value(slot)
		text := show(key)
		if key.Kind() == nicl.KindText {
			text = clip(strings.TrimSuffix(strings.TrimPrefix(text, "'"), "'"), quoteBytes)
		}
		parts[i] = e.sheet.fields[slot].Name + " " + text
	}
	return strings.Join(parts, ", ")
}

func (e *evaluator) describeDuplicate(c *rowCall, other otherRow) string {
	keys := e.describeKeys(c)
	if slices.Equal(c.Keys, []int{c.slot}) {
		keys = "it"
	}
	return fmt.Sprintf("%s is %s; an earlier row (%s) already has %s", e.sheet.fields[c.slot].Name, show(e.engine.Value(c.slot)), other.where(), keys)
}

// rowsRead returns at most so many of the other rows that a call read, and how many there are.
func (e *evaluator) rowsRead(c *rowCall, most int) (others []otherRow, total int) {
	if c.Function == ruleSampleValue {
		others, _ = e.nearestMakers(c)
		return others[:min(len(others), most)], len(others)
	}
	s := &e.row.seats[c.tie.number]
	if c.Function != ruleGroup {
		if other, err := readOther(c, &s.previous); err == nil {
			return []otherRow{other}, 1
		}
		return nil, 0
	}
	if s.group.isTooLarge() {
		return nil, 0
	}
	if total = len(s.group.listings); c.tie.listed && total > 0 {
		total-- // the row itself
	}
	for i := 0; i < len(s.group.listings) && len(others) < most; i++ {
		if l := &s.group.listings[i]; l.Place != s.own.Place {
			other, _ := readOther(c, l) // A value that is lacking shows as blank.
			others = append(others, other)
		}
	}
	return others, total
}

// nameOtherRows adds to each failure or warning the other rows that it may come from, and their values.
func (e *evaluator) nameOtherRows(failures []nicl.Failure) []nicl.Failure {
	const mostNotes = 3
	if len(e.askedOfRows) == 0 {
		return failures
	}
	for i := range failures {
		f := &failures[i]
		namesItsOwn := f.Rule == ruleNoDuplicate || f.Err != nil && isRuleOfHost(f.Rule)
		var notes []string
		for _, c := range e.askedOfRows {
			if namesItsOwn || !c.bearsOn[f.Slot] || len(notes) == mostNotes {
				continue
			}
			if note := e.describeRead(c, f.Message); note != "" && !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
		if len(notes) > 0 {
			f.Message = strings.TrimSuffix(f.Message, ".") + "; " + strings.Join(notes, "; ")
		}
	}
	return failures
}

// isRuleOfHost reports whether the worksheet itself words the failures of a function.
func isRuleOfHost(rule string) bool {
	return rule == ruleGroup || rule == rulePrevious || rule == ruleSampleValue || strings.Contains(rule, "EXIST")
}

// describeRead says what a call found, to follow a message.
func (e *evaluator) describeRead(c *rowCall, message string) string {
	const named = 3
	others, total := e.rowsRead(c, named)
	switch {
	case c.Function == ruleNoDuplicate:
		if total == 0 {
			return ""
		}
		return fmt.Sprintf("an earlier row (%s) already has %s", others[0].where(), e.describeKeys(c))
	case c.Function == rulePrevious && total == 0:
		return ""
	case c.Function == rulePrevious:
		return e.describePrevious(c, &others[0], message)
	case total == 0 && c.Function == ruleSampleValue:
		return "neither the row's samples nor their ancestors are of class " + c.Class
	case total == 0 && c.tie.listed:
		return "there is no other row" + e.ofKeys(c)
	case total == 0:
		return fmt.Sprintf("table %s has no row%s", c.tie.sheet.table, e.ofKeys(c))
	}
	values := make([]string, len(others))
	for i := range others {
		values[i] = fmt.Sprintf("%s (%s)", show(others[i].value), others[i].where())
		if c.Function == ruleSampleValue {
			values[i] = fmt.Sprintf("%s for sample %s (%s)", show(others[i].value), quote(others[i].tag), others[i].where())
		}
	}
	list := strings.Join(values, ", ")
	if total > named {
		list += fmt.Sprintf(" and %d more", total-named)
	}
	switch {
	case c.Function == ruleSampleValue:
		return fmt.Sprintf("%s is %s", c.field, list)
	case c.tie.listed:
		return fmt.Sprintf("in the other rows%s, %s is %s", e.ofKeys(c), c.field, list)
	}
	return fmt.Sprintf("in table %s, %s%s is %s", c.tie.sheet.table, c.field, e.ofKeys(c), list)
}

// describePrevious gives both rows' values, unless the message starts with this row's.
func (e *evaluator) describePrevious(c *rowCall, previous *otherRow, message string) string {
	has := "none"
	if !previous.value.IsBlank() {
		has = show(previous.value)
	}
	note := fmt.Sprintf("the previous row%s (%s) has %s", e.ofKeys(c), previous.where(), has)
	if own := c.field + " is "; !strings.HasPrefix(message, own) {
		return own + show(e.engine.Value(e.sheet.slots[c.field])) + "; " + note
	}
	return note
}

// explainOtherRows adds to the explanation the rows that each field's scripts read.
func (e *evaluator) explainOtherRows() {
	const shown = 20
	for i, c := range e.askedOfRows {
		readsAlike := func(earlier *rowCall) bool {
			return earlier.slot == c.slot && earlier.Function == c.Function && earlier.tie == c.tie && earlier.field == c.field && earlier.Class == c.Class
		}
		if slices.ContainsFunc(e.askedOfRows[:i], readsAlike) {
			continue
		}
		field := &e.row.Explanation[c.slot]
		others, total := e.rowsRead(c, shown)
		for _, o := range others {
			read := OtherRow{Rule: c.Function, RecordID: o.RecordID, Lab: o.Lab, Where: o.where(), Field: c.field}
			if o.sheet != nil {
				read.Product, read.Table = o.sheet.product, o.sheet.table
			}
			if c.field != "" {
				read.Value = clip(o.value.Literal(), explainedBytes)
			}
			field.OtherRows = append(field.OtherRows, read)
		}
		field.MoreRows += total - len(others)
	}
}
