package worksheet

import (
	"cmp"
	"hash/maphash"
	"math/bits"
	"time"
	_ "time/tzdata" // so that zones are known on any machine

	"github.com/niclstream/niclstream/nicl"
)

// locations is the tree of named locations. A deployment has some hundred
// thousand, so it holds no pointer to any: the garbage collector would follow
// them all, again and again.
type locations struct {
	names string // all of them, joined
	nodes []location
	index []int32 // an open hash table of nodes, each plus one
	types []string
	zones []*time.Location // the first is nil
	// periods is the digest of the periods of the dated locations.
	periods string
}

// A location's fields are indexes: into names, types, zones and nodes.
type location struct {
	from, to     int32
	kind         int32
	zone         int32 // its own, or its nearest ancestor's
	parent, site int32 // -1 for none; a site is its own
	depth        int32 // 1 for a root
}

var locationSeed = maphash.MakeSeed()

func (l *locations) name(at int32) string { return l.names[l.nodes[at].from:l.nodes[at].to] }

// entry returns the element of the index that has a name, or else would have it.
func (l *locations) entry(name string) *int32 {
	for i := maphash.String(locationSeed, name); ; i++ {
		if entry := &l.index[i&uint64(len(l.index)-1)]; *entry == 0 || l.name(*entry-1) == name {
			return entry
		}
	}
}

func (l *locations) buildIndex() {
	l.index = make([]int32, 2<<bits.Len(uint(len(l.nodes))))
	for at := range int32(len(l.nodes)) {
		*l.entry(l.name(at)) = at + 1
	}
}

// find returns the index of a location, or -1.
func (l *locations) find(name string) int32 {
	if len(l.index) == 0 {
		return -1
	}
	return *l.entry(name) - 1
}

// describe returns what scripts may know of a location.
func (l *locations) describe(name string) (nicl.Location, bool) {
	at := l.find(name)
	if at < 0 {
		return nicl.Location{}, false
	}
	node := &l.nodes[at]
	described := nicl.Location{Type: l.types[node.kind], Zone: l.zones[node.zone]}
	if node.site >= 0 {
		described.Site = l.name(node.site)
	}
	return described, true
}

// zone returns the time zone of a location, or UTC if it has none.
func (l *locations) zone(name string) *time.Location {
	described, _ := l.describe(name)
	return cmp.Or(described.Zone, time.UTC)
}

// instant returns when an activity at a location began or ended. A calendar day
// counts as noon there, as in CONVERT_TO_UTC, so that it is the same day on the clocks nearby.
func (l *locations) instant(date nicl.Value, location string) time.Time {
	t := date.Time()
	if date.IsDay() {
		t = time.Date(t.Year(), t.Month(), t.Day(), 12, 0, 0, 0, l.zone(location))
	}
	return t.UTC().Truncate(time.Microsecond)
}

// common returns the nearest location that contains both, or "" if none does.
func (l *locations) common(a, b string) string {
	if a == b {
		return a
	}
	for x, y := l.find(a), l.find(b); x >= 0 && y >= 0; {
		switch {
		case x == y:
			return l.name(x)
		case l.nodes[x].depth >= l.nodes[y].depth:
			x = l.nodes[x].parent
		default:
			y = l.nodes[y].parent
		}
	}
	return ""
}
