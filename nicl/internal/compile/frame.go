package compile

import "github.com/niclstream/niclstream/nicl/internal/eval"

// Functions are a workbook's own functions.
type Functions struct{}

// ParseFunctions reads a file of functions.
func ParseFunctions(string) (*Functions, []Diagnostic) { return &Functions{}, nil }

// Frame compiles registers.
func Frame([]eval.Declaration, *Functions, *eval.Scope) Result {
	return Result{Diagnostics: []Diagnostic{{Message: "the compiler is not written yet"}}}
}
