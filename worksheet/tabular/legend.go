package tabular

import (
	"regexp"
	"slices"
	"strings"
)

// A legend is a row under the header that describes the columns, such as a row of
// units. To take a record for one would lose it, so a row is a legend only if none
// of its number and date columns has a value, and most of them have a unit.

// maxLegends is how many legends may follow a header.
const maxLegends = 2

// toa5 is the first cell of a Campbell logger's table. The header comes next,
// then a row of units, then one that says how each column was processed.
const toa5 = "TOA5"

var (
	bracketed = regexp.MustCompile(`^(\(.*\)|\[.*\])$`)
	// unitStart matches the first word of the units that field data mostly has.
	// Capitals alone are left out where they also mean missing or trace: M, T, NA.
	unitStart = regexp.MustCompile(`^([%‰°º℃#]|1/\pL|(` +
		`[kdcmuµμnp]?(m|g|l|L|s|S|V|W|J|Pa|mol|eq|bar|Hz)|[muµμn]M|mA|hPa|MPa|C|F|K|h|d|ha|ft|in|lb|oz|mph|NTU|FNU|PSU|SU|TS|RN|` +
		`(?i:pp[mbt]v?|psu|psi|atm|deg\pL*|celsius|kelvin|percent|per ?mil+e?|secs?|min|hrs?|utc|yyyy|yy|mm|dd|hh|date|time|` +
		`(kilo|centi|milli|micro|nano)?(gram|met(er|re)|lit(er|re)|mole|volt|second|siemen)s?\pL*|` +
		`(minute|hour|day|year|count|unit|number)s?|unitless|dimensionless))($|[^\pL]))`)
	// rdbFormat is a column's width and type in the tab-separated files of the USGS.
	rdbFormat = regexp.MustCompile(`^\d+[sdn]$`)
)

func isUnit(cell string) bool {
	if bracketed.MatchString(cell) {
		return !isNumber(cell[1 : len(cell)-1])
	}
	return unitStart.MatchString(cell) && !strings.HasPrefix(cell, "#N")
}

// sameUnit compares a cell with the unit that the caller gave.
func sameUnit(cell, unit string) bool {
	return unit != "" && Fold(strings.Trim(cell, "()[]")) == Fold(unit)
}

// isLegend judges a row that has no record between it and the header.
func (t *table) isLegend(row *Row) bool {
	if t.toa5 {
		return !isDate(row.Cells[0]) && !isNumber(row.Cells[0])
	}
	if t.described == nil {
		return false
	}
	if t.separator == '\t' && len(row.Cells) > 1 && !slices.ContainsFunc(row.Cells, func(cell string) bool { return !rdbFormat.MatchString(cell) }) {
		return true
	}
	var declared, known, unknown, texts, dashes int
	for i, column := range t.described {
		switch cell := Trim(row.Cells[i]); {
		case cell == "":
		case cell == "-": // no unit
			dashes++
		case sameUnit(cell, column.Unit) && !isNumber(cell):
			declared++
		case column.Holds == Texts && !isUnit(cell):
			texts++
		case column.Holds == Texts:
		case isNumber(cell) || isDate(cell):
			return false
		case column.Holds == Unused:
		case isUnit(cell):
			known++
		default:
			unknown++
		}
	}
	mostlyUnits := declared+known > unknown && (texts == 0 || declared > 0 || known > 1)
	onlyDashes := dashes > 0 && unknown+texts == 0
	if !mostlyUnits && !onlyDashes {
		return false
	}
	if declared == 0 || known+unknown+texts > 0 {
		t.warnOfUnits(row.Line)
	}
	return true
}

func (t *table) warnOfUnits(line int) {
	t.warn(fault(line, "this row is taken for the columns' units, and is not read; see that they are the units of the worksheet"))
}

// otherHeader finds the header's names in another order, or among other names.
// The rows below such a row would be read into the wrong columns.
func (t *table) otherHeader(row *Row) error {
	cells := row.Cells
	isName := func(cell string) bool {
		return t.mayBeName(cell) && slices.ContainsFunc(t.header, func(name string) bool { return equalName(cell, name) })
	}
	if len(cells) < 2 || !isName(cells[0]) && !isName(cells[1]) {
		return nil
	}
	names, moved, misfit, hasValue := 0, false, false, false
	for i, cell := range cells {
		if isName(cell) {
			names++
			moved = moved || !equalName(cell, t.header[i])
			misfit = misfit || t.described != nil && t.described[i].Holds.isTyped()
		} else if isNumber(cell) || isDate(cell) {
			hasValue = true
		}
	}
	// Codes may spell their own headers, as N and P do in a fertiliser trial.
	switch {
	case names*2 <= len(cells), hasValue && !misfit:
		return nil
	case t.described != nil && !moved && !misfit:
		t.warnOnce(fault(row.Line, "this row looks like the header, and is read as a record; remove it if it is none"))
		return nil
	}
	return t.secondHeader(row.Line)
}

func (t *table) secondHeader(line int) error {
	return fault(line, "this row is a second header, with other columns than line %d; split the file here, or give both parts the same columns", t.headerLine)
}

// repeatsHeader recognises the header again, as in files joined end to end.
func (t *table) repeatsHeader(cells []string) bool {
	for i, column := range t.columns {
		if column >= len(cells) || !equalName(cells[column], t.header[i]) {
			return false
		}
	}
	return len(t.columns) > 1
}

// mayBeName rules out most cells at once, by their length and first letter.
func (t *table) mayBeName(cell string) bool {
	return cell != "" && t.nameShapes[len(cell)%64]&initial(cell) != 0
}

func initial(name string) uint64 { return 1 << ((name[0] | 0x20) % 64) }

func equalName(cell, name string) bool {
	if len(cell) != len(name) {
		cell = Trim(cell)
	}
	return len(cell) == len(name) && strings.EqualFold(cell, name)
}
