package worksheet

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/niclstream/niclstream/nicl"
)

// A Severity tells whether a finding refuses its workbook.
type Severity string

// The severities of a finding.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
)

// A Finding is one mistake, or likely mistake, in a workbook.
type Finding struct {
	File string `json:"file"`
	// Line counts as a spreadsheet does. It is 0 for the file as a whole.
	Line int `json:"line"`
	// Column counts characters from 1 in Source. It is 0 if there is no Source.
	Column   int      `json:"column"`
	Table    string   `json:"table"`
	Field    string   `json:"field"`
	Severity Severity `json:"severity"`
	Message  string   `json:"message"`
	// Cell is the header of the spreadsheet's column, such as parserToCreate.
	Cell string `json:"cell,omitempty"`
	// Source is the line of that cell, or of the file, that Column points into.
	Source string `json:"source,omitempty"`
}

// String returns the finding on one line, as a compiler would.
func (f Finding) String() string {
	var b strings.Builder
	b.WriteString(f.File)
	if f.Line > 0 {
		fmt.Fprintf(&b, ":%d", f.Line)
		if f.Column > 0 {
			fmt.Fprintf(&b, ":%d", f.Column)
		}
	}
	fmt.Fprintf(&b, ": %s: ", f.Severity)
	if subject := strings.Trim(f.Table+"."+f.Field, "."); subject != "" {
		b.WriteString(subject + ": ")
	}
	b.WriteString(f.Message)
	return b.String()
}

// Concerns reports whether a finding is about one of the worksheet's fields, or
// about the whole of a file that defines some. The file may have a folder before it.
func (s *Worksheet) Concerns(f Finding) bool {
	return (f.Table == "" || f.Table == s.table) && slices.Contains(s.files, filepath.Base(f.File))
}

func isError(f Finding) bool { return f.Severity == Error }

// A place is where a finding points.
type place struct {
	file         string
	line         int
	table, field string
	cell         string // the header of the spreadsheet's column
	text         string // of that cell, or of a whole text file
	offset       int    // in text
}

// findings collects what is wrong with a workbook.
type findings struct {
	list []Finding
	// published says that the workbook is in use, and must load if an earlier release loaded it.
	published bool
}

// futilef reports a rule that checks nothing. That is an error, unless the workbook is already in use.
func (f *findings) futilef(p place, format string, args ...any) {
	if f.published {
		f.warnf(p, format, args...)
	} else {
		f.errorf(p, format, args...)
	}
}

// diagnosed adds what the compiler says of a script.
func (f *findings) diagnosed(p place, d nicl.Diagnostic) {
	if d.Futile {
		f.futilef(p, "%s", d.Message)
	} else {
		f.add(p, Severity(d.Severity), d.Message)
	}
}

func (f *findings) errorf(p place, format string, args ...any) {
	f.add(p, Error, fmt.Sprintf(format, args...))
}

func (f *findings) warnf(p place, format string, args ...any) {
	f.add(p, Warning, fmt.Sprintf(format, args...))
}

func (f *findings) add(p place, severity Severity, message string) {
	finding := Finding{File: p.file, Line: p.line, Table: p.table, Field: p.field, Severity: severity, Message: message, Cell: p.cell}
	if p.text != "" {
		before := p.text[:min(max(p.offset, 0), len(p.text))]
		start := strings.LastIndexAny(before, "\r\n") + 1
		finding.Source = p.text[start:]
		if end := strings.IndexAny(finding.Source, "\r\n"); end >= 0 {
			finding.Source = finding.Source[:end]
		}
		finding.Column = utf8.RuneCountInString(before[start:]) + 1
		if p.cell == "" {
			finding.Line = strings.Count(before, "\n") + 1
		}
	}
	f.list = append(f.list, finding)
}

// sorted returns the findings by file and line, and otherwise as they were found.
func (f *findings) sorted() []Finding {
	slices.SortStableFunc(f.list, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line))
	})
	return slices.Compact(f.list)
}
