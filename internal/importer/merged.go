package importer

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// splitMerged takes apart the tables that NEON ships under their protocol's
// bare code (ntr, fsh), where the rows of one follow those of another.
func (d *Draft) splitMerged(published *catalog) {
	for i := 0; i < len(d.tables); i++ {
		merged := d.tables[i]
		parts := splitFields(merged.fields)
		if len(parts) == 1 {
			merged.fields = parts[0]
			continue
		}
		var names []string
		d.tables = slices.Delete(d.tables, i, i+1)
		for n, fields := range parts {
			part := *merged
			part.fields = fields
			part.name = d.namePart(&part, n, published)
			d.tables = slices.Insert(d.tables, i+n, &part)
			names = append(names, fmt.Sprintf("%s%s (%s to %s)", part.name, part.suffix, fields[0].name, fields[len(fields)-1].name))
		}
		d.todo("NEON's table %s merges %d tables. It is split where its fields repeat, into %s. Check the split and the names.",
			merged.name, len(parts), strings.Join(names, " and "))
	}
}

// splitFields starts a new part at a name that repeats. A table with only a stray
// repeat is left whole, without the rows that say nothing new.
func splitFields(fields []*field) [][]*field {
	const strayRepeats = 2
	parts, repeats, uids := [][]*field{nil}, 0, 0
	for i, f := range fields {
		if first(fields[:i], named(f.name)) != nil {
			repeats++
		}
		if f.name == "uid" {
			uids++
		}
		if first(parts[len(parts)-1], named(f.name)) != nil {
			parts = append(parts, nil)
		}
		parts[len(parts)-1] = append(parts[len(parts)-1], f)
	}
	if uids < 2 && repeats <= strayRepeats {
		return [][]*field{where(fields, func(f *field) bool { return first(fields, f.sameRule) == f })}
	}
	for i := range len(parts) - 1 {
		parts[i], parts[i+1] = moveBoundary(parts[i], parts[i+1])
	}
	return parts
}

var sampleSuffix = regexp.MustCompile(`(ID|Code|Barcode|Fate)$`)

// moveBoundary corrects a split of rows in no order, where the second table
// began some rows before the first name repeated.
func moveBoundary(before, after []*field) (a, b []*field) {
	stem := func(f *field) string { return sampleSuffix.ReplaceAllString(f.name, "") }
	for cut := len(before) - 1; cut > 0; cut-- {
		f := before[cut]
		related := func(g *field) bool { return g != f && (stem(g) == stem(f) || g.uses(f.name) || f.uses(g.name)) }
		if first(after, named(f.name)) != nil || first(before, related) != nil {
			break
		}
		if first(after, related) != nil {
			before, after = before[:cut], slices.Concat(before[cut:], after)
		}
	}
	return before, after
}

// namePart finds the name that NEON dropped: in a sample class that some script
// names, or in the published table with much the same fields.
func (d *Draft) namePart(part *table, n int, published *catalog) string {
	var candidates []string
	for _, t := range append(slices.Clone(d.tables), part) {
		for _, class := range t.namedClasses() {
			name, fieldName, _ := strings.Cut(class, "_in.")
			if f := part.field(fieldName); f != nil && f.makesSample() {
				candidates = append(candidates, name)
			}
		}
	}
	if twin := published.twin(part); twin != nil {
		candidates = append(candidates, twin.name)
	}
	if part.field("identificationTable") != nil {
		candidates = append(candidates, part.name+"_identificationHistory")
	}
	for _, name := range candidates {
		taken := first(d.tables, func(t *table) bool { return t.name == name }) != nil
		if strings.HasPrefix(name, part.name+"_") && !taken {
			return name
		}
	}
	return fmt.Sprintf("%s_part%d", part.name, n+1)
}

func named(name string) func(*field) bool {
	return func(f *field) bool { return f.name == name }
}
