package worksheet

import (
	"slices"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/period"
	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// The columns that date a rule, a code or a location.
const (
	validFrom  = "validFrom"
	validUntil = "validUntil"
)

// validityGuesses has what people call those columns, in lower case and with only letters.
var validityGuesses = map[string]string{
	"validfrom": validFrom, "validsince": validFrom, "validafter": validFrom, "effectivefrom": validFrom,
	"validuntil": validUntil, "validto": validUntil, "validtill": validUntil, "validthrough": validUntil,
	"validbefore": validUntil, "effectiveuntil": validUntil, "effectiveto": validUntil,
}

// guessValidity returns the column of dates that a header probably means, or "".
func guessValidity(header string) string {
	return validityGuesses[strings.NewReplacer("_", "", "-", "", ".", "").Replace(tabular.Fold(header))]
}

// readPeriod reads the two cells that date a row. It reports false, with a finding, if they make no period.
func (f *findings) readPeriod(row place, from, until string) (p period.Period, ok bool) {
	ok = true
	at := func(header, cell string) place {
		row.cell, row.text = header, cell
		return row
	}
	read := func(header, cell string) time.Time {
		date, err := parseValidity(cell)
		if err != nil {
			f.errorf(at(header, cell), "%s is %s, which can't be read as a date; write it as year-month-day, such as 2019-01-01", header, quote(cell))
			ok = false
		}
		return date
	}
	p = period.Period{From: read(validFrom, from), Until: read(validUntil, until)}
	if ok && !p.Until.IsZero() && !p.Until.After(p.From) {
		f.errorf(at(validUntil, until), "validUntil is not after validFrom, so the row is never in force; a period ends just before its validUntil")
		ok = false
	}
	return p, ok
}

// parseValidity reads a date as Nicl does, or else as a spreadsheet may have saved it. It is zero for an empty cell.
func parseValidity(cell string) (time.Time, error) {
	date, err := nicl.TypeDateTime.Parse(cell)
	if err != nil {
		if cell, err = tabular.Date(cell, ""); err == nil {
			date, err = nicl.TypeDateTime.Parse(cell)
		}
	}
	if err != nil || date.IsBlank() {
		return time.Time{}, err
	}
	return date.Time().UTC(), nil
}

// referencePeriod is readPeriod for a row of reference/lovs or reference/locations.
func (l *loader) referencePeriod(row place, from, until string) (_ period.Period, ok bool) {
	isEmpty := func(cell string) bool { return cell == "" || cell == "NA" }
	if isEmpty(from) && isEmpty(until) || !l.edition.admit() {
		return period.Period{}, true
	}
	return l.readPeriod(row, from, until)
}

// lintMisnamedDates refuses a column of a reference table that seems meant to date its rows.
func (t table) lintMisnamedDates(c *ignoredColumn) (misnamed bool) {
	if misnamed = c.near == validFrom || c.near == validUntil; misnamed {
		t.futilef(t.header(), "column %s is ignored, so its dates would do nothing; did you mean %s?", c.header, c.near)
	}
	return misnamed
}

// A datedRow is one row of a code or a location.
type datedRow struct {
	period.Period
	line int
	// text is the code's label or the location's type.
	text string
}

// overlapped returns the first of some rows that shares a time with a period, or nil.
func overlapped(rows []datedRow, p period.Period) *datedRow {
	if at := slices.IndexFunc(rows, func(row datedRow) bool { return row.Overlaps(p) }); at >= 0 {
		return &rows[at]
	}
	return nil
}

func newest(rows []datedRow) datedRow {
	return slices.MaxFunc(rows, func(a, b datedRow) int { return a.Compare(b.Period) })
}
