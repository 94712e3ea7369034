package report

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/period"
	"github.com/niclstream/niclstream/internal/rulecount"
)

// RuleCounts prints what each rule has found in a check, and advises on those that are newer than their rows.
func RuleCounts(w io.Writer, counts []rulecount.Count) error {
	rows := [][]string{{"FOUND", "TABLE", "STATUS", "FIELD", "RULE"}}
	products, isShared := map[string]string{}, map[string]bool{} // by the name of a table
	for _, c := range counts {
		if product, seen := products[c.Table]; seen && product != c.Product {
			isShared[c.Table] = true
		}
		products[c.Table] = c.Product
	}
	for _, c := range counts {
		table := c.Table
		if isShared[table] {
			table = c.Product + "/" + table
		}
		rows = append(rows, []string{Number(c.Failures), table, string(c.Status), c.Field, c.Name})
	}
	return printDated(w, rows, counts)
}

// StoredRuleCounts is RuleCounts for the failures in the database.
func StoredRuleCounts(w io.Writer, counts []rulecount.Count) error {
	rows := [][]string{{"FAILURES", "PRODUCT", "TABLE", "STATUS", "FIELD", "RULE"}}
	for _, c := range counts {
		rows = append(rows, []string{strconv.Itoa(c.Failures), c.Product, c.Table, string(c.Status), c.Field, c.Name})
	}
	return printDated(w, rows, counts)
}

// printDated prints a header and a row for each count, with their starts if any has one, and then the advice.
func printDated(w io.Writer, rows [][]string, counts []rulecount.Count) error {
	var advice strings.Builder
	if slices.ContainsFunc(counts, func(c rulecount.Count) bool { return !c.First.IsZero() }) {
		rows[0] = append(rows[0], "FIRST START", "LAST START")
		for i, c := range counts {
			rows[i+1] = append(rows[i+1], day(c.First), day(c.Last))
		}
	}
	for _, c := range counts {
		if !c.ValidFrom.IsZero() {
			fmt.Fprintf(&advice, "The rows that fail %s are %s\n", Printable(c.Name+" in "+c.Table+"."+c.Field), AdviseValidFrom(c.ValidFrom))
		}
	}
	if err := PrintColumns(w, rows); err != nil || advice.Len() == 0 {
		return err
	}
	_, err := io.WriteString(w, "\n"+advice.String())
	return err
}

// AdviseValidFrom completes a sentence about the rows that a rule rejects.
func AdviseValidFrom(from time.Time) string {
	return "all older than those that pass. If the rule is newer than they are, give it validFrom " + period.Format(from) + "."
}

// Starting returns a clause about the starts of some rows, or "" if they have none.
func Starting(first, last time.Time) string {
	switch {
	case first.IsZero():
		return ""
	case day(first) == day(last):
		return ", starting on " + day(first)
	}
	return ", starting from " + day(first) + " to " + day(last)
}

// day is in UTC, as is a validFrom that has no zone.
func day(t time.Time) string {
	if t.IsZero() {
		return "-"
	}
	return t.UTC().Format(time.DateOnly)
}
