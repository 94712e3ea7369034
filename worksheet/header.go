package worksheet

import (
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// A Column is what one header of a file means to a worksheet.
type Column struct {
	// Field is an index into the worksheet's fields, or -1 if none takes the column.
	Field int
	// Near is the field that an unknown column probably meant, if any.
	Near string
	// Repeats is the index of an earlier column of the same field, or -1.
	Repeats int
}

// MatchHeader returns a Column for each header. A header matches a field's name
// or one of its csvHeader names, ignoring case and spaces.
func (s *Worksheet) MatchHeader(header []string) []Column {
	columns := make([]Column, len(header))
	firstColumn := slices.Repeat([]int{-1}, len(s.fields))
	for i, name := range header {
		field := s.fieldOfColumn(name)
		columns[i] = Column{Field: field, Repeats: -1}
		if field < 0 {
			continue
		}
		if columns[i].Repeats = firstColumn[field]; firstColumn[field] < 0 {
			firstColumn[field] = i
		}
	}
	for i, name := range header {
		if columns[i].Field < 0 {
			columns[i].Near = s.nearField(name, func(field int) bool { return firstColumn[field] >= 0 })
		}
	}
	return columns
}

// nearField returns the field, of those not taken, that an unknown column may mean.
func (s *Worksheet) nearField(column string, taken func(field int) bool) string {
	name := column
	if units := strings.IndexAny(column, "(["); units > 0 { // as in "mass (g)"
		name = column[:units] + " " // A name is not near itself.
	}
	return spell.Nearest(name, func(yield func(string) bool) {
		for i := range s.fields {
			if !taken(i) && !yield(s.fields[i].Name) {
				return
			}
		}
	})
}

// fieldOfColumn returns the index of the field that takes a column, or -1.
func (s *Worksheet) fieldOfColumn(name string) int {
	if field, ok := s.slots[name]; ok {
		return field
	}
	if field, ok := s.headers[tabular.Fold(name)]; ok {
		return field
	}
	return -1
}

// indexHeaders lets columns find their fields.
func (d *draft) indexHeaders() {
	d.headers = make(map[string]int, len(d.fields))
	for i := range d.fields {
		folded := tabular.Fold(d.fields[i].Name)
		if _, twin := d.headers[folded]; twin {
			d.headers[folded] = -1
			d.warnf(d.definitions[i].whole(), "another field's name differs only in case or spaces, so files must spell both exactly")
			continue
		}
		d.headers[folded] = i
	}
	for i := range d.fields {
		for _, alias := range d.fields[i].Headers {
			folded := tabular.Fold(alias)
			switch other, taken := d.headers[folded]; {
			case !taken:
				d.headers[folded] = i
			case other != i:
				d.errorf(d.definitions[i].at(columnCSVHeader, alias), "the header %s already names another field", alias)
			}
		}
	}
}
