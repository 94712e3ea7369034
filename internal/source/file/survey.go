package file

import (
	"slices"

	"github.com/niclstream/niclstream/worksheet/tabular"
)

// A surveyor looks at each row of the first reading.
type surveyor struct {
	file           *tableFile
	dates, numbers surveyed
	swaps          []swapWatch // parallels dates
	// orders are the two date orders, with the century if one is given.
	orders  [2]tabular.DateOrder
	unnamed map[string]bool
	strays  strayRows
}

// surveyed holds the columns of one type.
type surveyed struct {
	indexes []int
	tallies []*tally
}

func (s *surveyed) add(index int, t *tally) {
	s.indexes, s.tallies = append(s.indexes, index), append(s.tallies, t)
}

func newSurveyor(t *tableFile, options Options) *surveyor {
	s := &surveyor{file: t, unnamed: map[string]bool{}}
	for r, order := range orders {
		s.orders[r] = options.withYears(order)
	}
	for i, column := range t.Columns {
		if field := column.Field; field != nil && field.IsDate() {
			s.dates.add(i, &tally{})
		} else if field != nil && field.IsNumber() {
			s.numbers.add(i, &tally{whole: holds(field) == tabular.WholeNumbers})
		}
	}
	s.swaps = make([]swapWatch, len(s.dates.indexes))
	return s
}

func (s *surveyor) observe(row *tabular.Row) error {
	f := s.file
	f.Inputs++
	s.strays.observe(row)
	evidence := func(i int) witness { return witness{row.Line, f.header[i], f.Columns[i].Field.Evidence(row.Cells[i])} }
	for n, i := range s.dates.indexes {
		cell := evidence(i)
		s.dates.tallies[n].observeDate(cell, s.orders)
		s.swaps[n].observe(cell, slices.Contains(row.Notes, tabular.Note{Index: i, Kind: tabular.NoteDate}))
	}
	for n, i := range s.numbers.indexes {
		if row.Kinds == nil || row.Kinds[i] != tabular.NumberCell {
			s.numbers.tallies[n].observeNumber(evidence(i))
		}
	}
	for _, cell := range row.Unnamed {
		if !s.unnamed[cell.Column] {
			s.unnamed[cell.Column] = true
			f.warn(row.Line, "column %s has no header, so no field takes its values, such as %s", cell.Column, quote(cell.Text))
		}
	}
	return nil
}

// finish judges what only the whole file shows.
func (s *surveyor) finish() error {
	s.strays.warn(s.file.File)
	for i := range s.swaps {
		if err := s.file.checkSwap(&s.swaps[i]); err != nil {
			return err
		}
	}
	return nil
}
