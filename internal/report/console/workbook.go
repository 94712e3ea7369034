package console

import (
	"fmt"
	"io"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

// Publication prints the revision that publishing a workbook made, or left in place.
// described tells that dataset.yaml has changed.
func Publication(w io.Writer, workbook *worksheet.Workbook, revision stream.Revision, published, described bool) error {
	if !published && described {
		_, err := fmt.Fprintf(w, "Published the change of dataset.yaml. Workbook %s stays, as revision %d.\n", revision.Hash, revision.Number)
		return err
	}
	if !published {
		_, err := fmt.Fprintf(w, "Nothing to do: workbook %s stays, as revision %d.\n", revision.Hash, revision.Number)
		return err
	}
	_, err := fmt.Fprintf(w, "Published workbook %s as revision %d, with %s.\n",
		revision.Hash, revision.Number, report.Count(len(workbook.Worksheets()), "table"))
	return err
}
