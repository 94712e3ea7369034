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
	flagged := status.Total.Warned+status.Total.Waived > 0
	if flagged {
		rows[0] = append(rows[0], "WARNED", "WAIVED")
	}
	for _, table := range status.Tables {
		name := table.Table
		if !table.InWorkbook {
			name += " (not in the workbook)"
		}
		rows = append(rows, countsRow(table.Counts, flagged, table.Product, name))
	}
	if err := report.PrintColumns(&out, append(rows, countsRow(status.Total, flagged, "total", ""))); err != nil {
		return err
	}
	out.WriteString("\n" + strings.Join(statusRemarks(status), "\n") + "\n")
	_, err := io.WriteString(w, out.String())
	return err
}

func countsRow(c admin.Counts, flagged bool, labels ...string) []string {
	counts := []int64{c.Queued, c.Accepted, c.Rejected, c.Waiting, c.Skipped, c.Deleted, c.Outdated}
	if flagged {
		counts = append(counts, c.Warned, c.Waived)
	}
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
	if n := status.Total.Warned; n > 0 {
		remarks = append(remarks, `To see the warnings of `+report.Count(int(n), "accepted record")+`, run "publisher failures --status warned".`)
	}
	if n := status.Total.Waived; n > 0 {
		remarks = append(remarks, `To see the waived failures of `+report.Count(int(n), "accepted record")+`, run "publisher failures --status waived".`)
	}
	if status.Total.Outdated > 0 {
		remarks = append(remarks, `To judge the outdated records by the current workbook, run "publisher replay".`)
	}
	return remarks
}
