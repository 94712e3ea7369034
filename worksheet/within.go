package worksheet

// LocationsWithin returns a location's name, and those of all that lie below it.
func (w *Workbook) LocationsWithin(name string) []string {
	l, names := w.locations, []string{name}
	for at := range int32(len(l.nodes)) {
		for above := l.nodes[at].parent; above >= 0; above = l.nodes[above].parent {
			if l.name(above) == name {
				names = append(names, l.name(at))
				break
			}
		}
	}
	return names
}
