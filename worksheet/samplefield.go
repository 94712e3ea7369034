package worksheet

import (
	"maps"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// samples is what a worksheet does with samples.
type samples struct {
	fields []sampleField
	bySlot []int // an index into fields, or -1
	// early are the slots that name samples and depend on none, and sources marks
	// what they read. They are created before anything is looked up.
	early          []int
	sources        []bool
	needs, derives bool
	isMain         func(*sample.Claim) bool // the workbook's, bound once
}

// A sampleField is a field with EXISTS, DOES_NOT_EXIST or MIGHT_EXIST.
type sampleField struct {
	slot           int
	use            nicl.SampleUse
	classes        []string // empty for any, or if a field holds the class
	class, barcode int      // the slots that hold these, or -1
	pooled, main   bool
}

func (f *sampleField) needs() bool { return f.use == nicl.NeedsSample }

// slots returns the fields that together name the samples.
func (f *sampleField) slots() []int {
	return slices.DeleteFunc([]int{f.slot, f.class, f.barcode}, func(slot int) bool { return slot < 0 })
}

// classField returns the field that a sampleClass of the form =field names.
func (d *definition) classField() (name string, ok bool) {
	name, ok = strings.CutPrefix(d.cells[columnSampleClass], "=")
	return strings.TrimSpace(name), ok
}

// markSampleFinders tells the compiler which barcodes and classes find the needed
// samples, so that nothing is derived before them.
func (d *draft) markSampleFinders() {
	var info []nicl.Info
	needs := func(slot int) bool {
		if info == nil {
			info = nicl.Inspect(d.registers, d.options)
		}
		return info[slot].Sample == nicl.NeedsSample
	}
	for slot, def := range d.definitions {
		if tag, ok := d.slots[def.cells[columnBarcodeOf]]; ok && needs(tag) {
			d.registers[slot].FindsSample = true
		}
		if name, ok := def.classField(); ok {
			if class, ok := d.slots[name]; ok && needs(slot) {
				d.registers[class].FindsSample = true
			}
		}
	}
}

func (d *draft) compileSamples() {
	s := &samples{bySlot: slices.Repeat([]int{-1}, len(d.fields)), isMain: d.Worksheet.workbook.isMain}
	refers, deriving := false, -1
	for slot, info := range d.info {
		refers = refers || info.RefersToSample
		if script := d.definitions[slot].inAnyPeriod(columnCreate); deriving < 0 && strings.Contains(script, "DERIVE_FROM_SAMPLE_TREE") && info.Uses&nicl.UsesSamples != 0 {
			deriving = slot
		}
		s.derives = s.derives || info.Uses&nicl.UsesSamples != 0 && d.mayWalk(slot)
		d.checkSampleColumns(slot)
		if info.Sample != nicl.NoSample {
			s.bySlot[slot], s.fields = len(s.fields), append(s.fields, d.sampleField(slot))
			s.needs = s.needs || info.Sample == nicl.NeedsSample
		}
	}
	d.linkBarcodes(s)
	main := d.soleSlot(RolePrimary)
	for i := range s.fields {
		f := &s.fields[i]
		if main < 0 && !f.needs() {
			main = f.slot
		}
		f.main = f.slot == main
		if f.needs() || !slices.ContainsFunc(f.slots(), func(slot int) bool { return d.info[slot].Uses&nicl.UsesSamples != 0 }) {
			s.early = append(s.early, f.slots()...)
		}
	}
	if deriving >= 0 && !s.needs && d.compiles {
		row := d.definitions[deriving].rowWith(columnCreate, "DERIVE_FROM_SAMPLE_TREE")
		d.warnf(row.at(columnCreate, "DERIVE_FROM_SAMPLE_TREE"), "no field of the table has EXISTS, so there is no sample to derive from")
	}
	if len(s.fields) > 0 || refers {
		s.sources, d.samples = d.sourcesOf(s.early), s
	}
}

// mayWalk guesses whether a field's scripts walk up the tree. A wrong guess costs only look-ups.
func (d *draft) mayWalk(slot int) bool {
	def := d.definitions[slot]
	scripts := def.inAnyPeriod(columnCreate) + def.inAnyPeriod(columnCheck) + strings.Join(d.info[slot].Functions, "")
	return strings.Contains(scripts, "DERIVE_FROM_SAMPLE_TREE") || strings.Contains(scripts, "SAMPLE_VALUE")
}

// isMain reports whether a claim was made by the main sample field of its table.
func (w *Workbook) isMain(c *sample.Claim) bool {
	s := w.bySubject[subject{Token(c.Product), Token(c.Table)}]
	if s == nil || s.samples == nil {
		return false
	}
	return slices.ContainsFunc(s.samples.fields, func(f sampleField) bool { return f.main && s.fields[f.slot].Name == c.Field })
}

// checkSampleColumns finds roles and classes on fields that have no use for them.
func (d *draft) checkSampleColumns(slot int) {
	if !d.compiles && d.info[slot].Sample == nicl.NoSample {
		return // A script that does not parse may hide its use.
	}
	def, use := d.definitions[slot], d.info[slot].Sample
	for _, role := range []Role{RolePrimary, RolePooled} {
		if d.fields[slot].Roles.Has(role) && use != nicl.MakesSample && use != nicl.SharesSample {
			d.errorf(d.atRole(slot, role), "role %s is for a field that makes a sample, with DOES_NOT_EXIST or MIGHT_EXIST", role)
		}
	}
	if def.cells[columnSampleClass] != "" && use == nicl.NoSample {
		d.warnf(def.at(columnSampleClass, ""), "the field has no EXISTS, DOES_NOT_EXIST or MIGHT_EXIST, so its sampleClass is ignored")
	}
}

func (d *draft) sampleField(slot int) sampleField {
	def := d.definitions[slot]
	f := sampleField{slot: slot, use: d.info[slot].Sample, class: -1, barcode: -1, pooled: d.fields[slot].Roles.Has(RolePooled)}
	if name, ok := def.classField(); ok {
		f.class = d.slotNamed(def, columnSampleClass, name)
		return f
	}
	f.classes = splitList(def.cells[columnSampleClass])
	switch {
	case f.needs():
	case len(f.classes) == 0:
		f.classes = []string{strings.TrimSuffix(d.table, inputSuffix) + inputSuffix + "." + def.name()}
	case len(f.classes) > 1:
		d.errorf(def.at(columnSampleClass, "|"), "a field that makes a sample has one class; only a field with EXISTS may list several")
	}
	return f
}

func (d *draft) linkBarcodes(s *samples) {
	for slot, def := range d.definitions {
		name := def.cells[columnBarcodeOf]
		if name == "" {
			continue
		}
		here := def.at(columnBarcodeOf, "")
		switch tag := d.slotNamed(def, columnBarcodeOf, name); {
		case tag < 0:
		case tag == slot:
			d.errorf(here, "a field can't hold its own barcode; name the field that holds the tag")
		case s.bySlot[tag] < 0:
			if d.compiles {
				d.errorf(here, "%s names no sample: it has no EXISTS, DOES_NOT_EXIST or MIGHT_EXIST", name)
			}
		case s.fields[s.bySlot[tag]].barcode >= 0:
			d.errorf(here, "%s already holds the barcode of %s", d.fields[s.fields[s.bySlot[tag]].barcode].Name, name)
		default:
			s.fields[s.bySlot[tag]].barcode = slot
		}
	}
}

// checkClasses warns of each class that a worksheet names and no field makes.
func (l *loader) checkClasses(drafts []*draft) {
	made, open := madeClasses(drafts)
	hints := map[string]string{}
	for _, d := range drafts {
		warned := map[string]bool{}
		check := func(class string, p place) {
			if made[class] || warned[class] {
				return
			}
			hint, known := hints[class]
			if !known {
				hint = spell.Hint(class, maps.Keys(made))
				hints[class] = hint
			}
			if warned[class] = true; hint != "" || !open {
				l.warnf(p, "no field makes samples of class %s%s", class, hint)
			}
		}
		for slot, def := range d.definitions {
			if _, fromData := def.classField(); d.info[slot].Sample == nicl.NeedsSample && !fromData {
				for _, class := range splitList(def.cells[columnSampleClass]) {
					check(class, def.at(columnSampleClass, class))
				}
			}
			for _, class := range d.info[slot].Classes {
				p := def.inScript(class.Position)
				p.offset += max(strings.Index(p.text[p.offset:], "'"+class.Name+"'"), 0) // from the call to its argument
				check(class.Name, p)
			}
		}
	}
}

// madeClasses returns the classes that fields make, and whether the data may
// name any other.
func madeClasses(drafts []*draft) (made map[string]bool, open bool) {
	made = map[string]bool{}
	for _, d := range drafts {
		if d.samples == nil {
			continue
		}
		for _, f := range d.samples.fields {
			if f.needs() {
				continue
			}
			classes := f.classes
			if f.class >= 0 {
				classes = d.fields[f.class].Codes
				open = open || len(classes) == 0
			}
			for _, class := range classes {
				made[class] = true
			}
		}
	}
	return made, open
}
