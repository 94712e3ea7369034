package sketch

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// names is a set of names, as headers are compared.
type names map[string]bool

// claim returns name, numbered if it is taken.
func (taken names) claim(name string) string {
	free := name
	for n := 2; taken[tabular.Fold(free)]; n++ {
		free = name + "_" + strconv.Itoa(n)
	}
	taken[tabular.Fold(free)] = true
	return free
}

// nameFields gives each column a name that a script and SQL can spell, and that no other column answers to.
func (t *table) nameFields() {
	t.names = names{}
	for _, c := range t.columns {
		t.names[c.folded] = true
	}
	for _, c := range t.columns {
		label := c.header
		if c.kind == number {
			label = c.takeUnit()
		}
		switch name := fieldName(label); {
		case c.isTwin || strings.Contains(c.header, "|"): // csvHeader can't name these
			c.name = c.header
		case tabular.Fold(name) == c.folded:
			c.name = name
		default:
			c.name = t.names.claim(name)
		}
	}
}

// reserved holds the words that mean something else in a script, or in a worksheet's cell.
var reserved = append(nicl.FunctionNames(nil), "IF", "CASE", "IN", "CONTAINS", "AND", "OR", "NOT", "NA")

func fieldName(label string) string {
	name := identifier(label)
	first, _ := utf8.DecodeRuneInString(name)
	switch {
	case name == "":
		return "column"
	case !unicode.IsLetter(first):
		return "x" + name
	case name != label || slices.Contains(reserved, name):
		return strings.ToLower(name)
	}
	return name
}

var signs = strings.NewReplacer("%", " percent ", "#", " number ", "'", "", "’", "")

// identifier joins the letters and digits of a text with underscores.
func identifier(text string) string {
	const mostBytes = 56 // Postgres cuts a name at 63
	parts := strings.FieldsFunc(signs.Replace(norm.NFKC.String(text)), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	name := strings.Join(parts, "_")
	if len(name) > mostBytes {
		name = strings.TrimRight(strings.ToValidUTF8(name[:mostBytes], ""), "_")
	}
	return name
}

var wordPattern = regexp.MustCompile(`\p{Lu}+\p{Ll}*|[\p{Ll}\p{Lo}]+|\d+|#`)

// words returns a header's words in lower case: plot and id for plotID.
func words(header string) []string {
	found := wordPattern.FindAllString(header, -1)
	for i, word := range found {
		found[i] = strings.ToLower(word)
	}
	return found
}

// says reports whether the column's header has one of the words.
func (c *column) says(words ...string) bool {
	return slices.ContainsFunc(c.words, func(word string) bool { return slices.Contains(words, word) })
}

// endsIn reports whether the last word of the column's header is one of these.
func (c *column) endsIn(words ...string) bool {
	return len(c.words) > 0 && slices.Contains(words, c.words[len(c.words)-1])
}

// isIdentifier reports whether the header says that the cells name things, and measure nothing.
func (c *column) isIdentifier() bool {
	return c.endsIn("id", "uid", "uuid", "code", "barcode", "tag", "key", "no", "nr", "#", "zip", "phone", "serial",
		"plot", "subplot", "site", "station", "transect", "quadrat", "sample")
}

// isFreeText reports whether the header says that the cells are remarks or people, whom no list can hold.
func (c *column) isFreeText() bool {
	return c.endsIn("by") || c.says("remark", "remarks", "note", "notes", "comment", "comments", "description",
		"observer", "observers", "recorder", "collector", "technician", "crew", "initials", "email")
}

// commonUnits leaves out the letters that are as often something else, such as the C of soil_C.
const commonUnits = `%|°[CF]|deg[CF]|[µumck]?m[23²³]?|[µumk]?g|[µum][lL]|ha|ppm|ppb|[hk]Pa|mV|NTU|[µumk]?g[/_](?:[lL]|kg|m2)|` +
	`[ck]?m/s|[µu]S[/_]cm|ft|lbs?|days|hours|pct|percent`

var (
	bracketedUnit  = regexp.MustCompile(`^(.*\S)\s*(?:\(([^()]{1,24})\)|\[([^\[\]]{1,24})\])$`)
	trailingUnit   = regexp.MustCompile(`[\pL\d][ _.,]+(` + commonUnits + `)$`)
	numberWithUnit = regexp.MustCompile(`^(.*\d)\s?(` + commonUnits + `)$`)
	// widthAndType is what the row under the header of a USGS file has.
	widthAndType = regexp.MustCompile(`^\d+[sdn]$`)
)

// takeUnit sets the column's units from its header, and returns the header without brackets.
func (c *column) takeUnit() (label string) {
	label, unit := c.header, ""
	if match := bracketedUnit.FindStringSubmatch(c.header); match != nil && !isNumber(match[2]+match[3]) {
		label, unit = match[1], strings.TrimSpace(match[2]+match[3])
	} else if match := trailingUnit.FindStringSubmatch(c.header); match != nil {
		unit = strings.ReplaceAll(match[1], "_", "/")
	}
	if c.units == "" {
		c.units = unit
	}
	return label
}

// unitInRow returns the unit in a cell of a row of units.
func unitInRow(cell string) string {
	unit := strings.Trim(tabular.Trim(cell), "()[]")
	if unit == "-" || unit == "NA" || widthAndType.MatchString(unit) {
		return ""
	}
	return unit
}
