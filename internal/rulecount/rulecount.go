// Package rulecount counts what each rule finds, and when the rows began that it
// finds fault with. From that it tells a rule that is newer than the rows that fail it.
package rulecount

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/period"
	"github.com/niclstream/niclstream/worksheet"
)

// Warning stands in a Rule for the status of a row, where the rule only warns.
const Warning worksheet.Status = "warning"

// A Rule is one rule of one field, with the status of the rows that fail it.
type Rule struct {
	Product, Table string
	Status         worksheet.Status
	Field, Name    string
}

// Starts are the first and last start of some rows. Both are zero if none has a start.
type Starts struct{ First, Last time.Time }

// At returns the Starts of one row.
func At(start time.Time) Starts { return Starts{start, start} }

// With returns the Starts of both sets of rows.
func (s Starts) With(other Starts) Starts {
	if s.First = earlier(s.First, other.First); other.Last.After(s.Last) {
		s.Last = other.Last
	}
	return s
}

func earlier(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

// A Count is what one rule has found.
type Count struct {
	Rule
	Failures int
	Starts
	// ValidFrom, if not zero, is after every row that the rule rejects, and not after any that passes.
	ValidFrom time.Time
}

// A Counter takes rows in any order, and holds none of them. Its zero value is empty.
type Counter struct {
	counts map[Rule]*Count
	tables map[tableName]*passes
	last   *passes // Rows mostly come table by table.
}

type tableName struct{ product, table string }

// passes knows, for each field of a table, the first start of a row with no failure in it.
type passes struct {
	tableName
	// ofAll is the first start of any row, and ofFaultless that of one with no failure at all.
	ofAll, ofFaultless time.Time
	// byField has the fields that have failed. It need not count faultless rows.
	byField map[string]time.Time
}

// Add counts some rows that have one outcome, as far as its table, status, fields and rules go.
func (c *Counter) Add(o *worksheet.Outcome, rows int, starts Starts) {
	if o.Status == worksheet.Skipped || o.Status == worksheet.Deleted {
		return
	}
	c.table(tableName{o.Product, o.Table}).add(o.Failures, starts.First)
	for _, f := range o.Failures {
		c.count(Rule{o.Product, o.Table, o.Status, f.Field, f.Rule}, rows, starts)
	}
	for _, f := range o.Warnings {
		c.count(Rule{o.Product, o.Table, Warning, f.Field, f.Rule}, rows, starts)
	}
}

func (c *Counter) count(rule Rule, rows int, starts Starts) {
	count := c.counts[rule]
	if count == nil {
		rule.Field = strings.Clone(rule.Field) // An unknown column's name may be a part of a large block of its file.
		count = &Count{Rule: rule}
		c.counts[rule] = count
	}
	count.Failures, count.Starts = count.Failures+rows, count.With(starts)
}

func (c *Counter) table(name tableName) *passes {
	if c.last != nil && c.last.tableName == name {
		return c.last
	}
	if c.tables == nil {
		c.tables, c.counts = map[tableName]*passes{}, map[Rule]*Count{}
	}
	if c.last = c.tables[name]; c.last == nil {
		c.last = &passes{tableName: name, byField: map[string]time.Time{}}
		c.tables[name] = c.last
	}
	return c.last
}

func (p *passes) add(failures []worksheet.Failure, start time.Time) {
	for _, f := range failures {
		if _, known := p.byField[f.Field]; !known {
			p.byField[f.Field] = p.ofAll // Every row so far has passed it.
		}
	}
	p.ofAll = earlier(p.ofAll, start)
	if len(failures) == 0 {
		p.ofFaultless = earlier(p.ofFaultless, start)
		return
	}
	for field, first := range p.byField {
		if !slices.ContainsFunc(failures, func(f worksheet.Failure) bool { return f.Field == field }) {
			p.byField[field] = earlier(first, start)
		}
	}
}

// timeless are the rules that no period can lift.
var timeless = []string{
	"dataType", "EXISTS", "DOES_NOT_EXIST", "MIGHT_EXIST",
	worksheet.RuleKey, worksheet.RuleMessage, worksheet.RuleWorksheet, worksheet.RuleInternal, worksheet.RuleBudget,
}

// ValidFrom returns the day of the first row that passes a rule, if all that it rejects are older,
// or that row's very time if one is of the same day. Otherwise it returns zero. A row passes
// only if its field has no failure at all, since one failure hides the rest of a script.
func (c *Counter) ValidFrom(rule Rule) time.Time {
	count := c.counts[rule]
	if count == nil || count.Last.IsZero() || rule.Status != worksheet.Rejected || slices.Contains(timeless, rule.Name) {
		return time.Time{}
	}
	table := c.tables[tableName{rule.Product, rule.Table}]
	firstPass := earlier(table.ofFaultless, table.byField[rule.Field])
	for _, from := range [...]time.Time{period.Day(firstPass), firstPass} {
		if from.After(count.Last) {
			return from
		}
	}
	return time.Time{}
}

// Counts returns the count of each rule: those that reject, then those that wait, then
// those that warn, each with the most failures first.
func (c *Counter) Counts() []Count {
	counts := make([]Count, 0, len(c.counts))
	for rule, count := range c.counts {
		count.ValidFrom = c.ValidFrom(rule)
		counts = append(counts, *count)
	}
	slices.SortFunc(counts, func(a, b Count) int {
		return cmp.Or(cmp.Compare(a.Status, b.Status), cmp.Compare(b.Failures, a.Failures),
			cmp.Compare(a.Product, b.Product), cmp.Compare(a.Table, b.Table), cmp.Compare(a.Field, b.Field), cmp.Compare(a.Name, b.Name))
	})
	return counts
}
