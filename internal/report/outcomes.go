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
	return (&outcomePrinter{}).print(w, file, o)
}

const warningLabel = "warning"

// An outcomePrinter prints the failures and warnings of outcomes.
type outcomePrinter struct {
	colour Colour
	// mostRepeats is how many lines it prints of one rule of one field, or 0 for all. leftOut counts the others.
	mostRepeats, leftOut int
	printed              map[repeat]int
}

// A repeat is what two failures that are alike have in common.
type repeat struct{ product, table, label, field, rule string }

func (p *outcomePrinter) print(w io.Writer, file string, o *worksheet.Outcome) error {
	var b strings.Builder
	add := func(label string, failures []worksheet.Failure) {
		for _, f := range failures {
			if p.admits(repeat{o.Product, o.Table, label, f.Field, f.Rule}) {
				b.WriteString(p.line(Place(file, o), label, f))
			}
		}
	}
	add(string(o.Status), o.Failures)
	add(warningLabel, o.Warnings)
	if b.Len() == 0 {
		return nil
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func (p *outcomePrinter) admits(r repeat) bool {
	switch {
	case p.mostRepeats == 0:
	case p.printed[r] == p.mostRepeats:
		p.leftOut++
		return false
	case p.printed == nil:
		p.printed = map[repeat]int{r: 1}
	default:
		p.printed[r]++
	}
	return true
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

func (p *outcomePrinter) line(place, label string, f worksheet.Failure) string {
	message := f.Message
	if !strings.Contains(message, f.Field) {
		message = f.Field + ": " + message
	}
	return fmt.Sprintf("%s: %s: %s %s\n", p.colour.paint(bold, place), p.colour.paint(labelStyles[label], label),
		Printable(message), p.colour.paint(faint, "["+Printable(f.Rule)+"]"))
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
