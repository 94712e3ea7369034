package console

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/admin"
	"github.com/niclstream/niclstream/internal/dataset"
	"github.com/niclstream/niclstream/internal/export/release"
	"github.com/niclstream/niclstream/internal/report"
)

// Release prints a release with its tables, and to warningsTo what a new one lacks.
func Release(w, warningsTo io.Writer, r admin.Released, asJSON bool) error {
	if len(r.Undescribed) > 0 {
		fmt.Fprintf(warningsTo, "warning: the release has no %s; give the workbook a %s with them, and publish it, before the next one\n",
			strings.Join(r.Undescribed, ", "), dataset.FileName)
	}
	if asJSON {
		return json.NewEncoder(w).Encode(r.Release)
	}
	var out strings.Builder
	if r.New {
		fmt.Fprintf(&out, "Made release %s", r.Name)
	} else {
		fmt.Fprintf(&out, "Release %s was made on %s, and stays as it is", r.Name, r.Created.Format(time.DateOnly))
	}
	fmt.Fprintf(&out, ": %s in %s.\n", report.Count(r.Rows, "row"), report.Count(int(r.Bytes), "byte"))
	if r.Previous != "" {
		fmt.Fprintf(&out, "Since %s: %s added, %s changed, %s removed.\n", r.Previous, report.Number(r.Added), report.Number(r.Changed), report.Number(r.Removed))
	}
	fmt.Fprintf(&out, "SHA-256 %s\n\n", r.SHA256)
	rows := [][]string{{"PRODUCT", "TABLE", "ROWS", "ADDED", "CHANGED", "REMOVED"}}
	for _, t := range r.Tables {
		rows = append(rows, changesRow(t.Changes, t.Product, t.Table))
	}
	if _, err := io.WriteString(w, out.String()); err != nil {
		return err
	}
	return report.PrintColumns(w, rows)
}

// Releases prints a line for each release.
func Releases(w io.Writer, all []*release.Release, asJSON bool) error {
	rows := [][]string{{"NAME", "MADE", "PRODUCT", "SINCE", "ROWS", "ADDED", "CHANGED", "REMOVED"}}
	for _, r := range all {
		if asJSON {
			if err := json.NewEncoder(w).Encode(r); err != nil {
				return err
			}
		}
		rows = append(rows, changesRow(r.Changes, r.Name, r.Created.Format(time.RFC3339), cmp.Or(r.Product, "all"), cmp.Or(r.Previous, "-")))
	}
	if asJSON {
		return nil
	}
	if len(all) == 0 {
		rows = [][]string{{`There is no release yet. "publisher release NAME" makes one.`}}
	}
	return report.PrintColumns(w, rows)
}

func changesRow(c release.Changes, labels ...string) []string {
	return append(labels, strconv.Itoa(c.Rows), strconv.Itoa(c.Added), strconv.Itoa(c.Changed), strconv.Itoa(c.Removed))
}
