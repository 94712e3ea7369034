package nicl

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/nicl/internal/compile"
	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/dialect/ctl"
	"github.com/niclstream/niclstream/nicl/internal/dialect/misty"
	"github.com/niclstream/niclstream/nicl/internal/dialect/nasis"
	"github.com/niclstream/niclstream/nicl/internal/dialect/nexl"
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

var languages = []*dialect.Language{ctl.Language, nasis.Language, nexl.Language, misty.Language}

// A Language is one besides Nicl whose scripts run on the same evaluator.
type Language dialect.Language

// ParseLanguage finds a language by name, ignoring case. It gives nil for Nicl, and for no name.
func ParseLanguage(name string) (*Language, error) {
	names := []string{"nicl"}
	if name == "" || strings.EqualFold(name, names[0]) {
		return nil, nil
	}
	for _, l := range languages {
		if strings.EqualFold(name, l.Title) {
			return (*Language)(l), nil
		}
		names = append(names, strings.ToLower(l.Title))
	}
	return nil, fmt.Errorf("unknown language '%s'; it must be one of %s", value.Printable(name, 80), strings.Join(names, ", "))
}

func (l *Language) String() string { return l.Title }

// FunctionNames lists the language's built-in functions, in order.
func (l *Language) FunctionNames() []string { return slices.Sorted(maps.Keys(l.Functions())) }

// Help shows how a function is called, or with an empty topic lists them all.
func (l *Language) Help(topic string) (string, error) {
	if topic == "" {
		return wrap(l.FunctionNames()), nil
	}
	functions := l.Functions()
	for _, name := range []string{topic, strings.ToUpper(topic)} {
		if signatures := functions[name]; signatures != nil {
			return strings.Join(slices.Sorted(slices.Values(signatures)), "\n") + "\n", nil
		}
	}
	return "", fmt.Errorf("%s has no function %s%s", l.Title, topic, spell.Hint(topic, maps.Keys(functions)))
}

// A Snippet is a script outside any workbook.
type Snippet struct {
	// Definitions are earlier lines, which run first.
	Definitions, Script string
	// Names and Values are the fields that it can read.
	Names  []string
	Values []Value
}

// An Evaluation is what came of a snippet. If a diagnostic is an error, it was not run.
type Evaluation struct {
	// Diagnostics point into the Script.
	Diagnostics        []Diagnostic
	Failures, Warnings []Failure
	Skipped            bool
	// Value is what the script gave, if HasValue. Fields maps the names that it set to their values.
	Value, Fields Value
	HasValue      bool
}

// Evaluate runs a snippet, which may be a whole script, definitions, or an expression. The host may be nil.
func (l *Language) Evaluate(snippet Snippet, options Options, host Host) Evaluation {
	return l.evaluate(snippet, dialect.Prompt, options, host)
}

func (l *Language) evaluate(snippet Snippet, mode dialect.Mode, options Options, host Host) (e Evaluation) {
	source := dialect.Source{Text: snippet.Script, Mode: mode, Scope: options.scope().ForFrame()}
	if snippet.Definitions != "" {
		source.Text, source.Start = snippet.Definitions+"\n"+snippet.Script, len(snippet.Definitions)+1
	}
	program := &eval.Program{}
	for slot, name := range snippet.Names {
		given := value.Value(snippet.Values[slot])
		source.Fields = append(source.Fields, dialect.Field{Declaration: eval.Declaration{Name: name}, Given: given, IsList: given.IsSequence()})
		program.Registers = append(program.Registers, eval.Register{Declaration: source.Fields[slot].Declaration})
	}
	script := (*dialect.Language)(l).Compile(source)
	if e.Diagnostics = snippet.diagnostics(script); script.HasError() {
		return e
	}

	// The script runs as the create script of one more register.
	own := eval.Register{Declaration: eval.Declaration{Name: caseField}}
	own.Create.Eval = func(m *eval.Machine, _ value.Value) (value.Value, error) {
		result := script.Run(m)
		e.Value, e.HasValue, e.Fields = Value(result.Value), result.HasValue, Value(result.Fields)
		for _, rejection := range result.Rejections {
			m.Blame(m.Slot(), rejection.Fault)
		}
		return value.Void, result.Err
	}
	program.Registers, program.CreateOrder = append(program.Registers, own), []int{len(snippet.Names)}
	engine := (&Frame{program: program}).Engine()
	for slot, v := range snippet.Values {
		engine.Set(slot, v)
	}
	engine.Run(host)
	e.Failures, e.Warnings, e.Skipped = engine.Failures(), engine.Warnings(), engine.Skipped()
	return e
}

// diagnostics places problems in the script. An error in the definitions stands at its start, and says where it is.
func (s Snippet) diagnostics(script *dialect.Script) (diagnostics []Diagnostic) {
	for _, p := range script.Problems {
		d := compile.Diagnostic{Register: -1, Start: p.Start - script.Start, End: p.End - script.Start, Warning: p.Warning, Message: p.Message}
		if d.Start < 0 {
			at := locate(s.Definitions, false, p.Start, p.End)
			d.Start, d.End, d.Message = 0, 0, fmt.Sprintf("in the definitions, at %d:%d: %s", at.Line, at.Column, p.Message)
		}
		if p.Start >= script.Start || !p.Warning {
			diagnostics = append(diagnostics, newDiagnostic(locate(s.Script, d.Check, d.Start, d.End), d))
		}
	}
	return diagnostics
}

// runIn answers a case in another language. Its "functions" are that language's definitions.
func (c *testCase) runIn(l *Language, options Options, host Host) answer {
	if c.Check || !c.In.IsVoid() || c.Type != "" || c.List != "" {
		return answer{Error: `"in", "check", "dataType" and "lovName" are only for cases in Nicl`}
	}
	snippet := Snippet{Definitions: c.Functions, Script: *c.Script}
	data := *c
	data.Functions = ""
	options, _ = data.extend(options) // Only functions and types can be at fault.
	registers, values, _ := c.registers()
	for slot, v := range values {
		snippet.Names, snippet.Values = append(snippet.Names, registers[slot].Name), append(snippet.Values, Value(v))
	}
	e := l.evaluate(snippet, dialect.Case, options, caseHost{host, c, registers})
	a := answer{Error: joinErrors(e.Diagnostics), Warnings: e.Warnings, Skipped: e.Skipped}
	switch {
	case a.Error != "" || e.Skipped:
	case e.Failures != nil:
		a.Failure = &e.Failures[0]
	case e.HasValue:
		a.Value = value.Value(e.Value)
	default:
		a.OK, a.Fields = true, value.Value(e.Fields)
	}
	return a
}
