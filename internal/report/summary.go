package report

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/rivo/uniseg"

	"github.com/niclstream/niclstream/internal/rulecount"
	"github.com/niclstream/niclstream/worksheet"
)

var statuses = [...]worksheet.Status{
	worksheet.Accepted, worksheet.Rejected, worksheet.Waiting, worksheet.Skipped, worksheet.Deleted,
}

// A Summary counts outcomes by table and status. The zero Summary is empty.
type Summary struct {
	tables []tableCounts // in the order first seen
	last   int
	rules  rulecount.Counter
}

type tableCounts struct {
	product, table string
	counts         [len(statuses)]int
}

// Add counts an outcome.
func (s *Summary) Add(o *worksheet.Outcome) { s.AddCount(o.Product, o.Table, o.Status, 1) }

// AddRow is Add for a row that has just been judged. It also counts its failures and warnings by rule.
func (s *Summary) AddRow(row *worksheet.Row) {
	s.Add(&row.Outcome)
	s.rules.Add(&row.Outcome, 1, rulecount.At(row.When))
}

// AddCount counts n outcomes of one table and status.
func (s *Summary) AddCount(product, table string, status worksheet.Status, n int) {
	is := func(t tableCounts) bool { return t.table == table && t.product == product }
	if len(s.tables) == 0 || !is(s.tables[s.last]) {
		if s.last = slices.IndexFunc(s.tables, is); s.last < 0 {
			s.last = len(s.tables)
			s.tables = append(s.tables, tableCounts{product: product, table: table})
		}
	}
	if i := slices.Index(statuses[:], status); i >= 0 {
		s.tables[s.last].counts[i] += n
	}
}

// Of returns how many outcomes had a status.
func (s *Summary) Of(status worksheet.Status) int {
	n := 0
	if i := slices.Index(statuses[:], status); i >= 0 {
		for _, t := range s.tables {
			n += t.counts[i]
		}
	}
	return n
}

// String returns the totals: "1,673 rows: 1,635 accepted, 16 rejected, 22 waiting".
func (s *Summary) String() string {
	var parts []string
	total := 0
	for _, status := range statuses {
		if n := s.Of(status); n > 0 {
			total += n
			parts = append(parts, Number(n)+" "+string(status))
		}
	}
	if total == 0 {
		return Count(0, "row")
	}
	return Count(total, "row") + ": " + strings.Join(parts, ", ")
}

// Print prints the counts of each rule, those of each table if there are several, and the totals.
func (s *Summary) Print(w io.Writer) error {
	var b strings.Builder
	if counts := s.rules.Counts(); len(counts) > 0 {
		b.WriteByte('\n')
		if err := RuleCounts(&b, counts); err != nil {
			return err
		}
		b.WriteByte('\n')
	}
	if len(s.tables) > 1 {
		s.writeTables(&b)
	}
	b.WriteString(s.String() + "\n")
	_, err := io.WriteString(w, b.String())
	return err
}

func (s *Summary) writeTables(b *strings.Builder) {
	names := []string{"table"}
	for _, t := range s.tables {
		name := t.table
		if slices.ContainsFunc(s.tables, func(u tableCounts) bool { return u.table == t.table && u.product != t.product }) {
			name = t.product + "/" + name
		}
		names = append(names, Printable(name))
	}
	width := 0
	for _, name := range names {
		width = max(width, uniseg.StringWidth(name))
	}
	for row, name := range names {
		b.WriteString(name + strings.Repeat(" ", width-uniseg.StringWidth(name)))
		for i, status := range statuses {
			if (status == worksheet.Skipped || status == worksheet.Deleted) && s.Of(status) == 0 {
				continue
			}
			cell := string(status)
			if row > 0 {
				cell = Number(s.tables[row-1].counts[i])
			}
			fmt.Fprintf(b, " %10s", cell)
		}
		b.WriteByte('\n')
	}
}
