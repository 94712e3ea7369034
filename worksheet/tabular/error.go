package tabular

import (
	"fmt"

	"github.com/niclstream/niclstream/internal/option"
)

// Error says why a file's content can't be read. Other errors of this package
// come from the operating system.
type Error struct {
	File    string
	Line    int    // 0 if the fault is the whole file's
	Message string // the cause and the remedy
	// Err is nil, or the error whose text Message is.
	Err error
}

// Unwrap returns Err.
func (e *Error) Unwrap() error { return e.Err }

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.File + ": " + e.Message
	}
	return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Message)
}

// fault returns an Error, whose File the Reader fills in.
func fault(line int, format string, args ...any) *Error {
	return &Error{Line: line, Message: fmt.Sprintf(format, args...)}
}

// advise is fault for a message that mentions an option.
func advise(line int, format string, args ...any) *Error {
	err := option.Errorf(format, args...)
	return &Error{Line: line, Message: err.Error(), Err: err}
}

// columnName returns a spreadsheet's letters for a column counted from 0.
func columnName(index int) string {
	name := ""
	for index++; index > 0; index = (index - 1) / 26 {
		name = string(rune('A'+(index-1)%26)) + name
	}
	return name
}
