package worksheet

import "slices"

// NeededClasses returns the classes of the samples that the table's EXISTS fields name,
// or none if one of them takes any class. needs is false if it has no such field.
func (s *Worksheet) NeededClasses() (classes []string, needs bool) {
	if s.samples == nil {
		return nil, false
	}
	for _, f := range s.samples.fields {
		if f.needs() && len(f.classes) == 0 {
			return nil, true
		}
		if f.needs() {
			classes = append(classes, f.classes...)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(classes))), len(classes) > 0
}
