package console

import (
	"fmt"
	"io"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

// Export says how many rows of a table were written, and warns of outdated ones.
func Export(w io.Writer, sheet *worksheet.Worksheet, rows int, counts []sink.Count) error {
	outdated := 0
	for _, count := range counts {
		outdated += int(count.Outdated)
	}
	text := fmt.Sprintf("Exported %s of %s.\n", report.Count(rows, "row"), report.Printable(sheet.Table()))
	if outdated > 0 {
		text += fmt.Sprintf("Older rules judged %s of this table. \"publisher replay\" applies the current ones.\n", report.Count(outdated, "record"))
	}
	_, err := io.WriteString(w, text)
	return err
}
