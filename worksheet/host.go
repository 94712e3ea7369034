package worksheet

import (
	"fmt"
	"sync"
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

// A family is the children of one parent in a Fulcrum record.
type family struct {
	rows []*Row

	mutex  sync.Mutex
	values map[int][]nicl.Value // of a slot in each row; nil while they are being created
}

func (e *evaluator) Siblings(slot int) ([]nicl.Value, int, error) {
	f := e.row.family
	if f == nil || slot < 0 {
		return nil, e.row.sibling, nil
	}
	if !e.inFamily {
		f.mutex.Lock()
		defer f.mutex.Unlock()
	}
	values, err := f.valuesOf(e.sheet, slot)
	return values, e.row.sibling, err
}

// valuesOf creates a field in every row, once. It is VOID where that fails, which
// that row reports itself.
func (f *family) valuesOf(s *Worksheet, slot int) ([]nicl.Value, error) {
	values, begun := f.values[slot]
	switch {
	case values != nil:
		return values, nil
	case begun:
		return nil, fmt.Errorf("%s needs its own value in the other rows", s.fields[slot].Name)
	case s.frame().Info(slot).Uses&nicl.UsesSamples != 0:
		return nil, fmt.Errorf("%s comes from samples, so other rows can't read it", s.fields[slot].Name)
	case f.values == nil:
		f.values = map[int][]nicl.Value{}
	}
	f.values[slot], values = nil, make([]nicl.Value, len(f.rows))
	for i, row := range f.rows {
		e := s.evaluator()
		e.row, e.cells, e.kinds, e.inFamily = row, row.in.Cells, nil, true
		e.fill(e.engine, nil)
		e.engine.Create(e, slot)
		values[i] = e.engine.Value(slot)
		e.release()
	}
	f.values[slot] = values
	return values, nil
}
