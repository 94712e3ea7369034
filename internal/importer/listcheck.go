package importer

import (
	"fmt"
	"slices"
	"strings"
)

// checkLists holds each field's list against the values that NEON published in it.
// A variables file can name the wrong list, and a list can lack a code that is in use.
func (d *Draft) checkLists(published *catalog) {
	var moved, unchecked, grown []string
	for _, t := range d.tables {
		unproven, claimed := []*field{}, map[string]bool{}
		for _, f := range where(t.fields, func(f *field) bool { return f.needsList() && f.list != "*" }) {
			values := t.publishedValues(f)
			lacking := where(values, func(value string) bool { return !slices.Contains(published.codes[f.list], value) })
			switch name := t.name + "." + f.name; {
			case len(values) == 0:
				unproven = append(unproven, f)
			case len(lacking) == 0:
			case len(lacking) < len(values):
				for _, code := range lacking {
					d.lists[f.list] = appendNew(slices.Clone(d.lists[f.list]), code)
				}
				grown = append(grown, fmt.Sprintf("%s (%s)", f.list, some(lacking)))
			case published.onlyListOf(values) != "":
				right := published.onlyListOf(values)
				moved = append(moved, fmt.Sprintf("%s has %s, not %s", name, right, f.list))
				f.list, claimed[right] = right, true
				if d.lists[right] == nil {
					d.lists[right] = published.codes[right]
				}
			default:
				f.list, unchecked = "*", append(unchecked, name)
			}
		}
		// A list that proved to be another field's was probably named one row off.
		for _, f := range where(unproven, func(f *field) bool { return claimed[f.list] }) {
			f.list, unchecked = "*", append(unchecked, t.name+"."+f.name)
		}
	}
	if len(moved) > 0 {
		d.todo("The published rows show that the download names a wrong list, so lovName was corrected: %s.", strings.Join(moved, "; "))
	}
	if len(unchecked) > 0 {
		d.todo("The published rows contradict the list that the download names for these fields, now unchecked (lovName *): %s.", some(unchecked))
	}
	if len(grown) > 0 {
		d.todo("These lists lacked codes that the published rows use, which were added: %s.", strings.Join(grown, "; "))
	}
}

func (t *table) publishedValues(f *field) (values []string) {
	for _, p := range t.published {
		for _, value := range p.valuesOf(f) {
			values = appendNew(values, value)
		}
	}
	return values
}

// onlyListOf returns the list that has all the values, or "" if there is none, or several.
func (c *catalog) onlyListOf(values []string) string {
	fitting := where(sortedKeys(c.codes), func(name string) bool {
		return !slices.ContainsFunc(values, func(value string) bool { return !slices.Contains(c.codes[name], value) })
	})
	if len(fitting) != 1 {
		return ""
	}
	return fitting[0]
}
