package status

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/report"
)

// Print writes the report for a terminal.
func (r *Report) Print(w io.Writer) error {
	var out strings.Builder
	if r.Workbook == nil {
		out.WriteString("No workbook is published: run \"publisher workbook DIR\".\n\n")
	} else {
		fmt.Fprintf(&out, "Workbook %s, revision %d, published %s\n\n",
			report.Printable(r.Workbook.Hash), r.Workbook.Number, r.Workbook.Published.Format(time.RFC3339))
	}
	rows := [][]string{{"PRODUCT", "TABLE", "QUEUED", "ACCEPTED", "REJECTED", "WAITING", "SKIPPED", "DELETED", "OUTDATED"}}
	for _, table := range r.Tables {
		name := table.Table
		if !table.InWorkbook {
			name += " (not in the workbook)"
		}
		rows = append(rows, table.row(table.Product, name))
	}
	if err := report.PrintColumns(&out, append(rows, r.Total.row("total", ""))); err != nil {
		return err
	}
	out.WriteString("\n" + strings.Join(r.remarks(), "\n") + "\n")
	_, err := io.WriteString(w, out.String())
	return err
}

func (c Counts) row(labels ...string) []string {
	for _, n := range []int64{c.Queued, c.Accepted, c.Rejected, c.Waiting, c.Skipped, c.Deleted, c.Outdated} {
		labels = append(labels, strconv.FormatInt(n, 10))
	}
	return labels
}

func (r *Report) remarks() []string {
	remarks := []string{"The workers have nothing left to do."}
	if !r.Settled {
		remarks[0] = fmt.Sprintf("Left for the workers: %d queued, %d to evaluate again, %d to publish.", r.Total.Queued, r.Stale, r.Unpublished)
	}
	if r.Total.Rejected+r.Total.Waiting > 0 {
		remarks = append(remarks, `To see why records are rejected or waiting, run "publisher failures".`)
	}
	if r.Total.Outdated > 0 {
		remarks = append(remarks, `To judge the outdated records by the current workbook, run "publisher replay".`)
	}
	return remarks
}
