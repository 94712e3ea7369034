package report

import (
	"fmt"
	"io"

	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

// FileWarning prints a warning about a file as a whole, for the command line.
func FileWarning(w io.Writer, warning tabular.Error) {
	message := warning.Message
	if warning.Err != nil {
		message = option.Word(warning.Err, option.AsFlag)
	}
	warning.Message = "warning: " + message
	fmt.Fprintln(w, Printable(warning.Error()))
}
