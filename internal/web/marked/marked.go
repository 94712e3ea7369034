// Package marked writes a file's rows back out: corrected, and in XLSX with their mistakes marked.
// Either file can be uploaded again as it is.
package marked

import (
	"bufio"
	"encoding/csv"
	"encoding/gob"
	"fmt"
	"io"
	"slices"

	"github.com/niclstream/niclstream/internal/export"
	"github.com/niclstream/niclstream/internal/spill"
	"github.com/niclstream/niclstream/worksheet"
)

// A Sheet gathers rows on disk, since its header is known only after the last:
// any row may bring a column, or a correction of a field that has none.
type Sheet struct {
	table  *worksheet.Worksheet
	header []string
	// byHeading and byField find a column. The second has only those that a field takes.
	byHeading map[heading]int
	byField   map[string]int
	// repeats counts the headers of the row at hand.
	repeats map[string]int
	rows    int

	temp    *spill.File
	buffer  *bufio.Writer
	encoder *gob.Encoder
}

// A heading is a header, and how many columns before it have the same.
type heading struct {
	name   string
	repeat int
}

type row struct {
	Cells []string
	Marks []mark
}

// A mark is a note on a cell. Column is -1 if it is on none.
type mark struct {
	Column        int
	Kind, Message string
}

// New returns an empty Sheet, which must be closed.
func New(table *worksheet.Worksheet) (*Sheet, error) {
	temp, err := spill.NewFile()
	if err != nil {
		return nil, err
	}
	buffer := bufio.NewWriter(temp)
	return &Sheet{
		table: table, byHeading: map[heading]int{}, byField: map[string]int{}, repeats: map[string]int{},
		temp: temp, buffer: buffer, encoder: gob.NewEncoder(buffer),
	}, nil
}

// Close removes the temporary file.
func (s *Sheet) Close() { _ = s.temp.Close() } // It holds nothing that lasts.

// column returns the column with a header, and adds it if it is new.
func (s *Sheet) column(h heading) int {
	at, known := s.byHeading[h]
	if known {
		return at
	}
	at = len(s.header)
	s.header, s.byHeading[h] = append(s.header, h.name), at
	if slot := s.table.MatchHeader([]string{h.name})[0].Field; slot >= 0 {
		field := s.table.Fields()[slot].Name
		if _, taken := s.byField[field]; !taken || h == (heading{name: field}) {
			s.byField[field] = at
		}
	}
	return at
}

func (s *Sheet) columnOfField(field string) int {
	if at, known := s.byField[field]; known {
		return at
	}
	return s.column(heading{name: field})
}

// Add takes in a row's cells as they were sent, under their headers, and its outcome.
func (s *Sheet) Add(headers, cells []string, o *worksheet.Outcome) error {
	var r row
	put := func(at int, text string) {
		r.Cells = append(r.Cells, make([]string, max(0, at+1-len(r.Cells)))...)
		r.Cells[at] = text
	}
	clear(s.repeats)
	for i, name := range headers {
		at := s.column(heading{name, s.repeats[name]})
		if s.repeats[name]++; i < len(cells) {
			put(at, cells[i])
		}
	}
	for _, c := range o.Corrected {
		at := s.columnOfField(c.Field)
		put(at, c.To)
	}
	note := func(kind, field, message string) {
		at, known := s.byField[field]
		if !known {
			at = -1
		}
		r.Marks = append(r.Marks, mark{at, kind, message})
	}
	for _, f := range o.Failures {
		note(string(o.Status), f.Field, f.Message)
	}
	for _, f := range slices.DeleteFunc(slices.Clone(o.Warnings), func(f worksheet.Failure) bool { return f.Rule == worksheet.RuleColumn }) {
		note("warning", f.Field, f.Message)
	}
	for _, w := range o.Waived {
		note("waived", w.Field, w.Message)
	}
	for _, c := range o.Corrected {
		note("corrected", c.Field, fmt.Sprintf("%s was sent as %q", c.Field, c.From))
	}
	s.rows++
	return s.encoder.Encode(r)
}

// each visits the rows, each as wide as the header.
func (s *Sheet) each(visit func(*row) error) error {
	if err := s.buffer.Flush(); err != nil {
		return err
	}
	if _, err := s.temp.Seek(0, io.SeekStart); err != nil {
		return err
	}
	decoder := gob.NewDecoder(s.temp)
	for range s.rows {
		var r row
		if err := decoder.Decode(&r); err != nil {
			return err
		}
		r.Cells = append(r.Cells, make([]string, len(s.header)-len(r.Cells))...)
		if err := visit(&r); err != nil {
			return err
		}
	}
	return nil
}

// CSV writes the corrected rows. Text that a spreadsheet would run gets a space before it, which reading drops.
func (s *Sheet) CSV(w io.Writer) error {
	out := csv.NewWriter(w)
	write := func(cells []string) error {
		for i, cell := range cells {
			cells[i] = export.GuardCell(cell)
		}
		return out.Write(cells)
	}
	if err := write(slices.Clone(s.header)); err != nil {
		return err
	}
	if err := s.each(func(r *row) error { return write(r.Cells) }); err != nil {
		return err
	}
	out.Flush()
	return out.Error()
}
