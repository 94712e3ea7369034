package nicl

import "github.com/niclstream/niclstream/nicl/internal/eval"

// Reach is what a frame's scripts can read besides their records. It does not keep the frame in memory.
type Reach struct {
	// Descriptions says that a script can read those of the registers.
	Descriptions bool
	// Locations says that a script can ask about a location.
	Locations bool

	shared *eval.Reach
}

// Reach tells what the frame's scripts can read.
func (f *Frame) Reach() Reach {
	return Reach{Descriptions: f.reach.Descriptions, Locations: f.reach.Locations, shared: f.reach}
}

// Digest changes with any of the workbook's functions, lists, look-up tables and polygons
// that the scripts can read. A script that computes such a name can read all of that kind.
func (r Reach) Digest() string {
	if r.shared == nil {
		return ""
	}
	return r.shared.Digest()
}
