package geo

import "math"

// A Polygon is an outer ring and its holes. Its edges are straight in degrees, as GeoJSON defines them.
type Polygon struct {
	rings       [][]Point
	least, most Point // the corners of a box around it
	edges       int
}

func newPolygon(rings [][]Point) *Polygon {
	p := &Polygon{rings: rings, least: rings[0][0], most: rings[0][0]}
	for _, ring := range rings {
		p.edges += len(ring)
		for _, corner := range ring {
			p.least = Point{min(p.least.Latitude, corner.Latitude), min(p.least.Longitude, corner.Longitude)}
			p.most = Point{max(p.most.Latitude, corner.Latitude), max(p.most.Longitude, corner.Longitude)}
		}
	}
	return p
}

// Contains reports whether a point is inside the polygon or on an edge, and how many edges it looked at.
func (p *Polygon) Contains(point Point) (inside bool, edges int) {
	if !isInBox(point, p.least, p.most) {
		return false, 0
	}
	// A line from the point to the east crosses an odd number of edges if it starts inside.
	for _, ring := range p.rings {
		from := ring[len(ring)-1]
		for _, to := range ring {
			north, east := to.Latitude-from.Latitude, to.Longitude-from.Longitude
			// The conversions keep a processor from fusing the operations, which would round differently.
			side := float64(east*(point.Latitude-from.Latitude)) - float64(north*(point.Longitude-from.Longitude))
			if isInBox(point, from, to) && math.Abs(side) <= onEdge*(math.Abs(north)+math.Abs(east)) {
				return true, p.edges
			}
			if (from.Latitude > point.Latitude) != (to.Latitude > point.Latitude) && (side > 0) == (north > 0) {
				inside = !inside
			}
			from = to
		}
	}
	return inside, p.edges
}

// onEdge is the degrees within which a point is on an edge: a tenth of a micrometre, for the rounding of binary floats.
const onEdge = 1e-12

func isInBox(p, corner, opposite Point) bool {
	return isBetween(p.Latitude, corner.Latitude, opposite.Latitude) && isBetween(p.Longitude, corner.Longitude, opposite.Longitude)
}

func isBetween(x, a, b float64) bool { return min(a, b) <= x && x <= max(a, b) }
