package report

import (
	"fmt"
	"io"
)

// Written lists the files that a command wrote.
func Written(w io.Writer, paths []string) {
	for _, path := range paths {
		fmt.Fprintln(w, "wrote", Printable(path))
	}
}

// Imported prints what went into a workbook's folder, and what is left to do there.
func Imported(w io.Writer, summary, dir string, todo []string) {
	fmt.Fprintf(w, "imported %s into %s\n\nLeft to do:\n", summary, Printable(dir))
	for _, line := range todo {
		fmt.Fprintln(w, "-", Printable(line))
	}
	fmt.Fprintln(w, "- Review the inferred columns, and run: nicl lint", Printable(dir))
}
