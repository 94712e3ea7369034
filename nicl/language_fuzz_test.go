package nicl_test

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func FuzzCTL(f *testing.F)   { fuzzLanguage(f, "ctl") }
func FuzzNASIS(f *testing.F) { fuzzLanguage(f, "nasis") }
func FuzzNexl(f *testing.F)  { fuzzLanguage(f, "nexl") }
func FuzzMisty(f *testing.F) { fuzzLanguage(f, "misty") }

// fuzzLanguage checks that no script panics, that diagnostics point into it, and that it gives the same each time.
func fuzzLanguage(f *testing.F, name string) {
	language, err := nicl.ParseLanguage(name)
	if err != nil {
		f.Fatal(err)
	}
	for _, line := range slices.Concat(readCases(f, "../testdata/dialects/"+name+".jsonl"), originals(f, name)) {
		var c struct {
			Script, Functions string
			Slow              bool
			Set               json.RawMessage
		}
		if err := json.Unmarshal(line, &c); err != nil {
			f.Fatal(err)
		}
		if !c.Slow {
			f.Add(c.Script, c.Functions, string(c.Set))
		}
	}
	options := nicl.Options{Reference: &nicl.Reference{}}
	options.Reference.AddTable("taxa", []string{"code", "name"}, [][]string{{"ACRU", "red maple"}, {"ACRU", ""}})
	options.Reference.AddList("drainage", []string{"well", "poorly"}, nil)

	f.Fuzz(func(t *testing.T, script, definitions, set string) {
		snippet := nicl.Snippet{Definitions: definitions, Script: script}
		fields, _ := value.ParseCaseJSON([]byte(`{"map":` + set + "}"))
		for i, field := range fields.Keys() {
			snippet.Names, snippet.Values = append(snippet.Names, field), append(snippet.Values, nicl.Value(fields.Items()[i]))
		}
		summary := func() []string {
			e := language.Evaluate(snippet, options, nil)
			texts := []string{e.Value.Literal(), e.Fields.Literal()}
			for _, d := range e.Diagnostics {
				if d.Offset < 0 || d.Length < 0 || d.Offset+d.Length > len(script) {
					t.Fatalf("%+v is outside the script", d)
				}
				texts = append(texts, d.String())
			}
			for _, failure := range e.Failures {
				if failure.Rule == nicl.RuleInternal {
					t.Fatal(failure.Message)
				}
				texts = append(texts, failure.Message)
			}
			return texts
		}
		if first, second := summary(), summary(); !slices.Equal(first, second) {
			t.Fatalf("it gave %q, and then %q", first, second)
		}
		for _, text := range []string{script, definitions} {
			runAsFile(t, "a"+extensions[name], text, snippet, options)
		}
	})
}

var extensions = map[string]string{"ctl": ".ctl", "nasis": ".cvir", "nexl": ".nexl", "misty": ".mst"}

// runAsFile runs a script as part of a frame with the snippet's fields, and some of each type.
func runAsFile(t *testing.T, name, text string, snippet nicl.Snippet, options nicl.Options) {
	var registers []nicl.Register
	for _, field := range snippet.Names {
		registers = append(registers, nicl.Register{Name: field})
	}
	for i, kind := range []nicl.Type{nicl.TypeString, nicl.TypeInteger, nicl.TypeReal, nicl.TypeDate, nicl.TypeBoolean} {
		if field := string(rune('a' + i)); !slices.Contains(snippet.Names, field) {
			registers = append(registers, nicl.Register{Name: field, Type: kind})
		}
	}
	options.Files, _ = options.Files.With(name, text, "t", false)
	frame, _ := nicl.Compile(registers, options)
	if frame == nil {
		return
	}
	engine := frame.Engine()
	for slot, v := range snippet.Values {
		engine.Set(slot, v)
	}
	engine.Run(nil)
	for _, failure := range engine.Failures() {
		if failure.Rule == nicl.RuleInternal {
			t.Fatal(failure.Message)
		}
	}
}
