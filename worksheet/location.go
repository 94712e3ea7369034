package worksheet

import (
	"cmp"
	"maps"
	"slices"
	"time"
	_ "time/tzdata" // so that zones are known on any machine

	"github.com/niclstream/niclstream/nicl"
)

// locations is the tree of named locations.
type locations struct {
	index map[string]int32
	nodes []location
	types map[string]string // each kept once
}

type location struct {
	name, kind    string
	zone          *time.Location // its own, or its nearest ancestor's
	site          int32          // the nearest of type SITE, itself included, or -1
	parent, depth int32          // a root has parent -1 and depth 1
}

func (l *locations) find(name string) *location {
	if at, ok := l.index[name]; ok {
		return &l.nodes[at]
	}
	return nil
}

// describe returns what scripts may know of a location.
func (l *locations) describe(name string) (nicl.Location, bool) {
	node := l.find(name)
	if node == nil {
		return nicl.Location{}, false
	}
	described := nicl.Location{Type: node.kind, Zone: node.zone}
	if node.site >= 0 {
		described.Site = l.nodes[node.site].name
	}
	return described, true
}

func (l *locations) parentOf(node *location) *location {
	if node.parent < 0 {
		return nil
	}
	return &l.nodes[node.parent]
}

// common returns the nearest location that contains both, or "" if none does.
func (l *locations) common(a, b string) string {
	if a == b {
		return a
	}
	x, y := l.find(a), l.find(b)
	for x != nil && y != nil {
		switch {
		case x == y:
			return x.name
		case x.depth >= y.depth:
			x = l.parentOf(x)
		default:
			y = l.parentOf(y)
		}
	}
	return ""
}

// A locationRow is what is kept of a row until the tree is linked.
type locationRow struct {
	parent string
	line   int
}

func readLocations(t table) *locations {
	l := &locations{index: map[string]int32{}, types: map[string]string{}}
	if !t.require("name", "type") {
		return l
	}
	var rows []locationRow
	zones := map[string]*time.Location{"": nil, "NA": nil}
	t.each(referenceColumns["locations"], func(line int, cells []string) {
		here := place{file: t.file, line: line}
		name, kind, parent, zoneName := cells[0], cells[1], cells[2], cells[3]
		zone, known := zones[zoneName]
		if !known {
			var err error
			if zone, err = time.LoadLocation(zoneName); err != nil || zoneName == "Local" {
				t.errorf(here, "%s is not a time zone; use an IANA name such as America/Denver", zoneName)
			}
			zones[zoneName] = zone
		}
		if _, known := l.types[kind]; !known {
			l.types[kind] = kind
		}
		switch at, repeated := l.index[name]; {
		case name == "":
			t.errorf(here, "the location has no name")
		case !repeated:
			l.index[name] = int32(len(l.nodes))
			l.nodes = append(l.nodes, location{name: name, kind: l.types[kind], zone: zone, parent: -1})
			rows = append(rows, locationRow{parent, line})
		case l.nodes[at].kind != kind || l.nodes[at].zone != zone || rows[at].parent != parent:
			t.errorf(here, "location %s is defined differently on line %d", name, rows[at].line)
		}
	})
	l.nodes = slices.Clip(l.nodes)
	l.link(t, rows)
	l.inherit(t, rows)
	return l
}

func (l *locations) link(t table, rows []locationRow) {
	const mostHints = 20 // each looks at every location
	unknown := map[string]bool{}
	for i, row := range rows {
		if at, ok := l.index[row.parent]; ok {
			l.nodes[i].parent = at
		} else if row.parent != "" && row.parent != "NA" && !unknown[row.parent] {
			unknown[row.parent] = true
			hint := ""
			if len(unknown) <= mostHints {
				hint = didYouMean(row.parent, maps.Keys(l.index))
			}
			t.warnf(place{file: t.file, line: row.line}, "the parent %s is not a location%s", row.parent, hint)
		}
	}
}

// inherit gives each location its depth, site and zone, and breaks any cycle.
func (l *locations) inherit(t table, rows []locationRow) {
	const onPath = -1
	var path []int32
	for i := range l.nodes {
		path = path[:0]
		at := int32(i)
		for ; at >= 0 && l.nodes[at].depth == 0; at = l.nodes[at].parent {
			l.nodes[at].depth, path = onPath, append(path, at)
		}
		if at >= 0 && l.nodes[at].depth == onPath {
			t.errorf(place{file: t.file, line: rows[at].line}, "location %s is its own ancestor", l.nodes[at].name)
			l.nodes[path[len(path)-1]].parent = -1
		}
		for _, at := range slices.Backward(path) {
			node := &l.nodes[at]
			node.depth, node.site = 1, -1
			if parent := l.parentOf(node); parent != nil {
				node.depth, node.site, node.zone = parent.depth+1, parent.site, cmp.Or(node.zone, parent.zone)
			}
			if node.kind == "SITE" {
				node.site = at
			}
		}
	}
}
