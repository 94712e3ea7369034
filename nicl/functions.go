package nicl

import "github.com/niclstream/niclstream/nicl/internal/compile"

// Functions are the functions that a workbook defines. They are immutable, and nil is none.
type Functions compile.Functions

// CompileFunctions reads the text of functions.nicl. The result is never nil:
// a frame compiled with it has an error only where it calls a broken function.
func CompileFunctions(source string) (*Functions, []Diagnostic) {
	return (*Functions)(nil).Extend(source)
}

// Extend is CompileFunctions for definitions that add to those of f, or replace them.
func (f *Functions) Extend(source string) (*Functions, []Diagnostic) {
	functions, found := compile.ParseFunctions(source, (*compile.Functions)(f))
	var diagnostics []Diagnostic
	for _, d := range found {
		diagnostics = append(diagnostics, newDiagnostic(locate(source, false, d.Start, d.End), d))
	}
	return (*Functions)(functions), diagnostics
}
