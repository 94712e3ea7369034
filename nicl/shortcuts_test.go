package nicl_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/nicl/internal/library"
)

// shortcutCalls are the calls that have a fast path. Each ? stands for an operand.
var shortcutCalls = []string{
	"REQUIRE", "REQUIRE_NULL", "IS_BLANK", "IS_NOT_BLANK", "ASCII", "LOV", "LOV(?, ?)", "ELEMENT_OF(?)", "DEFAULT_TO(?)",
	"GREATER_THAN(?)", "GREATER_THAN_OR_EQUAL_TO(?)", "LESS_THAN(?)", "LESS_THAN_OR_EQUAL_TO(?)",
	"STARTS_WITH(?)", "ENDS_WITH(?)", "MATCH_REGULAR_EXPRESSION('^[A-Z]+$')", "WARN(?)", "FAIL",
	"CONVERT_TO_UTC(place)", "CONVERT_TO_UTC(?)", "NAMED_LOCATION_TYPE('plot')", "NAMED_LOCATION_TYPE(?)",
	"EXISTS", "DOES_NOT_EXIST", "MIGHT_EXIST", "DERIVE_FROM_SAMPLE_TREE('core')", "DERIVE_FROM_SAMPLE_TREE(?)",
	"@ = ?", "@ != ?", "@ < ?", "@ <= ?", "@ > ?", "@ >= ?", "@ IN ?", "other = ?", "other != ?", "other < ?", "other IN ?",
}

var shortcutOperands = []string{
	"0", "1", "1.50", "-1", "1E30", "'1'", "'OK'", "'O'", "'K'", "'ok'", "''", "' '", "'plot'", "'SITE'", "'TOOL'", "'é'", "'e\u0301'", "'true'",
	"2020-03-08", "'2020-03-08'", "2020-03-08T02:30:00Z", "1hr", "TRUE", "VOID", "('OK', 'DMG')", "(1, '0')", "('OK', '')",
	"other", "other", "other", "late", "place", "other + 1", "other - 1hr", "@",
}

// shortcutCells lie on and beside the operands, and beyond what a shortcut handles.
var shortcutCells = []string{
	"", "", "0", "1", "1.5", "1.50", "-1", "01", "1E30", "999999999999999999", "OK", "ok", "DMG", "true", "é", "e\u0301", "O\x7f",
	"TOOL", "TOOL_001", "CORE-1", "2020-03-08", "2020-03-08T02:30", "2020-03-08T02:30:00Z", "2020-11-01T01:30", "2020-07-01T12:00-06:00",
	strings.Repeat("OK", 65),
}

// oddValues are those that no cell gives, since a cell is trimmed text.
var oddValues = []nicl.Value{
	nicl.Text(""), nicl.Text(" "), nicl.Text("\u00a0"), nicl.Text("\u2003"), nicl.Text(" OK"), nicl.Bool(true), nicl.Int(1),
	nicl.List(), nicl.List(nicl.Text("OK")), nicl.List(nicl.Text("OK"), nicl.Text("é")), nicl.List(nicl.Int(1), nicl.Value{}),
}

func pick[T any](r *rand.Rand, from []T) T { return from[r.IntN(len(from))] }

// randomScript puts a call alone, in a condition, under one, or before another call.
func randomScript(r *rand.Rand, call string) string {
	shape := pick(r, []string{"[#]", "[#]", "[#]", "[IF #, WARN('held')]", "[IF IS_NOT_BLANK, #]", "[#][" + pick(r, shortcutCalls) + "]"})
	script := strings.Replace(shape, "#", call, 1)
	for strings.Contains(script, "?") {
		script = strings.Replace(script, "?", pick(r, shortcutOperands), 1)
	}
	return script
}

func randomRegisters(r *rand.Rand, call string) []nicl.Register {
	types := []nicl.Type{nicl.Untyped, nicl.Untyped, nicl.TypeString, nicl.TypeReal, nicl.TypeDateTime}
	subject := nicl.Register{Name: "subject", Type: pick(r, types), List: "condition", Role: nicl.RoleStart}
	if r.IntN(2) == 0 {
		subject.Create = randomScript(r, call)
	} else {
		subject.Check = randomScript(r, call)
	}
	return []nicl.Register{
		subject,
		{Name: "other", Type: pick(r, []nicl.Type{subject.Type, pick(r, types)})},
		{Name: "place", Type: nicl.TypeString},
		{Name: "late", Type: subject.Type, Create: "[REQUIRE]"},
	}
}

// questionLog is a host that notes what it is asked about samples.
type questionLog struct {
	exampleHost
	asked []string
}

func (h *questionLog) CheckSample(slot int, use nicl.SampleUse, class string, tags nicl.Value) error {
	h.asked = append(h.asked, fmt.Sprint(slot, use, class, tags.Literal()))
	return h.exampleHost.CheckSample(slot, use, class, tags)
}

func (h *questionLog) Derive(slot int, classes []string) (nicl.Value, error) {
	h.asked = append(h.asked, fmt.Sprint(slot, classes))
	if slices.Contains(classes, "OK") {
		return nicl.Value{}, nicl.ErrUnavailable
	}
	if !slices.Contains(classes, "core") {
		return nicl.Value{}, nil
	}
	return h.exampleHost.Derive(slot, classes)
}

// randomRow returns values for the registers of randomRegisters, mostly of their types.
func randomRow(r *rand.Rand, registers []nicl.Register) []nicl.Value {
	row := make([]nicl.Value, len(registers))
	for slot, register := range registers {
		switch {
		case register.Name == "place":
			row[slot] = nicl.Text(pick(r, []string{"TOOL", "TOOL", "TOOL_001", "nowhere", ""}))
		case r.IntN(5) == 0:
			row[slot] = pick(r, oddValues)
		default:
			row[slot] = randomCell(r, register.Type)
		}
	}
	return row
}

func randomCell(r *rand.Rand, typ nicl.Type) nicl.Value {
	for {
		if v, err := typ.Parse(pick(r, shortcutCells)); err == nil {
			return v
		}
	}
}

// observe runs a row, and describes all that a caller or a host can see of it.
func observe(engine *nicl.Engine, row []nicl.Value) string {
	engine.Reset()
	for slot, v := range row {
		engine.Set(slot, v)
	}
	host := &questionLog{}
	engine.Run(host)
	var seen strings.Builder
	for slot := range row {
		fmt.Fprintln(&seen, engine.State(slot), engine.Value(slot).Kind(), engine.Value(slot).Literal())
	}
	fmt.Fprintln(&seen, "failures", engine.Failures(), "warnings", engine.Warnings(), "asked", host.asked)
	return seen.String()
}

func TestShortcutsAgreeWithThePlainPath(t *testing.T) {
	const scriptsPerCall, rowsPerScript = 60, 20
	r := rand.New(rand.NewPCG(3, 4))
	fastOptions, plainOptions := exampleOptions(), exampleOptions()
	plainOptions.Reference.DisableShortcuts()
	for _, call := range shortcutCalls {
		compiled := 0
		for range scriptsPerCall {
			registers := randomRegisters(r, call)
			fast, _ := nicl.Compile(registers, fastOptions)
			plain, _ := nicl.Compile(registers, plainOptions)
			if (fast == nil) != (plain == nil) {
				t.Fatalf("%+v compiles on only one path", registers[0])
			}
			if fast == nil {
				continue
			}
			compiled++
			// The fast engine is reused, so that what it remembers between rows is tested too.
			reused := fast.Engine()
			for range rowsPerScript {
				row := randomRow(r, registers)
				if got, want := observe(reused, row), observe(plain.Engine(), row); got != want {
					t.Fatalf("%+v on %q\nwith shortcuts:\n%swithout:\n%s", registers[0], row, got, want)
				}
			}
		}
		if compiled < scriptsPerCall/4 {
			t.Errorf("only %d scripts with %s compiled", compiled, call)
		}
	}
}

func TestEveryShortcutIsCompared(t *testing.T) {
	for _, f := range library.All() {
		isCalled := slices.ContainsFunc(shortcutCalls, func(call string) bool {
			name, _, _ := strings.Cut(call, "(")
			return name == f.Name
		})
		if f.Shortcut != nil && !isCalled {
			t.Errorf("%s has a shortcut; add a call of it to shortcutCalls", f.Name)
		}
	}
}
