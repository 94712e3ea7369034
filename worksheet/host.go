package worksheet

import (
	"time"

	"github.com/niclstream/niclstream/nicl"
)

// A knownPlace is the last location asked for, since a row asks for the same one
// several times.
type knownPlace struct {
	name     string
	location nicl.Location
	found    bool
}

func (e *evaluator) Location(name string) (nicl.Location, bool) {
	last := &e.lastPlace
	if last.name != name {
		last.name = name
		last.location, last.found = e.sheet.workbook.locations.describe(name)
	}
	return last.location, last.found
}

func (e *evaluator) Received() time.Time { return e.row.in.Received }

func (e *evaluator) Lab() string { return e.row.in.Lab }

// Identity seeds the row's UIDs, which are stored: its form never changes.
func (e *evaluator) Identity() string {
	return e.sheet.product + "\x00" + e.sheet.table + "\x00" + e.row.ID
}

// Language returns what scripts outside the worksheets need to use the workbook:
// its functions, lists and look-up tables, and a host that knows its locations.
func (w *Workbook) Language() (nicl.Options, nicl.Host) {
	return w.options, locationHost{locations: w.locations}
}

type locationHost struct {
	nicl.EmptyHost
	locations *locations
}

func (h locationHost) Location(name string) (nicl.Location, bool) { return h.locations.describe(name) }
