package sketch

import (
	"fmt"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/importer"
	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

const (
	rulesFile = "rules.csv"
	listsFile = "reference/lovs.csv"
)

var rulesHeader = []string{
	"productID", "table", "field", "type", "units", "role", "create", "check", "lovName", "missingValues", "qualifierOf", "csvHeader", "description",
}

// A rule is a row of the worksheet, by the names of rulesHeader.
type rule map[string]string

// files returns the rules and lists of some tables, by path in the workbook.
func (d *draft) files(tables []*table) map[string][]byte {
	rules, lists := [][]string{rulesHeader}, [][]string{{"name", "code"}}
	for _, t := range tables {
		for _, r := range t.rules() {
			r["productID"], r["table"] = d.Product, t.name
			row := make([]string, len(rulesHeader))
			for i, header := range rulesHeader {
				row[i] = r[header]
			}
			rules = append(rules, row)
		}
		for _, c := range t.columns {
			for _, code := range c.list() {
				lists = append(lists, []string{t.listName(c), code})
			}
		}
	}
	return map[string][]byte{rulesFile: importer.EncodeCSV(rules), listsFile: importer.EncodeCSV(lists)}
}

func (t *table) listName(c *column) string { return t.name + "." + c.name }

func (t *table) rules() (rules []rule) {
	for _, c := range t.columns {
		rules = append(rules, t.rule(c))
		if c.qualifier != "" {
			rules = append(rules, rule{"field": c.qualifier, "type": string(text), "qualifierOf": c.name})
		}
	}
	if t.date != nil {
		create, check := t.date.scripts()
		rules = append(rules, rule{"field": t.date.name, "type": string(date), "role": "start", "create": create, "check": check})
	}
	return rules
}

func (t *table) rule(c *column) rule {
	r := rule{
		"field": c.name, "type": string(c.kind), "units": c.units, "role": strings.Join(c.roles(), "|"),
		"create": c.create(), "check": t.check(c), "missingValues": strings.Join(c.missing, "|"),
	}
	if c.list() != nil {
		r["lovName"] = t.listName(c)
	}
	if tabular.Fold(c.name) != c.folded {
		r["csvHeader"] = strings.Join(strings.Fields(c.header), " ")
	}
	return r
}

func (c *column) roles() (roles []string) {
	if c.isKey {
		roles = append(roles, "key")
	}
	if c.isStart {
		roles = append(roles, "start")
	}
	return roles
}

func (c *column) create() string {
	if c.cutsUnit {
		return "[REMOVE_SUFFIX(CELL, " + literal(c.suffix) + ")]"
	}
	if len(c.odd) == 0 {
		return ""
	}
	var cells []string
	for _, cell := range c.odd {
		cells = append(cells, literal(cell))
	}
	noun := "number"
	if c.kind.isDate() {
		noun = "date"
	}
	return fmt.Sprintf("[IF CELL IN (%s), [WARN(%s + CELL + %s)][VOID]]",
		strings.Join(cells, ", "), literal(c.name+" is blank, since "), literal(" is no "+noun))
}

func (t *table) check(c *column) string {
	var blocks []string
	if c.isRequired(t) {
		blocks = append(blocks, "[REQUIRE]")
	}
	if c.list() != nil {
		blocks = append(blocks, "[LOV]")
	}
	if c.pattern != "" && !c.unchecked {
		blocks = append(blocks, "[MATCH_EXACT_REGULAR_EXPRESSION('"+strings.ReplaceAll(c.pattern, "'", `\'`)+"')]")
	}
	if c.hasRange() {
		blocks = append(blocks, fmt.Sprintf("[IF @ < %s | @ > %s, WARN(%s + @ + %s)]",
			c.least.literal(), c.most.literal(), literal(c.name+" is "), literal("; it is usually from "+c.span())))
	}
	if c.linksTo != nil {
		blocks = append(blocks, c.linkCheck(c.linksTo))
	}
	return strings.Join(blocks, "")
}

// linkCheck gives a warning that goes on to name the table and the value.
func (c *column) linkCheck(parent *table) string {
	return fmt.Sprintf("[IF IS_NOT_BLANK & COUNT(GROUP(%s, %s)) = 0, WARN(%s)]", literal(parent.name+"."+c.name), c.name, literal(c.name+" is not known"))
}

func (c *column) span() string { return c.least.literal() + " to " + c.most.literal() }

func (e extreme) literal() string {
	if value, err := nicl.TypeReal.Parse(e.plain); err == nil && len(value.String()) <= 2*len(e.plain)+len("0.000000") {
		return value.String()
	}
	return strings.ToUpper(e.plain)
}

func literal(text string) string { return nicl.Text(text).Literal() }

// some lists a few names or cells.
func some(items []string) string {
	const shown = 6
	if len(items) > shown {
		items = append(slices.Clone(items[:shown]), "…")
	}
	return strings.Join(items, ", ")
}
