package worksheet

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/digest"
	"github.com/niclstream/niclstream/internal/spell"
)

// A locationFile is reference/locations being read.
type locationFile struct {
	table
	*locations
	loader *loader
	// dated has the rows of each location that has any with a date.
	dated                map[string][]datedRow
	joined               strings.Builder
	rows                 []locationRow // for each node
	byName, kinds, known map[string]int32
}

type locationRow struct {
	parent string
	line   int
}

func (l *loader) readLocations(t table) *locations {
	f := &locationFile{
		table: t, loader: l, dated: map[string][]datedRow{}, locations: &locations{zones: []*time.Location{nil}},
		byName: map[string]int32{}, kinds: map[string]int32{}, known: map[string]int32{"": 0, "NA": 0},
	}
	if t.require("name", "type") {
		t.each(referenceColumns["locations"], f.addRow)
	}
	f.addPeriods()
	f.names, f.nodes = strings.Clone(f.joined.String()), slices.Clone(f.nodes) // without their spare room
	f.buildIndex()
	f.link()
	f.inherit()
	return f.locations
}

func (f *locationFile) addRow(line int, cells []string) {
	here := place{file: f.file, line: line}
	name, parent := cells[0], cells[2]
	node := location{kind: f.kindOf(cells[1]), zone: f.zoneOf(cells[3], here), parent: -1}
	valid, isValid := f.loader.referencePeriod(here, cells[4], cells[5])
	row := datedRow{valid, line, f.types[node.kind]}
	switch at, repeated := f.byName[name]; {
	case name == "":
		f.errorf(here, "the location has no name")
	case !repeated:
		node.from, node.to = int32(f.joined.Len()), int32(f.joined.Len()+len(name))
		f.joined.WriteString(name)
		f.byName[name] = int32(len(f.nodes))
		f.nodes, f.rows = append(f.nodes, node), append(f.rows, locationRow{parent, line})
		if !valid.IsAlways() {
			f.dated[name] = []datedRow{row}
		}
	case !isValid:
	case !valid.IsAlways() || f.dated[name] != nil:
		f.addPeriod(name, row, f.nodes[at].zone == node.zone && f.rows[at].parent == parent)
	case f.nodes[at].kind != node.kind || f.nodes[at].zone != node.zone || f.rows[at].parent != parent:
		f.errorf(here, "location %s is defined differently on line %d", name, f.rows[at].line)
	}
}

// addPeriod adds a further row of a dated location.
func (f *locationFile) addPeriod(name string, row datedRow, inSamePlace bool) {
	here, first, rows := place{file: f.file, line: row.line}, f.rows[f.byName[name]].line, f.dated[name]
	if rows == nil {
		rows = []datedRow{{line: first}}
	}
	switch other := overlapped(rows, row.Period); {
	case !inSamePlace:
		f.errorf(here, "location %s has another parent or timeZone on line %d; its periods may differ only in type, "+
			"since a record's start is read in its location's zone", name, first)
	case other == nil:
		f.dated[name] = append(rows, row)
	case other.Period != row.Period || other.text != row.text:
		f.errorf(here, "location %s is valid %s, which overlaps its row on line %d, valid %s", name, row.Period, other.line, other.Period)
	}
}

// addPeriods tells scripts of the dated locations. For all else, each has the type of its newest period.
func (f *locationFile) addPeriods() {
	w := digest.New()
	for _, name := range slices.Sorted(maps.Keys(f.dated)) {
		rows := f.dated[name]
		f.nodes[f.byName[name]].kind, f.loader.hasDatedLocations = f.kindOf(newest(rows).text), true
		for _, row := range rows {
			f.loader.options.Reference.DateLocation(strings.Clone(name), row.text, row.Period)
			w.Row(name, row.text, row.String())
		}
	}
	f.periods = w.Sum()
}

func (f *locationFile) kindOf(name string) int32 {
	kind, ok := f.kinds[name]
	if !ok {
		kind = int32(len(f.types))
		f.kinds[name], f.types = kind, append(f.types, strings.Clone(name))
	}
	return kind
}

func (f *locationFile) zoneOf(name string, here place) int32 {
	at, ok := f.known[name]
	if !ok {
		zone, err := time.LoadLocation(strings.Clone(name))
		if err != nil {
			zone = fixedZone(name)
		}
		if zone == nil || name == "Local" {
			f.errorf(here, "%s is not a time zone; use an IANA name such as America/Denver, or an offset such as UTC-07:00", name)
		}
		at = int32(len(f.zones))
		f.known[name], f.zones = at, append(f.zones, zone)
	}
	return at
}

var offsetSyntax = regexp.MustCompile(`^(?i:UTC|GMT)? ?([-+])(\d\d?)(?::?([0-5]\d))?$`)

// fixedZone returns the zone of clocks that never change, as a logger's, or nil if the text is no offset.
func fixedZone(text string) *time.Location {
	const mostHours = 14
	parts := offsetSyntax.FindStringSubmatch(strings.Replace(text, "−", "-", 1))
	if parts == nil {
		return nil
	}
	offset, err := time.ParseDuration(parts[1] + parts[2] + "h" + cmp.Or(parts[3], "0") + "m")
	if err != nil || offset.Abs() > mostHours*time.Hour {
		return nil
	}
	return time.FixedZone("", int(offset.Seconds()))
}

func (f *locationFile) link() {
	const mostHints = 20 // each looks at every location
	unknown := map[string]bool{}
	for i, row := range f.rows {
		if f.nodes[i].parent = f.find(row.parent); f.nodes[i].parent >= 0 || row.parent == "" || row.parent == "NA" || unknown[row.parent] {
			continue
		}
		hint := ""
		if unknown[row.parent] = true; len(unknown) <= mostHints {
			hint = spell.Hint(row.parent, maps.Keys(f.byName))
		}
		f.warnf(place{file: f.file, line: row.line}, "the parent %s is not a location%s", row.parent, hint)
	}
}

// inherit gives each location its depth, site and zone, and breaks any cycle.
func (f *locationFile) inherit() {
	const onPath = -1
	var path []int32
	for at := range int32(len(f.nodes)) {
		for path = path[:0]; at >= 0 && f.nodes[at].depth == 0; at = f.nodes[at].parent {
			f.nodes[at].depth, path = onPath, append(path, at)
		}
		if at >= 0 && f.nodes[at].depth == onPath {
			f.errorf(place{file: f.file, line: f.rows[at].line}, "location %s is its own ancestor", f.name(at))
			f.nodes[path[len(path)-1]].parent = -1
		}
		for _, at := range slices.Backward(path) {
			node := &f.nodes[at]
			node.depth, node.site = 1, -1
			if node.parent >= 0 {
				parent := &f.nodes[node.parent]
				node.depth, node.site, node.zone = parent.depth+1, parent.site, cmp.Or(node.zone, parent.zone)
			}
			if f.types[node.kind] == "SITE" {
				node.site = at
			}
		}
	}
}
