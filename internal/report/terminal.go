package report

import (
	"bytes"
	"io"
)

// PrintableCells applies [PrintableCell] to each line that is written, once it has ended.
func PrintableCells(w io.Writer) io.Writer { return &lineEscaper{to: w} }

type lineEscaper struct {
	to      io.Writer
	unended []byte
}

func (w *lineEscaper) Write(p []byte) (int, error) {
	w.unended = append(w.unended, p...)
	end := bytes.LastIndexByte(w.unended, '\n') + 1
	_, err := io.WriteString(w.to, PrintableCell(string(w.unended[:end])))
	w.unended = w.unended[end:]
	return len(p), err
}
