package worksheet

import (
	"fmt"
	"strings"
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
