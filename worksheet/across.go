package worksheet

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/nicl"
)

// across is what a worksheet has to do with other rows: those that its scripts
// read, and what others read of its own. Package listing tells how they meet.
type across struct {
	// calls are those of GROUP, PREVIOUS, NO_DUPLICATE and SAMPLE_VALUE. bySlot has them as the engine numbers them.
	calls  []*rowCall
	bySlot [][]*rowCall
	// ties are the groups that each row stands in or reads.
	ties []*tie

	// own are the slots that the ties need, and start is the start if that is an own value, or -1.
	own   []int
	start int
	// skips tells that a script can skip the row, which then stands in no group.
	skips bool
	// sampleValues has, for each class, the slots whose values the row's samples keep.
	sampleValues map[string][]int
}

// An index is one way in which the rows of a table are grouped and ordered.
type index struct {
	sheet *Worksheet
	// name starts the description of each of its groups.
	name    string
	byStart bool
	// fields are the slots that readers want, by name.
	fields []int
	// whole tells that some rule reads whole groups, and chained that one reads the previous row.
	whole, chained bool
}

// A tie joins the rows of a worksheet to the groups of an index, which may be another table's.
type tie struct {
	*index
	number int
	// keys are the slots of the keys in the tied worksheet, by name.
	keys []int
	// listed tells that the rows stand in the groups, and readsGroup that they read them whole.
	listed, readsGroup bool
}

// A rowCall is one call that reads other rows.
type rowCall struct {
	nicl.RowCall
	number, slot int
	// tie is nil for SAMPLE_VALUE.
	tie *tie
	// field is the name of what it reads, without a table.
	field string
	// bearsOn marks the slots whose scripts can fail because of its answer.
	bearsOn []bool
}

// The functions that read other rows.
const (
	ruleGroup       = "GROUP"
	rulePrevious    = "PREVIOUS"
	ruleNoDuplicate = "NO_DUPLICATE"
	ruleSampleValue = "SAMPLE_VALUE"
)

// BearsOnOthers reports whether a row can change the outcome of a row of another
// record: by a sample that it makes, or because a rule reads it.
func (s *Worksheet) BearsOnOthers() bool { return s.MakesSamples() || s.isListed() }

func (s *Worksheet) isTied() bool { return s.across != nil && len(s.across.ties) > 0 }

func (s *Worksheet) isListed() bool {
	return s.across != nil && slices.ContainsFunc(s.across.ties, func(t *tie) bool { return t.listed })
}

func (d *draft) needAcross() *across {
	if d.across == nil {
		d.across = &across{bySlot: make([][]*rowCall, len(d.fields)), start: -1, sampleValues: map[string][]int{}}
	}
	return d.across
}

// linkRows joins each call that reads other rows to what it reads. It comes after
// all tables are compiled, since a call may name any of them.
func (l *loader) linkRows(drafts []*draft) {
	for _, d := range drafts {
		for slot, info := range d.info {
			for _, call := range info.RowCalls {
				d.addRowCall(slot, call, drafts)
			}
		}
	}
	for _, d := range drafts {
		if d.across != nil {
			d.finishAcross()
		}
	}
}

func (d *draft) addRowCall(slot int, call nicl.RowCall, drafts []*draft) {
	a := d.needAcross()
	c := &rowCall{RowCall: call, number: len(a.calls), slot: slot, field: call.Field, bearsOn: d.dependents(slot, call.Check)}
	a.calls, a.bySlot[slot] = append(a.calls, c), append(a.bySlot[slot], c)
	if c.Function == ruleSampleValue {
		d.linkSampleValue(c, drafts)
		return
	}
	target := d
	if c.Function != ruleNoDuplicate {
		if target = d.findRead(c, drafts); target == nil {
			return
		}
	}
	names := make([]string, len(c.Keys))
	for i, key := range c.Keys {
		names[i] = d.fields[key].Name
	}
	slices.Sort(names)
	names = slices.Compact(names)
	byStart := c.Function == rulePrevious && d.start >= 0
	if !d.checkRowCall(c, target, names, byStart) {
		return
	}
	index := target.listIn(names, byStart)
	c.tie = d.tieTo(index, names)
	if c.Function == ruleGroup {
		index.whole, c.tie.readsGroup = true, true
	} else {
		index.chained = true
	}
	if c.field != "" {
		index.fields = target.withSlot(index.fields, target.slots[c.field])
	}
}

// dependents marks a slot, and unless the script is its check, every slot whose scripts read it.
func (d *draft) dependents(slot int, check bool) []bool {
	marked := make([]bool, len(d.fields))
	for other, info := range d.info {
		marked[other] = other == slot || !check && d.sourcesOf(slices.Concat(info.Reads, info.CheckReads))[slot]
	}
	return marked
}

// withSlot adds a slot to a list that is in the order of the fields' names, so that
// moving a row of the worksheet changes nothing that is stored.
func (d *draft) withSlot(slots []int, slot int) []int {
	slots = append(slots, slot)
	slices.SortFunc(slots, func(a, b int) int { return strings.Compare(d.fields[a].Name, d.fields[b].Name) })
	return slices.Compact(slots)
}

// findRead returns the table of the field that a call reads, or nil with a finding.
func (d *draft) findRead(c *rowCall, drafts []*draft) *draft {
	if _, own := d.slots[c.Field]; own {
		return d
	}
	problem := fmt.Sprintf("the table has no field %s%s", c.Field, spell.Hint(c.Field, maps.Keys(d.slots)))
	// The names of products, tables and fields may all have dots.
	foundTable := false
	for dot, r := range c.Field {
		if r != '.' {
			continue
		}
		table, field := c.Field[:dot], c.Field[dot+1:]
		sheet, err := d.loader.workbook.Find(d.product + "/" + table)
		if err != nil {
			sheet, err = d.loader.workbook.Find(table)
		}
		if err != nil {
			if !foundTable {
				problem = err.Error()
			}
			continue
		}
		target := drafts[slices.IndexFunc(drafts, func(other *draft) bool { return other.Worksheet == sheet })]
		_, has := sheet.slots[field]
		switch foundTable = true; {
		case !has:
			problem = fmt.Sprintf("table %s has no field %s%s", sheet.table, field, spell.Hint(field, maps.Keys(sheet.slots)))
		case c.Function == rulePrevious && target != d:
			problem = "it reads only its own table; GROUP can read another"
		default:
			c.field = field
			return target
		}
	}
	d.errorf(d.placeOf(c), "%s: %s", c.Function, problem)
	return nil
}

func (d *draft) placeOf(c *rowCall) place { return d.definitions[c.slot].inScript(c.Position) }

// listIn has the table's rows listed by some keys, and returns that index.
func (d *draft) listIn(keys []string, byStart bool) *index {
	name := fmt.Sprintf("%q %q %t %q", d.product, d.table, byStart, keys)
	a := d.needAcross()
	if at := slices.IndexFunc(a.ties, func(t *tie) bool { return t.name == name }); at >= 0 {
		return a.ties[at].index
	}
	t := d.tieTo(&index{sheet: d.Worksheet, name: name, byStart: byStart}, keys)
	t.listed = true
	return t.index
}

func (d *draft) tieTo(index *index, keys []string) *tie {
	a := d.across
	if at := slices.IndexFunc(a.ties, func(t *tie) bool { return t.index == index }); at >= 0 {
		return a.ties[at]
	}
	t := &tie{index: index, number: len(a.ties)}
	for _, name := range keys {
		t.keys = append(t.keys, d.slots[name])
	}
	a.ties = append(a.ties, t)
	return t
}

func (d *draft) finishAcross() {
	a := d.across
	for _, t := range a.ties {
		a.own = append(a.own, t.keys...)
		if t.listed {
			a.own = append(a.own, t.fields...)
		}
	}
	if len(a.sampleValues) > 0 {
		d.idleUIDs = nil // A sample may keep one.
	}
	if !d.isListed() {
		return
	}
	d.judgesID = true
	if d.start >= 0 && foreign(d.info[d.start].Uses) == "" {
		a.start, a.own = d.start, append(a.own, d.start)
	}
	a.skips = slices.ContainsFunc(d.info, func(info nicl.Info) bool { return len(info.Skips) > 0 })
	d.checkSkips()
}
