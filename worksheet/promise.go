package worksheet

import (
	"slices"

	"github.com/niclstream/niclstream/worksheet/sample"
)

// notePromises notes the tags and barcodes of the samples that a failing row would make,
// so that those who wait for one can be told why.
func (e *evaluator) notePromises() {
	for i := range e.sheet.samples.fields {
		f := &e.sheet.samples.fields[i]
		if f.needs() {
			continue
		}
		named, _ := e.named(f) // A field that has no value promises nothing.
		for _, n := range named {
			for _, text := range [...]string{n.Tag, n.Barcode} {
				if text != "" {
					e.row.promised = append(e.row.promised, sample.KeyOf(text))
				}
			}
		}
	}
}

// withPromises returns a row's reads, with the promised key of each sample that it would make
// and has not looked for. Most makers look for theirs, to learn of rivals.
func (r *Row) withPromises(reads []sample.Key) []sample.Key {
	if len(r.promised) == 0 {
		return reads
	}
	all := slices.Clone(reads)
	for _, key := range r.promised {
		if _, read := slices.BinarySearch(reads, key); !read {
			all = append(all, key.Promised())
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}
