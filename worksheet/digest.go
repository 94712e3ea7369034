package worksheet

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/niclstream/niclstream/internal/digest"
	"github.com/niclstream/niclstream/nicl"
)

// Digest identifies the table's rules: all in the workbook that bears on the outcomes of
// its rows, or on what they show to other rows. Two worksheets with one digest judge
// any record alike, given the same samples and other rows. A later release may compute it otherwise.
func (s *Worksheet) Digest() string { return s.digest() }

// digestTables comes after linkRows, since tables are tied to each other.
// Whatever an evaluation reads from outside its own rows must be added here.
func (l *loader) digestTables(drafts []*draft) {
	locations, mains := sync.OnceValue(l.workbook.locations.digest), digestMainFields(drafts)
	for _, d := range drafts {
		w := digest.New()
		d.digestRows(w)
		d.digestFiles(w)
		d.digestAcross(w, drafts)
		if d.mayPreferMain() {
			w.Row("main fields", mains)
		}
		// The reference data may be large, so it is summed up only when somebody asks.
		own, reach, readsLocations := w.Sum(), d.reach, d.readsLocations()
		d.digest = sync.OnceValue(func() string {
			if readsLocations {
				return digest.Of(own, reach.Digest(), locations())
			}
			return digest.Of(own, reach.Digest())
		})
	}
}

func (d *draft) digestRows(w *digest.Writer) {
	w.Row("table", d.product, d.table, d.form)
	for _, def := range d.definitions {
		for _, row := range def.rows() {
			cells := row.cells
			cells[columnUnits], cells[columnFulcrumForm] = "", ""
			if !d.reach.Descriptions {
				cells[columnDescription] = ""
			}
			w.Row(cells[:]...)
		}
	}
}

func (d *draft) digestFiles(w *digest.Writer) {
	for _, name := range slices.Sorted(maps.Keys(d.scripts)) {
		w.Row("script", name, d.scripts[name])
	}
	if form := d.forms[d.form]; form != nil {
		// Unlike its file, this has no counts and dates, which change whenever the form is saved.
		parsed, _ := json.Marshal(form) // it holds only texts and flags
		w.Row("form", string(parsed))
	}
}

// digestAcross adds what other tables make the rows show, and what the rows expect of other tables.
func (d *draft) digestAcross(w *digest.Writer, drafts []*draft) {
	a := d.across
	if a == nil {
		return
	}
	for _, t := range slices.SortedFunc(slices.Values(a.ties), func(x, y *tie) int { return cmp.Compare(x.name, y.name) }) {
		if t.listed {
			w.Row("listed", t.name, strconv.FormatBool(t.whole), strconv.FormatBool(t.chained))
			w.Row(d.namesOf(t.fields)...)
		}
	}
	for _, class := range slices.Sorted(maps.Keys(a.sampleValues)) {
		w.Row("kept", class)
		w.Row(d.namesOf(a.sampleValues[class])...)
	}
	for _, c := range a.calls {
		// A failure names another row in one of two ways, by whether its table has a Fulcrum mapping.
		if c.tie != nil {
			w.Row("reads", c.tie.name, c.field, strconv.FormatBool(c.tie.sheet.mapping != nil))
			continue
		}
		var makers []string
		for _, maker := range drafts {
			if maker.mayMake(c.Class) {
				_, hasField := maker.slots[c.Field]
				makers = append(makers, digest.Of(maker.product, maker.table, strconv.FormatBool(hasField), strconv.FormatBool(maker.mapping != nil)))
			}
		}
		slices.Sort(makers)
		w.Row("made by", digest.Of(makers...))
	}
}

func (s *Worksheet) namesOf(slots []int) []string {
	names := make([]string, len(slots))
	for i, slot := range slots {
		names[i] = s.fields[slot].Name
	}
	return names
}

// mayPreferMain reports whether a row can ask for a sample of any class, and so get its maker's main one.
func (d *draft) mayPreferMain() bool {
	takesAnyClass := func(f sampleField) bool { return f.needs() && len(f.classes) == 0 }
	refers := func(info nicl.Info) bool { return info.RefersToSample }
	return d.samples != nil && (slices.ContainsFunc(d.samples.fields, takesAnyClass) || slices.ContainsFunc(d.info, refers))
}

// digestMainFields sums up the main sample fields of the tables that make samples in
// several fields. In any other table there is nothing to prefer the main one to.
func digestMainFields(drafts []*draft) string {
	var mains []string
	for _, d := range drafts {
		if d.samples == nil {
			continue
		}
		making := slices.DeleteFunc(slices.Clone(d.samples.fields), func(f sampleField) bool { return f.needs() })
		for _, f := range making {
			if f.main && len(making) > 1 {
				mains = append(mains, digest.Of(d.product, d.table, d.fields[f.slot].Name))
			}
		}
	}
	slices.Sort(mains)
	return digest.Of(mains...)
}

// readsLocations is also true without a script that asks: a day begins in the zone of
// its row's location, and what is derived from samples depends on where those were taken.
func (d *draft) readsLocations() bool {
	if d.reach.Locations || d.location >= 0 && d.clock() >= 0 {
		return true
	}
	for slot, info := range d.info {
		field := &d.fields[slot]
		if (info.Uses|info.CheckUses)&nicl.UsesSamples != 0 && (field.Roles.Has(RoleLocation) || field.IsDay()) {
			return true
		}
	}
	return false
}

// digest does not depend on the order of the file's rows.
func (l *locations) digest() string {
	zones := make([]string, len(l.zones))
	for i, zone := range l.zones[min(1, len(zones)):] {
		zones[i+1] = time.Unix(0, 0).In(zone).Format("-07:00 ") + zone.String() // A fixed offset has no name.
	}
	order := make([]int32, len(l.nodes))
	for at := range order {
		order[at] = int32(at)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(l.name(a), l.name(b)) })
	w := digest.New()
	for _, at := range order {
		node, parent := &l.nodes[at], ""
		if node.parent >= 0 {
			parent = l.name(node.parent)
		}
		w.Row(l.name(at), l.types[node.kind], parent, zones[node.zone])
	}
	w.Row(l.periods)
	return w.Sum()
}
