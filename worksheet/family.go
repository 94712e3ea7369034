package worksheet

import (
	"fmt"
	"slices"
	"sync"

	"github.com/niclstream/niclstream/nicl"
)

// A family is the children of one parent in a Fulcrum record.
type family struct {
	rows []*Row

	mutex   sync.Mutex
	columns map[int]*siblingColumn // by slot
}

// A siblingColumn is one field in every row of a family.
type siblingColumn struct {
	list   nicl.Value // VOID while it is being created
	failed []int      // the rows in which the field could not be created, in order
	over   overrun    // why it was left unfinished
}

// Siblings only tells which row this is, since the engine asks SiblingList for values.
func (e *evaluator) Siblings(int) ([]nicl.Value, int, error) { return nil, e.row.sibling, nil }

func (e *evaluator) SiblingList(slot int) (nicl.Value, error) {
	f := e.row.family
	if f == nil {
		return nicl.Value{}, nil
	}
	if e.sheet.isTied() && e.row.seats == nil {
		return nicl.Value{}, nicl.ErrUnavailable // Only the row's own values are being created.
	}
	if !e.inFamily {
		f.mutex.Lock()
		defer f.mutex.Unlock()
	}
	column, err := f.column(e.sheet, slot)
	switch {
	case err != nil:
		return nicl.Value{}, err
	case column.over != withinBudget:
		e.over = column.over
		return nicl.Value{}, nicl.ErrUnavailable
	case len(column.failed) == 0:
		return column.list, nil
	}
	if _, own := slices.BinarySearch(column.failed, e.row.sibling); own && e.engine.State(slot) == nicl.Failed {
		return nicl.Value{}, nicl.ErrUnavailable // The field reports it.
	}
	// A total of the other rows would pass for the whole.
	at := column.failed[0]
	return nicl.Value{}, fmt.Errorf("%s can't be worked out in row %d of the repeatable (%s); correct that row",
		e.sheet.fields[slot].Name, at+1, f.rows[at].ID)
}

// column creates a field in every row, once.
func (f *family) column(s *Worksheet, slot int) (*siblingColumn, error) {
	switch column, begun := f.columns[slot]; {
	case begun && (!column.list.IsBlank() || column.over != withinBudget):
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
		e.findCorrections()
		e.fill(e.engine, nil)
		e.engine.Limit(maxRecordSteps)
		before := e.engine.Cost()
		e.engine.Create(e, slot)
		values[i] = e.engine.Value(slot)
		if e.engine.State(slot) != nicl.Created && !e.engine.Skipped() {
			column.failed = append(column.failed, i)
		}
		column.over = e.over
		// Each row will pay for its own value. This only stops a record that can't
		// afford them before all are in memory. One that has been weighed can.
		if l := row.ledger; l.weighing && column.over == withinBudget {
			l.columns = plus(l.columns, minus(e.engine.Cost(), before))
			column.over = overrunOf(l.columns, recordBudget)
		}
		e.release()
		if column.over != withinBudget {
			return column, nil
		}
	}
	column.list = nicl.SharedList(len(values), values...)
	return column, nil
}
