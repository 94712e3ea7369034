package worksheet

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/niclstream/niclstream/worksheet/sample"
)

// errNotArrived is behind the failures that leave a row waiting.
var errNotArrived = errors.New("the sample has not arrived")

// A sampleError words the failure of a sample rule.
type sampleError struct {
	value   string // only the tags at fault, not the whole list
	message string
	cause   error
}

func (f *sampleError) Error() string { return f.message }

func (f *sampleError) Unwrap() error { return f.cause }

// describe returns a sample as the row gave it.
func describe(tag, barcode string) string {
	switch {
	case barcode == "":
		return "sample " + quote(tag)
	case tag == "":
		return "the sample with barcode " + quote(barcode)
	}
	return "sample " + quote(tag) + " with barcode " + quote(barcode)
}

// describeMaker says where to find the row that made a sample.
func describeMaker(c *sample.Claim) string {
	if c.Upload != "" && c.Line > 0 {
		return fmt.Sprintf("line %d of %s (table %s)", c.Line, clip(c.Upload, 2*quoteBytes), c.Table)
	}
	return fmt.Sprintf("record %s (table %s)", clip(c.RecordID, 2*maxIDBytes), c.Table)
}

// notArrived returns the failure for a field's missing samples, or nil if there are none.
func (e *evaluator) notArrived(slot int, missing []sample.Need) error {
	const most = 5
	if len(missing) == 0 {
		return nil
	}
	var values, samples []string
	for _, need := range missing[:min(len(missing), most)] {
		values = append(values, clip(cmp.Or(need.Tag, need.Barcode), 2*quoteBytes))
		samples = append(samples, describe(need.Tag, need.Barcode))
	}
	list := strings.Join(samples, ", ")
	if len(missing) > most {
		list += fmt.Sprintf(" and %d more", len(missing)-most)
	}
	maker := "no accepted record has made"
	if classes := missing[0].Classes; len(classes) > 0 {
		maker += " as " + clip(strings.Join(classes, " or "), 2*quoteBytes)
	}
	message := fmt.Sprintf("%s names %s, which %s; check the spelling, or send or correct the record that makes it",
		e.sheet.fields[slot].Name, list, maker)
	return &sampleError{strings.Join(values, "|"), message, errNotArrived}
}

// fault returns the failure for any problem but a missing sample.
func (e *evaluator) fault(slot int, given sample.Need, problem sample.Problem) error {
	c := problem.Claim
	maker := describeMaker(c)
	switch in := &e.row.in; {
	case c.Table != e.sheet.table || c.Product != e.sheet.product:
	case c.RecordID == e.row.ID:
		maker = "this same row"
	case !in.isFlat() && strings.HasPrefix(c.RecordID, in.ID+"/"): // Its line is this one.
		maker = "another row of this record, " + clip(c.RecordID, 2*maxIDBytes)
	}
	var why string
	switch problem.Kind {
	case sample.Taken:
		if why = "which was already made by " + maker; !strings.EqualFold(given.Tag, c.Tag) {
			why += " as " + describe(c.Tag, c.Barcode)
		}
	case sample.Mismatch:
		why = fmt.Sprintf("but %s made %s; the tag and the barcode must agree", maker, describe(c.Tag, c.Barcode))
	case sample.Ambiguous:
		why = fmt.Sprintf("which is in two classes: %s, made by %s, and %s, made by %s", c.Class, maker, problem.Other.Class, describeMaker(problem.Other))
	default:
		why = fmt.Sprintf("which is already at the limit of %d generations of a sample tree", sample.MaxGeneration)
	}
	message := fmt.Sprintf("%s names %s, %s", e.sheet.fields[slot].Name, describe(given.Tag, given.Barcode), why)
	return &sampleError{value: clip(cmp.Or(given.Tag, given.Barcode), 2*quoteBytes), message: message}
}
