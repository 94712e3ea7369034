package eval

import (
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

// Func defines a built-in function: its behaviour, and the help that the
// reference pages and the REPL show. It has exactly one of Run, Prepare,
// Validator and PrepareValidator.
type Func struct {
	Name    string
	Aliases []string
	// Subject is the title of the reference page that lists the function.
	Subject string
	Params  []Param
	// Summary says what the function gives, in a sentence or three of Markdown.
	Summary string
	// Examples run as tests.
	Examples []Example
	// Manual is set when NEON's manual describes the function, and not only names it.
	Manual bool

	Implied Implied
	// Returns is the kind of a result that is not blank, where that is always the same. Lint reads it.
	Returns Type
	// Elementwise says that the result for a list is the list of the results.
	Elementwise bool
	// Demand, of a function of two arguments that gives a boolean, says what TRUE asks of the first: "start with".
	Demand string
	// Uses lists what the result depends on besides the arguments. A call that
	// uses nothing is worked out at compile time when its arguments are constant.
	Uses Uses

	Run Run
	// Prepare makes the Run of one call in a script, at compile time.
	Prepare func(s *Site) (Run, error)
	// Validator makes the function one that passes its first argument on or fails.
	Validator *Validator
	// PrepareValidator makes the Validator of one call in a script, at compile time.
	PrepareValidator func(s *Site) (*Validator, error)
	// Shortcut, if set, speeds up a call whose first argument is @. It answers
	// the common cases itself, exactly as general would, and leaves it the rest.
	Shortcut func(s *Site, general Expr) Expr
}

// Run works out a call. An error fails the script under the function's name.
type Run func(c Call) (value.Value, error)

// Validator tests the first argument of a call: each element of a list, and no blank.
type Validator struct {
	// Test reports whether v is valid.
	Test func(c Call, v value.Value) (bool, error)
	// Expect completes "it must" for a v that is not: "be at least 0".
	Expect func(c Call, v value.Value) string
	// Whole hands Test the argument as it is, blank or list.
	Whole bool
}

// Example is a script and its answer.
type Example struct {
	Script string
	// In is the in-value and Set the other registers, in the JSON of cases: `"a"`, `{"x":1}`.
	In, Set string
	// Want is the value, in the JSON of cases. Fail is instead the rule that fails.
	Want, Fail string
	// Workbook marks an example that needs reference data or samples. It runs
	// against the small workbook that the reference describes.
	Workbook bool
}

// String shows the example on one line, as the help does.
func (e Example) String() string {
	var given []string
	if in, err := value.ParseCaseJSON([]byte(e.In)); err == nil {
		given = append(given, "@ = "+in.Literal())
	}
	set, _ := value.ParseCaseJSON([]byte(`{"map":` + e.Set + "}"))
	for i, name := range set.Keys() {
		given = append(given, name+" = "+set.Items()[i].Literal())
	}
	line := e.Script
	if given != nil {
		line += "  with " + strings.Join(given, ", ")
	}
	if e.Fail != "" {
		return line + "  →  fails"
	}
	want, _ := value.ParseCaseJSON([]byte(e.Want))
	return line + "  →  " + want.Literal()
}

// Param is a parameter of a function.
type Param struct {
	Name string
	// Type is what the argument is converted to before Run. If it is not Any,
	// a blank argument makes the result VOID without Run being called. For Text,
	// List and Map only VOID does, since ' ' and () are proper arguments.
	Type Type
	// Blank lets such a blank through to Run, as VOID.
	Blank bool
	// Forgiving takes an argument that fails as VOID, unless it has reached a limit.
	Forgiving bool
	// Variadic makes the last parameter take any number of arguments.
	Variadic bool
	Mode     Mode
	// Binds names the values that Call.Apply gives a lazy argument besides @.
	Binds []string
}

// Mode says how an argument is evaluated.
type Mode uint8

// The modes.
const (
	// Eager arguments are evaluated before Run, into Call.Args.
	Eager Mode = iota
	// Lazy arguments are evaluated by Call.Eval, or by Call.Apply as a block with its own @.
	Lazy
	// Condition is Lazy, and always gives TRUE or FALSE, as after IF: a validator there does not fail.
	Condition
	// Field arguments are the name of a register, bare or in quotes. Site.Field gives its slot.
	Field
	// Name arguments are written as Field arguments are, and are that text. The function finds what they name.
	Name
)

// Implied says when the in-value is the first argument.
type Implied uint8

// The ways to imply the first argument.
const (
	// WhenMissing is the language's rule: one argument too few, or for a variadic function none.
	WhenMissing Implied = iota
	// Always is for a variadic function of the in-value, such as ELEMENT_OF.
	Always
	// Never leaves the in-value out.
	Never
)

// Uses is a set of things that evaluation depends on besides the cells of a row.
type Uses uint16

// What a function may use.
const (
	UsesSamples Uses = 1 << iota
	UsesClock
	UsesUID
	UsesRandom
	UsesTables
	UsesLocations
	UsesLab
	UsesSiblings
	// UsesRecord is for anything else about the record or the register at hand.
	UsesRecord
	UsesRows
)

// IsValidator reports whether f passes its first argument on or fails.
func (f *Func) IsValidator() bool { return f.Validator != nil || f.PrepareValidator != nil }

// IsVariadic reports whether f takes any number of arguments.
func (f *Func) IsVariadic() bool { return len(f.Params) > 0 && f.Params[len(f.Params)-1].Variadic }

// Param returns the parameter that takes argument i.
func (f *Func) Param(i int) *Param { return &f.Params[min(i, len(f.Params)-1)] }

// Signature shows how f is called: SUBSTRING(text, from, to).
func (f *Func) Signature() string {
	params := f.Params
	if f.Implied == Always {
		params = params[1:]
	}
	if len(params) == 0 {
		return f.Name
	}
	names := make([]string, len(params))
	for i, p := range params {
		names[i] = p.Name
		if p.Variadic {
			names[i] += "…"
		}
	}
	return f.Name + "(" + strings.Join(names, ", ") + ")"
}
