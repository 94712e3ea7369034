package worksheet

import (
	"fmt"
	"slices"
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

	mutex   sync.Mutex
	columns map[int]*siblingColumn // by slot
}

// A siblingColumn is one field in every row of a family.
type siblingColumn struct {
	values []nicl.Value // nil while they are being created
	failed []int        // the rows in which the field could not be created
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
	column, err := f.column(e.sheet, slot)
	switch {
	case err != nil:
		return nil, 0, err
	case len(column.failed) == 0:
		return column.values, e.row.sibling, nil
	case slices.Contains(column.failed, e.row.sibling) && e.engine.State(slot) == nicl.Failed:
		return nil, 0, nicl.ErrUnavailable // The field reports it.
	}
	// A total of the other rows would pass for the whole.
	at := column.failed[0]
	return nil, 0, fmt.Errorf("%s can't be worked out in row %d of the repeatable (%s); correct that row",
		e.sheet.fields[slot].Name, at+1, f.rows[at].ID)
}

// column creates a field in every row, once.
func (f *family) column(s *Worksheet, slot int) (*siblingColumn, error) {
	switch column, begun := f.columns[slot]; {
	case begun && column.values != nil:
		return column, nil
	case begun:
		return nil, fmt.Errorf("%s needs its own value in the other rows", s.fields[slot].Name)
	case s.frame().Info(slot).Uses&nicl.UsesSamples != 0:
		return nil, fmt.Errorf("%s comes from samples, so other rows can't read it", s.fields[slot].Name)
	case f.columns == nil:
		f.columns = map[int]*siblingColumn{}
	}
	column, values := &siblingColumn{}, make([]nicl.Value, len(f.rows))
	f.columns[slot] = column
	for i, row := range f.rows {
		e := s.evaluator()
		e.row, e.cells, e.kinds, e.bySlot, e.inFamily = row, row.in.Cells, nil, true, true
		e.fill(e.engine, nil)
		e.engine.Create(e, slot)
		values[i] = e.engine.Value(slot)
		if e.engine.State(slot) != nicl.Created && !e.engine.Skipped() {
			column.failed = append(column.failed, i)
		}
		e.release()
	}
	column.values = values
	return column, nil
}
