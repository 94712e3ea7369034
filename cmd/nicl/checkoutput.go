package main

import (
	"encoding/json"
	"io"
	"slices"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/worksheet"
)

// A checkOutput prints and counts the outcomes of nicl check.
type checkOutput struct {
	w              io.Writer
	jsonl, explain bool
	lines          []int // the only ones to report, if any

	buffer  []byte
	summary report.Summary
}

func (o *checkOutput) wants(row *worksheet.Row) bool {
	return len(o.lines) == 0 || slices.Contains(o.lines, row.Outcome.Line)
}

// showsIDs reports whether it may print the ID of a flat row, or a value made from it.
func (o *checkOutput) showsIDs() bool { return o.jsonl || o.explain }

// mark asks for what will be printed, and no more.
func (o *checkOutput) mark(rows []*worksheet.Row) {
	for _, row := range rows {
		wanted := o.wants(row)
		row.Explain, row.OmitValues = wanted && o.explain, !wanted || !o.jsonl
	}
}

func (o *checkOutput) print(file string, rows []*worksheet.Row) error {
	const bufferBytes = 64 << 10
	for _, row := range rows {
		if !o.wants(row) {
			continue
		}
		o.summary.Add(&row.Outcome)
		err := o.format(file, row)
		if err == nil && len(o.buffer) >= bufferBytes {
			err = o.flush()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (o *checkOutput) format(file string, row *worksheet.Row) error {
	switch {
	case o.jsonl:
		o.buffer = row.Outcome.AppendJSON(o.buffer)
		if row.Explanation != nil {
			explanation, err := json.Marshal(row.Explanation)
			if err != nil {
				return err
			}
			o.buffer = append(append(append(o.buffer[:len(o.buffer)-1], `,"explanation":`...), explanation...), '}')
		}
		o.buffer = append(o.buffer, '\n')
		return nil
	case o.explain:
		return report.Explanation(o, file, row)
	}
	return report.Outcome(o, file, &row.Outcome)
}

// include adds what another checkOutput printed and counted.
func (o *checkOutput) include(text io.Reader, summary *report.Summary) error {
	o.summary.Merge(summary)
	if err := o.flush(); err != nil {
		return err
	}
	_, err := io.Copy(o.w, text)
	return err
}

// Write adds to the buffer.
func (o *checkOutput) Write(text []byte) (int, error) {
	o.buffer = append(o.buffer, text...)
	return len(text), nil
}

func (o *checkOutput) flush() error {
	if len(o.buffer) == 0 {
		return nil
	}
	_, err := o.w.Write(o.buffer)
	o.buffer = o.buffer[:0]
	return err
}
