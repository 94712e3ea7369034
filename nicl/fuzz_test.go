package nicl_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/nicl/internal/library"
)

// FuzzEvaluate checks that no script meets a bug, and that a reused engine
// gives the same outcome again when it is traced, which leaves out no step.
func FuzzEvaluate(f *testing.F) {
	for _, path := range ownCaseFiles(f) {
		for _, line := range readCases(f, path) {
			f.Add(nicl.RunCase(line, nicl.Options{}, nil).Script, "12.50")
			f.Add(nicl.RunCase(line, nicl.Options{}, nil).Script, "")
		}
	}
	for _, function := range library.All() {
		for _, example := range function.Examples {
			f.Add(example.Script, strings.Trim(example.In, `"`))
		}
	}
	options := exampleOptions()
	options.Functions, _ = nicl.CompileFunctions("HALF(x) <- x / 2\nSMALL(x) <- [GREATER_THAN(0)][< 9]")
	f.Fuzz(func(t *testing.T, script, cell string) {
		for _, own := range []nicl.Register{{Create: script}, {Check: script, Type: nicl.TypeString}} {
			own.Name, own.Role, own.List = "v", nicl.RoleStart, "condition"
			frame, diagnostics := nicl.Compile([]nicl.Register{
				own, {Name: "x", Type: nicl.TypeReal}, {Name: "d", Type: nicl.TypeDateTime}, {Name: "s", Role: nicl.RoleLocation},
			}, options)
			if strings.Contains(fmt.Sprint(diagnostics), "a bug in the engine") && !strings.Contains(script, "a bug") {
				t.Fatal(diagnostics)
			}
			if frame == nil {
				continue
			}
			engine := frame.Engine()
			if first, again := fuzzOutcome(t, engine, cell, false), fuzzOutcome(t, engine, cell, true); first != again {
				t.Fatalf("first %s, then %s", first, again)
			}
		}
	})
}

func fuzzOutcome(t *testing.T, engine *nicl.Engine, cell string, traced bool) string {
	if engine.Reset(); traced {
		engine.Trace(func(nicl.Step) {})
	}
	for slot, text := range []string{cell, "-3.25", "2020-03-08T02:30", "TOOL_001"} {
		engine.SetText(slot, text)
	}
	engine.Run(exampleHost{})
	outcome := engine.Value(0).AppendJSON(nil)
	if !json.Valid(outcome) {
		t.Fatalf("bad JSON %q", outcome)
	}
	for _, failure := range append(engine.Failures(), engine.Warnings()...) {
		if failure.Rule == nicl.RuleInternal || failure.Message == "" {
			t.Fatalf("%+v", failure)
		}
		outcome = append(outcome, failure.Message...)
	}
	return string(outcome)
}
