package compile

import "github.com/niclstream/niclstream/nicl/internal/eval"

// Diagnostic is an error or a warning about a script.
type Diagnostic struct {
	// Register is the slot whose script it is about, or -1 in a file of functions.
	Register int
	// File names the script file that it is about instead.
	File       string
	Check      bool
	Start, End int
	// Futile marks the warning of a rule that checks nothing.
	Warning, Futile bool
	Message         string
}

// Class is a sample class that a script names.
type Class struct {
	Name       string
	Check      bool
	Start, End int
}

// Facts is what the compiler learns about a register.
type Facts struct {
	Sample  eval.SampleUse
	Refers  bool
	Classes []Class
	// List says that the value may be a list.
	List bool
	// ConvertsLate says that the create script gets the cell as text.
	ConvertsLate bool
	// IgnoresCell says that the create script makes nothing of the initial value, though it may pass it on.
	// NamesVoid says that it has VOID in it.
	IgnoresCell, NamesVoid bool
	// IsRead says that a script may read the value, by its name or a computed one.
	IsRead bool
	// Uses is what creating the value depends on, through other registers too.
	// CheckUses is what the check itself calls on.
	Uses, CheckUses eval.Uses
	// Reads lists the registers that creating the value may read.
	Reads []int
	// CheckReads lists those that the check reads.
	CheckReads []int
	RowCalls   []RowCall
	Skips      []Skip
	// Calls lists the definitions of the workbook's functions that the create script expands.
	Calls []string
}

// Result is a compiled frame. Program is nil if a diagnostic is an error.
type Result struct {
	Program     *eval.Program
	Facts       []Facts
	Diagnostics []Diagnostic
	Reach       *eval.Reach
}
