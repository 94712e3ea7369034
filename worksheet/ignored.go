package worksheet

import (
	"regexp"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// An ignoredColumn is one that a table of the workbook has no use for. It may hold
// notes, or rules under a misspelt header, which would then check nothing.
type ignoredColumn struct {
	index  int
	header string
	near   string // the absent column that its header is close to, or ""

	hasText, hasRole bool
	script           string // the first cell that looks like one
}

// formRules is NEON's column of the rules that its field forms apply.
const formRules = "entryValidationRulesForm"

var (
	// scriptStart matches a cell that begins as a script does, and hardly as prose.
	scriptStart = regexp.MustCompile(`^(\[\s*([A-Z][A-Z_]+\s*[\](]|(IF|CASE|IN)\b|@|[<>=]|[a-z]\w*\s*[-+*/]\s)|(REQUIRE|LOV|EXISTS)$|[A-Z]+_[A-Z_]+\()`)
	// checkScript matches the commonest validators.
	checkScript = regexp.MustCompile(`REQUIRE|_THAN|BETWEEN|LOV|EXIST|FAIL|WARN|MATCH|ASCII|NO_DUPLICATE|^\[\s*@?\s*([<>]|IN\b)`)
)

// ignoredColumns returns the table's columns that have none of the names, or repeat one.
func (t table) ignoredColumns(names []string) (ignored []*ignoredColumn) {
	absent := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return t.column(name) >= 0 })
	for i, header := range t.reader.Header() {
		known := slices.ContainsFunc(names, func(name string) bool { return t.column(name) == i })
		if !known && tabular.Fold(header) != tabular.Fold(formRules) {
			near := guessValidity(header)
			if !slices.Contains(absent, near) {
				near = spell.Nearest(header, slices.Values(absent))
			}
			ignored = append(ignored, &ignoredColumn{index: i, header: header, near: near})
		}
	}
	return ignored
}

func (c *ignoredColumn) observe(row []string) {
	cell := tabular.Trim(row[c.index])
	if cell == "" || cell == "NA" {
		return
	}
	first, _, _ := strings.Cut(strings.ToLower(cell), "|")
	c.hasText, c.hasRole = true, c.hasRole || slices.Contains(roleNames, first)
	if c.script == "" && scriptStart.MatchString(cell) {
		c.script = strings.Clone(cell)
	}
}

func (t table) warnOfMisspelt(c *ignoredColumn) {
	if c.near != "" {
		t.warnf(t.header(), "column %s is ignored; did you mean %s?", c.header, c.near)
	}
}

// lintIgnored refuses the columns that seem to hold rules, once all their cells are observed.
func (f *definitionFile) lintIgnored(ignored []*ignoredColumn) {
	for _, c := range ignored {
		meant, holdsRules := c.meaning()
		switch {
		case !holdsRules:
			f.warnOfMisspelt(c)
		case !f.has(meant) && plainNames[meant] != "":
			f.futilef(f.header(), "column %s is ignored, so its rules would do nothing; did you mean %s (or %s)?", c.header, columnNames[meant], plainNames[meant])
		case !f.has(meant):
			f.futilef(f.header(), "column %s is ignored, so its rules would do nothing; did you mean %s?", c.header, columnNames[meant])
		case c.isNamedLike(meant):
			f.futilef(f.header(), "column %s is ignored, because %s comes before it; move its scripts there", c.header, f.headers[meant])
		}
	}
}

// meaning returns the column of rules that this one seems to be meant for, if any.
func (c *ignoredColumn) meaning() (column, bool) {
	for _, meant := range []column{columnCheck, columnCreate} {
		if c.near == columnNames[meant] || c.script != "" && c.isNamedLike(meant) {
			return meant, true
		}
	}
	switch near := column(slices.Index(columnNames[:], c.near)); {
	case checkScript.MatchString(c.script):
		return columnCheck, true
	case c.script != "":
		return columnCreate, true
	case near == columnRole:
		return near, c.hasRole
	case slices.Contains([]column{columnSampleClass, columnBarcodeOf, columnMissingValues, columnQualifierOf, columnValidFrom, columnValidUntil}, near):
		return near, c.hasText
	}
	return 0, false
}

// isNamedLike reports whether the header is close to either name of a column.
func (c *ignoredColumn) isNamedLike(meant column) bool {
	// The space keeps a name near itself.
	return spell.Nearest(c.header+" ", slices.Values([]string{columnNames[meant], plainNames[meant]})) != ""
}
