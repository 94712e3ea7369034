package report

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/niclstream/niclstream/worksheet"
)

// Rows prints and counts the rows that a check judges. It must be flushed.
type Rows struct {
	To io.Writer
	// JSONL prints every outcome as JSON, and Explain adds how each value came about.
	JSONL, Explain bool
	// Lines are the only ones to report, if there are any.
	Lines []int
	// All prints a failure however often it comes.
	All     bool
	Colour  Colour
	Summary Summary

	text   outcomePrinter
	buffer []byte
}

func (o *Rows) wants(row *worksheet.Row) bool {
	return len(o.Lines) == 0 || slices.Contains(o.Lines, row.Outcome.Line)
}

// ShowsIDs reports whether it may print the ID of a flat row, or a value made from it.
func (o *Rows) ShowsIDs() bool { return o.JSONL || o.Explain }

// Mark asks of a row's evaluation what will be printed, and no more.
func (o *Rows) Mark(row *worksheet.Row) {
	wanted := o.wants(row)
	row.Explain, row.OmitValues = wanted && o.Explain, !wanted || !o.JSONL
}

// Print reports one row of a file.
func (o *Rows) Print(file string, row *worksheet.Row) error {
	const bufferBytes = 64 << 10
	if !o.wants(row) {
		return nil
	}
	o.Summary.AddRow(row)
	if err := o.format(file, row); err != nil || len(o.buffer) < bufferBytes {
		return err
	}
	return o.Flush()
}

func (o *Rows) format(file string, row *worksheet.Row) error {
	switch {
	case o.JSONL:
		start := len(o.buffer)
		o.buffer = row.Outcome.AppendJSON(o.buffer)
		if row.Explanation != nil {
			explanation, err := json.Marshal(row.Explanation)
			if err != nil {
				return err
			}
			o.buffer = append(append(append(o.buffer[:len(o.buffer)-1], `,"explanation":`...), explanation...), '}')
		}
		o.buffer = append(EscapeJSON(o.buffer, start), '\n')
		return nil
	case o.Explain:
		return Explanation(o, file, row)
	}
	o.text.colour = o.Colour
	if !o.All && len(o.Lines) == 0 {
		o.text.mostRepeats = mostRepeats
	}
	return o.text.print(o, file, &row.Outcome)
}

// mostRepeats is how often a rule of a field is shown to fail, before it is only counted.
const mostRepeats = 5

// Finish says how many repeats were left out, and prints the summary.
func (o *Rows) Finish(w io.Writer) error {
	if n := o.text.leftOut; n > 0 {
		if _, err := fmt.Fprintf(w, "… and %s more like these, after %d of each rule; --all prints them\n", Number(n), mostRepeats); err != nil {
			return err
		}
	}
	return o.Summary.Print(w)
}

// Write adds to the buffer.
func (o *Rows) Write(text []byte) (int, error) {
	o.buffer = append(o.buffer, text...)
	return len(text), nil
}

// Flush writes what is in the buffer.
func (o *Rows) Flush() error {
	if len(o.buffer) == 0 {
		return nil
	}
	_, err := o.To.Write(o.buffer)
	o.buffer = o.buffer[:0]
	return err
}
