package report

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/niclstream/niclstream/worksheet"
)

// A FailureWriter writes failures one to a line. It buffers its output until Flush.
type FailureWriter interface {
	// Write writes each of an outcome's failures. It fits sink.DB.Failures.
	Write(lab string, outcome *worksheet.Outcome) error
	Flush() error
}

// NewFailureText returns a FailureWriter of lines like a compiler's.
func NewFailureText(w io.Writer) FailureWriter { return textFailures{bufio.NewWriter(w)} }

type textFailures struct{ out *bufio.Writer }

func (w textFailures) Flush() error { return w.out.Flush() }

func (w textFailures) Write(lab string, o *worksheet.Outcome) error {
	place := o.RecordID
	if o.Upload != "" && o.Line > 0 {
		place = o.Upload + ":" + strconv.Itoa(o.Line)
	}
	if lab != "" {
		place += " (" + lab + ")"
	}
	for _, f := range o.Failures {
		line := fmt.Sprintf("%s %s: %s: %s [%s]", o.Table, place, o.Status, f.Message, f.Rule)
		if _, err := fmt.Fprintln(w.out, Printable(line)); err != nil {
			return err
		}
	}
	return nil
}

// NewFailureCSV returns a FailureWriter of a header and rows that no spreadsheet will run as formulas.
func NewFailureCSV(w io.Writer) FailureWriter {
	out := csv.NewWriter(w)
	// An error here comes back from Flush.
	_ = out.Write([]string{"product", "table", "record_id", "status", "lab", "upload", "line", "field", "rule", "value", "message"})
	return csvFailures{out}
}

type csvFailures struct{ out *csv.Writer }

func (w csvFailures) Flush() error {
	w.out.Flush()
	return w.out.Error()
}

func (w csvFailures) Write(lab string, o *worksheet.Outcome) error {
	line := ""
	if o.Line > 0 {
		line = strconv.Itoa(o.Line)
	}
	for _, f := range o.Failures {
		row := []string{o.Product, o.Table, o.RecordID, string(o.Status), lab, o.Upload, line, f.Field, f.Rule, f.Value, f.Message}
		for i, cell := range row {
			row[i] = SafeCell(PrintableCell(cell))
		}
		if err := w.out.Write(row); err != nil {
			return err
		}
	}
	return nil
}

var plainNumber = regexp.MustCompile(`^[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?$`)

// SafeCell puts an apostrophe before text that a spreadsheet would take for a
// formula. A number such as -1.5 stays a number.
func SafeCell(text string) string {
	start := strings.TrimLeftFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) })
	if strings.IndexAny(start, "=+-@＝＋－＠") == 0 && !plainNumber.MatchString(text) {
		return "'" + text
	}
	return text
}

// NewFailureJSONLines returns a FailureWriter of objects that have the CSV's columns as keys.
func NewFailureJSONLines(w io.Writer) FailureWriter {
	out := bufio.NewWriter(w)
	encoder := json.NewEncoder(PrintableJSON(out))
	encoder.SetEscapeHTML(false)
	return jsonFailures{out, encoder}
}

type jsonFailures struct {
	out     *bufio.Writer
	encoder *json.Encoder
}

type failureLine struct {
	Product  string           `json:"product"`
	Table    string           `json:"table"`
	RecordID string           `json:"record_id"`
	Status   worksheet.Status `json:"status"`
	Lab      string           `json:"lab,omitempty"`
	Upload   string           `json:"upload,omitempty"`
	Line     int              `json:"line,omitempty"`
	worksheet.Failure
}

func (w jsonFailures) Flush() error { return w.out.Flush() }

func (w jsonFailures) Write(lab string, o *worksheet.Outcome) error {
	for _, f := range o.Failures {
		if err := w.encoder.Encode(failureLine{o.Product, o.Table, o.RecordID, o.Status, lab, o.Upload, o.Line, f}); err != nil {
			return err
		}
	}
	return nil
}

// FailureFormats has the constructor of each format's FailureWriter.
var FailureFormats = map[string]func(io.Writer) FailureWriter{
	"text": NewFailureText, "csv": NewFailureCSV, "jsonl": NewFailureJSONLines,
}
