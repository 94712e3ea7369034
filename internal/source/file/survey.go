package file

import (
	"regexp"
	"slices"

	"github.com/niclstream/niclstream/worksheet/tabular"
)

// A surveyor looks at each row of the first reading.
type surveyor struct {
	file           *tableFile
	dates, numbers surveyed
	unnamed        map[string]bool
	lastLine       int
	lastLabel      string // the first value of the last row
}

// surveyed holds the columns of one type.
type surveyed struct {
	indexes []int
	tallies []*tally
}

func (s *surveyed) add(index int) {
	s.indexes, s.tallies = append(s.indexes, index), append(s.tallies, &tally{})
}

func newSurveyor(t *tableFile) *surveyor {
	s := &surveyor{file: t, unnamed: map[string]bool{}}
	for i, column := range t.Columns {
		if field := column.Field; field != nil && field.IsDate() {
			s.dates.add(i)
		} else if field != nil && field.IsNumber() {
			s.numbers.add(i)
		}
	}
	return s
}

func (s *surveyor) observe(row *tabular.Row) error {
	f := s.file
	f.Inputs++
	s.lastLine, s.lastLabel = row.Line, ""
	if i := slices.IndexFunc(row.Cells, func(cell string) bool { return cell != "" }); i >= 0 {
		s.lastLabel = row.Cells[i]
	}
	for n, i := range s.dates.indexes {
		s.dates.tallies[n].observeDate(witness{row.Line, f.header[i], f.Columns[i].Field.Evidence(row.Cells[i])})
	}
	for n, i := range s.numbers.indexes {
		if row.Kinds == nil || row.Kinds[i] != tabular.NumberCell {
			s.numbers.tallies[n].observeNumber(witness{row.Line, f.header[i], f.Columns[i].Field.Evidence(row.Cells[i])})
		}
	}
	for _, cell := range row.Unnamed {
		if !s.unnamed[cell.Column] {
			s.unnamed[cell.Column] = true
			f.warn(row.Line, "column %s has no header, so no field takes its values, such as %s", cell.Column, quote(cell.Text))
		}
	}
	// In a number or a date, an error fails its row. In text it would pass for a value.
	for i, kind := range row.Kinds {
		if field := f.Columns[i].Field; kind == tabular.ErrorCell && field != nil && !field.IsNumber() && !field.IsDate() {
			return f.fault(row.Line, "%s holds the spreadsheet error %s; correct its formula, or empty the cell", f.header[i], quote(row.Cells[i]))
		}
	}
	return nil
}

var totalsLabel = regexp.MustCompile(`(?i)^\s*((grand |sub)?totals?|sum|mean|average):?\s*$`)

// finish warns of a last row that seems to sum up the others. It is read all
// the same, since it may be a record.
func (s *surveyor) finish() {
	if totalsLabel.MatchString(s.lastLabel) {
		s.file.warn(s.lastLine, "the last row starts with %s, and is read as a record; remove it if it sums up the others", quote(s.lastLabel))
	}
}
