package worksheet

import (
	"fmt"

	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet/internal/slab"
	"github.com/niclstream/niclstream/worksheet/sample"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// mentions is what a row says of the samples that it needs.
type mentions struct {
	needs []sample.Need
	slots []int // of each need
	// unreadable tells that a field failed to name its samples, and reports that itself.
	unreadable bool
}

// mentionRoom is where the mentions of neighbouring rows are kept.
type mentionRoom struct {
	needs    slab.Slab[sample.Need]
	slots    slab.Slab[int]
	expected slab.Slab[sample.Made]
}

// prepare creates only the fields that name samples, to learn what a row needs,
// and what it will probably make if there is a store to ask about that.
func (s *Worksheet) prepare(row *Row, job *sample.Job, m *mentions, room *mentionRoom, stored bool) {
	job.Maker = sample.Maker{Position: row.in.Position, Child: row.Child, Product: s.product, Table: s.table, RecordID: row.ID}
	job.Upload, job.Line, job.Derives = row.in.Upload, row.in.Line, s.samples.derives
	job.IsMain = s.samples.isMain
	if !s.samples.needs && !stored {
		return
	}
	e := s.evaluator()
	defer e.release()
	if e.row = row; e.read() != nil {
		return
	}
	e.remember()
	e.fill(e.engine, s.samples.sources)
	e.engine.Limit(row.allowance.Steps)
	e.engine.Create(e, s.samples.early...)
	for i := range s.samples.fields {
		f := &s.samples.fields[i]
		if !f.needs() && (!stored || f.use == nicl.SharesSample && f.barcode < 0) {
			continue
		}
		named, err := e.named(f)
		m.unreadable = m.unreadable || err != nil && f.needs()
		for _, n := range named {
			if f.needs() {
				m.needs, m.slots = room.needs.Append(m.needs, n), room.slots.Append(m.slots, f.slot)
			} else {
				job.Expected = room.expected.Append(job.Expected, sample.Made{Tag: n.Tag, Barcode: n.Barcode, Exclusive: f.use == nicl.MakesSample})
			}
		}
	}
	job.Needs = m.needs
}

// named returns the samples that a field names, with its barcode and class. They
// are valid until the next call.
func (e *evaluator) named(f *sampleField) ([]sample.Need, error) {
	var values [3]nicl.Value
	for i, slot := range [...]int{f.slot, f.barcode, f.class} {
		if slot < 0 {
			continue
		}
		if e.engine.State(slot) != nicl.Created {
			return nil, nicl.ErrUnavailable
		}
		values[i] = e.engine.Value(slot)
	}
	tags, barcodes, classes := values[0], values[1], values[2]
	n := max(count(tags), count(barcodes))
	if count(tags) > 0 && count(barcodes) > 0 && count(tags) != count(barcodes) {
		return nil, e.unpaired(f.slot, f.barcode)
	}
	if n > 0 && count(classes) > 1 && count(classes) != n {
		return nil, e.unpaired(f.slot, f.class)
	}
	e.scratch = e.scratch[:0]
	for i := range n {
		need := sample.Need{Classes: f.classes, Tag: element(tags, i), Barcode: element(barcodes, i)}
		if class := element(classes, min(i, count(classes)-1)); class != "" {
			need.Classes = []string{class}
		}
		if need.Tag != "" || need.Barcode != "" {
			e.scratch = append(e.scratch, need)
		}
	}
	return e.scratch, nil
}

func (e *evaluator) unpaired(tags, others int) error {
	return fmt.Errorf("%s lists %d and %s lists %d; they must pair up, so leave an empty place for each that is missing",
		e.sheet.fields[tags].Name, count(e.engine.Value(tags)), e.sheet.fields[others].Name, count(e.engine.Value(others)))
}

// count returns how many elements a list has, 1 for another value, and 0 for a blank.
func count(v nicl.Value) int {
	if v.IsBlank() {
		return 0
	}
	return max(v.Len(), 1)
}

// element returns the text of a list's element, or of a value that is no list.
func element(v nicl.Value, i int) string {
	if v.Len() > 0 {
		v = v.Index(i)
	}
	return tabular.Trim(v.String())
}
