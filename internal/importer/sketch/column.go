package sketch

import (
	"slices"
	"strings"
)

// A kind is a field's dataType, in its plain name.
type kind string

const (
	text     kind = "text"
	number   kind = "number"
	integer  kind = "integer"
	date     kind = "date"
	dateTime kind = "dateTime"
	boolean  kind = "boolean"
)

func (k kind) isNumber() bool { return k == number || k == integer }
func (k kind) isDate() bool   { return k == date || k == dateTime }

// A column is one header of a table, with the field that is drafted for it.
type column struct {
	header, folded string
	words          []string
	// isTwin tells that another header differs only in case or spaces.
	isTwin bool
	profile
	measures

	name, units string
	kind        kind
	// missing are the cells that mean blank. odd are those that don't fit the type, and are blank with a warning.
	missing, odd []string
	// qualifier names the field that holds the < of <0.01.
	qualifier string
	// pattern is what each cell of a text field must match, if they are all made of digits.
	pattern string
	// cutsUnit tells that every cell ends in the unit.
	cutsUnit bool
	// unchecked tells that the field has no rule, since a row failed one.
	unchecked      bool
	isKey, isStart bool
	// linksTo is the table in which each value should have a row.
	linksTo *table
}

// chooseFields gives each column its type, its missing values and its name.
func (d *draft) chooseFields(t *table) {
	writesNA := false
	for _, c := range t.columns {
		c.kind = c.chooseKind(d.Reading.YearsFrom != "")
		writesNA = writesNA || c.kind != text && c.codes.counts["NA"] > 0
		if c.kind == text && c.shortYears > 0 && c.mostly(c.dates, &c.notDates) {
			d.note("%s.%s stays text, since its years have two digits. To read it as dates, draft again with --years-from.", t.name, c.header)
		}
	}
	for _, c := range t.columns {
		c.chooseReading(writesNA)
	}
	t.nameFields()
	for _, c := range t.columns {
		if c.kind == number && c.limits > 0 {
			c.qualifier = t.names.claim(fieldName(c.name) + "_sign")
		}
	}
}

func (c *column) chooseKind(knowsCentury bool) kind {
	saysDate := c.says("date", "day", "yyyymmdd", "ymd")
	switch {
	case c.isBoolean():
		return boolean
	case c.mostly(c.dates, &c.notDates) && (c.compactDates == 0 || saysDate):
		if c.shortYears > 0 && !knowsCentury {
			return text
		}
		if c.timed > 0 {
			return dateTime
		}
		return date
	case c.isLabel():
		return text
	case c.mostly(c.numbers, &c.notNumbers), c.suffixed > 0 && c.suffixed == c.filled:
		return number
	}
	return text
}

// isLabel reports whether a cell would lose something as a number, as 007 would.
func (c *column) isLabel() bool {
	if c.isIdentifier() && (c.exotic > 0 || c.numbers < c.filled) {
		return true
	}
	return c.long > 0 || c.padded > 0 && c.exotic == 0 && c.datePart() == "" && !c.says("hour", "minute", "second")
}

// isBoolean takes single letters only in pairs, since N alone is as likely to be north.
func (c *column) isBoolean() bool {
	seen := map[string]bool{}
	for cell := range c.values.counts {
		seen[strings.ToLower(cell)] = true
	}
	only := func(words ...string) bool {
		found := 0
		for _, word := range words {
			found += count(seen[word])
		}
		return found == len(seen)
	}
	hasOtherCodes := slices.ContainsFunc(c.codes.cells(), func(code string) bool { return code != "NA" && !missingText.MatchString(code) })
	isPair := len(seen) == 2 && (only("y", "n") || only("t", "f"))
	return len(seen) > 0 && !hasOtherCodes && (isPair || only("true", "false") || only("yes", "no"))
}

// chooseReading decides which cells are no values. NA is also a code for a
// species or a country, so in text it is blank only where nothing speaks for that.
func (c *column) chooseReading(writesNA bool) {
	c.missing, c.odd, c.pattern, c.cutsUnit = c.codes.cells(), nil, "", false
	switch {
	case c.kind == text && c.filled > 0 && c.whole == c.filled:
		c.pattern = `\d+`
	case c.kind == text:
		naIsBlank := writesNA && !c.hasTwoCapitals || c.filled == 0
		c.missing = slices.DeleteFunc(c.missing, func(code string) bool {
			return !missingText.MatchString(code) && (code != "NA" || !naIsBlank)
		})
	case c.kind.isDate():
		c.odd = c.notDates.cells()
	case c.kind == number && c.suffixed == c.filled:
		c.cutsUnit, c.units = true, c.suffix
	case c.kind == number:
		c.odd = c.notNumbers.cells()
	}
}

// makeText gives up on a column's type, which keeps each cell as it was typed.
func (c *column) makeText() {
	c.kind, c.qualifier, c.isStart, c.measures = text, "", false, measures{}
	c.chooseReading(false)
}

// list returns the codes of a column that has few, each of them often, and else nil.
func (c *column) list() []string {
	const mostCodes, longestCode, leastRows = 30, 60, 8
	if c.kind != text || c.unchecked || c.linksTo != nil || c.values.overflow || c.longest > longestCode {
		return nil
	}
	if c.isFreeText() || c.dates > 0 || c.numbers == c.filled {
		return nil
	}
	// The share of the rows whose value came only once is the chance that the next row has a new one.
	once := 0
	for _, n := range c.values.counts {
		once += count(n == 1)
	}
	codes := c.values.cells()
	n := len(codes)
	looksComplete := c.filled >= max(leastRows, 3*n, n*n/2) && once*10 <= c.filled
	if n < 2 || n > mostCodes || !looksComplete {
		return nil
	}
	for _, code := range c.codes.cells() {
		if !slices.Contains(c.missing, code) {
			codes = append(codes, code)
		}
	}
	return codes
}

func (c *column) isRequired(t *table) bool {
	return c.present == t.rows && t.rows > 1 && !c.isFreeText() && !c.unchecked
}

// hasRange reports whether a number outside those seen would be worth a warning.
func (c *column) hasRange() bool {
	countsOn := c.isIdentifier() || c.isKey || c.linksTo != nil || c.datePart() != "" || c.endsIn("year", "period", "index", "row")
	return c.kind.isNumber() && !c.unchecked && !countsOn && c.least.value < c.most.value
}
