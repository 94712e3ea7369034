package sketch

import (
	"fmt"
	"slices"
	"strings"
)

// A madeDate is a field that is made from the columns of a year, a month and a day.
type madeDate struct {
	name             string
	year, month, day *column
	// lenient tells that some row has a day that the calendar lacks.
	lenient bool
}

var dateParts = map[string]string{
	"year": "year", "yr": "year", "yyyy": "year", "y": "year", "jahr": "year", "año": "year", "année": "year",
	"month": "month", "mo": "month", "mon": "month", "mm": "month", "mth": "month", "m": "month", "monat": "month", "mes": "month", "mois": "month",
	"day": "day", "dy": "day", "dd": "day", "d": "day", "día": "day", "dia": "day", "jour": "day",
}

// datePart returns year, month or day if the header ends in a word for one, and else "".
func (c *column) datePart() string {
	if len(c.words) == 0 {
		return ""
	}
	last := c.words[len(c.words)-1]
	if len(c.words) > 1 && (last != dateParts[last] || c.says("per", "of")) { // not length_mm, or rain_per_day
		return ""
	}
	return dateParts[last]
}

// findDate gives the role start to the table's date, which it makes of three columns if it must.
func (d *draft) findDate(t *table) {
	dates := slices.DeleteFunc(slices.Clone(t.columns), func(c *column) bool { return !c.kind.isDate() || c.present*2 <= t.rows })
	if len(dates) > 0 {
		at := slices.IndexFunc(dates, func(c *column) bool {
			return len(c.words) == 1 || c.says("start", "collect", "collection", "sample", "event")
		})
		dates[max(at, 0)].isStart = true
		return
	}
	for _, year := range t.columns {
		if year.datePart() != "year" || !year.holdsIntegers(1000, 9999) {
			continue
		}
		beside := func(part string, most float64) *column {
			at := slices.IndexFunc(t.columns, func(c *column) bool {
				return c.datePart() == part && slices.Equal(c.words[:len(c.words)-1], year.words[:len(year.words)-1]) && c.holdsIntegers(0, most)
			})
			if at < 0 {
				return nil
			}
			return t.columns[at]
		}
		if month, day := beside("month", 13), beside("day", 32); month != nil && day != nil {
			t.date = &madeDate{name: t.names.claim("date"), year: year, month: month, day: day}
			return
		}
	}
}

func (c *column) holdsIntegers(least, most float64) bool {
	return c.kind == integer && c.name == fieldName(c.name) && c.present > 0 && c.least.value >= least && c.most.value <= most
}

func (m *madeDate) parts() string {
	return strings.Join([]string{m.year.name, m.month.name, m.day.name}, ", ")
}

func (m *madeDate) scripts() (create, check string) {
	made := "DATE_OF(" + m.parts() + ")"
	if !m.lenient {
		return "[" + made + "]", ""
	}
	return "[TRY(" + made + ", VOID)]", fmt.Sprintf("[IF !SUCCEEDS(%s), WARN('%s is blank, since the calendar has no day ' + %s + '-' + %s + '-' + %s)]",
		made, m.name, m.year.name, m.month.name, m.day.name)
}
