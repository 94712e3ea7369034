package console

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/admin"
	"github.com/niclstream/niclstream/internal/report"
)

// Status prints the state of a deployment for a terminal.
func Status(w io.Writer, status *admin.Status) error {
	var out strings.Builder
	if status.Workbook == nil {
		out.WriteString("No workbook is published: run \"publisher workbook DIR\".\n\n")
	} else {
		fmt.Fprintf(&out, "Workbook %s, revision %d, published %s\n\n",
			report.Printable(status.Workbook.Hash), status.Workbook.Number, status.Workbook.Published.Format(time.RFC3339))
	}
	rows := [][]string{{"PRODUCT", "TABLE", "QUEUED", "ACCEPTED", "REJECTED", "WAITING", "SKIPPED", "DELETED", "OUTDATED"}}
	for _, table := range status.Tables {
		name := table.Table
		if !table.InWorkbook {
			name += " (not in the workbook)"
		}
		rows = append(rows, countsRow(table.Counts, table.Product, name))
	}
	if err := report.PrintColumns(&out, append(rows, countsRow(status.Total, "total", ""))); err != nil {
		return err
	}
	out.WriteString("\n" + strings.Join(statusRemarks(status), "\n") + "\n")
	_, err := io.WriteString(w, out.String())
	return err
}

func countsRow(c admin.Counts, labels ...string) []string {
	counts := []int64{c.Queued, c.Accepted, c.Rejected, c.Waiting, c.Skipped, c.Deleted, c.Outdated}
	for _, n := range counts {
		labels = append(labels, strconv.FormatInt(n, 10))
	}
	return labels
}

func statusRemarks(status *admin.Status) []string {
	remarks := []string{"The workers have nothing left to do."}
	if !status.Idle {
		remarks[0] = fmt.Sprintf("Left for the workers: %d queued, %d to evaluate again, %d to publish.", status.Total.Queued+int64(status.Missing), status.Stale, status.Unpublished)
	}
	switch {
	case status.Mismatch != "":
		remarks[0] = "The workers take nothing, since " + report.Printable(status.Mismatch) + "."
	case status.Feeds != "":
		remarks = append(remarks, "The stream last fed a database at "+report.Printable(status.Feeds)+
			`, and this is another, or a restored copy. If its workers do not take over, run "publisher replay".`)
	}
	if status.Mismatch == "" && status.Missing > 0 {
		remarks = append(remarks, fmt.Sprintf("The database lacks %s of the stream, as after a restore. Workers mend that by themselves.",
			report.Count(int(status.Missing), "message")))
	}
	if status.Total.Rejected+status.Total.Waiting > 0 {
		remarks = append(remarks, `To see why records are rejected or waiting, run "publisher failures".`)
	}
	if status.Total.Warned > 0 {
		remarks = append(remarks, flagRemark(status, "warned", func(c admin.Counts) int64 { return c.Warned }))
	}
	if status.Total.Waived > 0 {
		remarks = append(remarks, flagRemark(status, "waived", func(c admin.Counts) int64 { return c.Waived }))
	}
	if status.Total.Outdated > 0 {
		remarks = append(remarks, `To judge the outdated records by the current workbook, run "publisher replay".`)
	}
	return remarks
}

// flagRemark counts the warned or the waived records. They get no column, since scripts read the table.
func flagRemark(status *admin.Status, flag string, count func(admin.Counts) int64) string {
	var tables []string
	for _, table := range status.Tables {
		if n := count(table.Counts); n > 0 {
			tables = append(tables, report.Number(int(n))+" in "+report.Printable(table.Table))
		}
	}
	return fmt.Sprintf(`Accepted, but %s: %s. To see why, run "publisher failures --status %[1]s".`, flag, strings.Join(tables, ", "))
}
