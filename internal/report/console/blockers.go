package console

import (
	"fmt"
	"io"
	"strings"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/triage"
)

// Blockers prints the failures that hold back the most rows, or nothing if none holds any back.
func Blockers(w io.Writer, blockers []triage.Blocker) error {
	const most = 10
	if len(blockers) == 0 {
		return nil
	}
	var out strings.Builder
	out.WriteString("\nWhat to fix first:\n")
	for _, b := range blockers[:min(len(blockers), most)] {
		kind := strings.TrimSuffix(b.Table+"."+b.Field, ".") + " [" + b.Rule + "]"
		fmt.Fprintf(&out, "  %s: %s\n", report.Printable(kind), b.Advice())
	}
	_, err := io.WriteString(w, out.String())
	return err
}
