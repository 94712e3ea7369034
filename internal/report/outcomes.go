package report

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/niclstream/niclstream/worksheet"
)

// Outcome prints a line for each failure and warning of an outcome, and so
// nothing for most. file is where the row came from; if empty, its upload.
func Outcome(w io.Writer, file string, o *worksheet.Outcome) error {
	if len(o.Failures)+len(o.Warnings) == 0 {
		return nil
	}
	var b strings.Builder
	place := Place(file, o)
	for _, f := range o.Failures {
		b.WriteString(line(place, string(o.Status), f))
	}
	for _, f := range o.Warnings {
		b.WriteString(line(place, "warning", f))
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// Place says where a row is: its file and line, or else its table and record.
func Place(file string, o *worksheet.Outcome) string {
	if file == "" {
		file = o.Upload
	}
	if file != "" && o.Line > 0 {
		return Printable(file + ":" + strconv.Itoa(o.Line))
	}
	return Printable(strings.TrimSpace(file + " " + o.Table + " " + o.RecordID))
}

func line(place, label string, f worksheet.Failure) string {
	message := f.Message
	if !strings.Contains(message, f.Field) {
		message = f.Field + ": " + message
	}
	return fmt.Sprintf("%s: %s: %s [%s]\n", place, label, Printable(message), Printable(f.Rule))
}

// Count returns a number with its noun: "1 row", "1,672 rows".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Number(n) + " " + noun
}

// Number returns a count with commas between thousands.
func Number(n int) string {
	digits := strconv.Itoa(n)
	for at := len(digits) - 3; at > 0 && digits[at-1] != '-'; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}
