package nicl

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/niclstream/niclstream/nicl/internal/compile"
)

// Severity says whether a diagnostic stops compilation.
type Severity string

// The severities.
const (
	SeverityError   Severity = "error"
	SeverityWarning Severity = "warning"
)

// Position is a stretch of a script, or of a file of functions.
type Position struct {
	// Check is true in a register's check script, and false in its create script.
	Check bool
	// Version is an index into the versions of the register's [History], and 0 if it has none.
	Version int
	// Offset and Length count bytes.
	Offset, Length int
	// Line and Column count from 1 within the script; Column counts characters.
	Line, Column int
}

// Diagnostic is an error or a warning about a script.
type Diagnostic struct {
	// Register is the slot whose script it is about, or -1 in a file of functions.
	Register int
	// File is the name of the one of Options.Files that it is about instead.
	File string
	Position
	Severity Severity
	Message  string
	// Futile marks the warning of a rule that can never do what it seems to, such
	// as a check that checks nothing. A workbook takes it for an error.
	Futile bool
}

func (d Diagnostic) String() string {
	return fmt.Sprintf("%d:%d: %s: %s", d.Line, d.Column, d.Severity, d.Message)
}

func locate(source string, check bool, start, end int) Position {
	before := source[:min(start, len(source))]
	return Position{
		Check: check, Offset: start, Length: end - start,
		Line:   1 + strings.Count(before, "\n"),
		Column: 1 + utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:]),
	}
}

func newDiagnostic(at Position, d compile.Diagnostic) Diagnostic {
	severity := SeverityError
	if d.Warning {
		severity = SeverityWarning
	}
	return Diagnostic{Register: d.Register, File: d.File, Position: at, Severity: severity, Message: d.Message, Futile: d.Futile}
}
