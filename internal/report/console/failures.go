package console

import (
	"fmt"
	"io"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/sink"
)

// FailureCounts prints how often each rule fails.
func FailureCounts(w io.Writer, counts []sink.FailureCount) error {
	rows := [][]string{{"FAILURES", "PRODUCT", "TABLE", "STATUS", "FIELD", "RULE"}}
	for _, c := range counts {
		rows = append(rows, []string{fmt.Sprint(c.Failures), c.Product, c.Table, string(c.Status), c.Field, c.Rule})
	}
	return report.PrintColumns(w, rows)
}
