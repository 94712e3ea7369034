// Package failures writes failures one to a line: as text for a terminal, as
// CSV for a spreadsheet, or as JSON Lines.
package failures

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

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/worksheet"
)

// A Writer buffers its output until Flush.
type Writer interface {
	// Write writes each of an outcome's failures. It fits sink.DB.Failures.
	Write(lab string, outcome *worksheet.Outcome) error
	Flush() error
}

// NewText returns a Writer of lines like a compiler's.
func NewText(w io.Writer) Writer { return textWriter{bufio.NewWriter(w)} }

type textWriter struct{ out *bufio.Writer }

func (w textWriter) Flush() error { return w.out.Flush() }

func (w textWriter) Write(lab string, o *worksheet.Outcome) error {
	source := o.RecordID
	if o.Upload != "" && o.Line > 0 {
		source = o.Upload + ":" + strconv.Itoa(o.Line)
	}
	if lab != "" {
		source += " (" + lab + ")"
	}
	for _, f := range o.Failures {
		line := fmt.Sprintf("%s %s: %s: %s [%s]", o.Table, source, o.Status, f.Message, f.Rule)
		if _, err := fmt.Fprintln(w.out, report.Printable(line)); err != nil {
			return err
		}
	}
	return nil
}

// NewCSV returns a Writer of a header and rows that no spreadsheet will run as formulas.
func NewCSV(w io.Writer) Writer {
	out := csv.NewWriter(w)
	// An error here comes back from Flush.
	_ = out.Write([]string{"product", "table", "record_id", "status", "lab", "upload", "line", "field", "rule", "value", "message"})
	return csvWriter{out}
}

type csvWriter struct{ out *csv.Writer }

func (w csvWriter) Flush() error {
	w.out.Flush()
	return w.out.Error()
}

func (w csvWriter) Write(lab string, o *worksheet.Outcome) error {
	line := ""
	if o.Line > 0 {
		line = strconv.Itoa(o.Line)
	}
	for _, f := range o.Failures {
		row := []string{o.Product, o.Table, o.RecordID, string(o.Status), lab, o.Upload, line, f.Field, f.Rule, f.Value, f.Message}
		for i, cell := range row {
			row[i] = SafeCell(cell)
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

// NewJSONLines returns a Writer of objects that have the CSV's columns as keys.
func NewJSONLines(w io.Writer) Writer {
	out := bufio.NewWriter(w)
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	return jsonWriter{out, encoder}
}

type jsonWriter struct {
	out     *bufio.Writer
	encoder *json.Encoder
}

type jsonLine struct {
	Product  string           `json:"product"`
	Table    string           `json:"table"`
	RecordID string           `json:"record_id"`
	Status   worksheet.Status `json:"status"`
	Lab      string           `json:"lab,omitempty"`
	Upload   string           `json:"upload,omitempty"`
	Line     int              `json:"line,omitempty"`
	worksheet.Failure
}

func (w jsonWriter) Flush() error { return w.out.Flush() }

func (w jsonWriter) Write(lab string, o *worksheet.Outcome) error {
	for _, f := range o.Failures {
		if err := w.encoder.Encode(jsonLine{o.Product, o.Table, o.RecordID, o.Status, lab, o.Upload, o.Line, f}); err != nil {
			return err
		}
	}
	return nil
}
