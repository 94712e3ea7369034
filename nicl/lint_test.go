package nicl_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/niclstream/niclstream/nicl"
)

func shown(diagnostics []nicl.Diagnostic) (lines []string) {
	for _, d := range diagnostics {
		lines = append(lines, d.String())
	}
	return lines
}

func TestDiagnostics(t *testing.T) {
	others := []string{"dryMass:real", "state:string:condition", "setDate:dateTime", "plot:string:location"}
	for declaration, want := range map[string][]string{
		"a:real |  | [GRATER_THAN(0)][1 +][SQRT(1, 2)]\n[IF drymass > 1 REQUIRE][drymass > 1]": {
			"1:2: error: unknown function GRATER_THAN; did you mean GREATER_THAN?",
			"1:21: error: expected a value, not ]",
			"1:23: error: SQRT takes 1 argument, or 0 with @ as the first, not 2: SQRT(number)",
			"2:24: error: expected a comma after the condition of IF, not ]",
			"2:26: warning: unknown name drymass, which is always blank; did you mean dryMass?",
		},
		"a:real |  | [IF state = 'OK' REQUIRE]":         {"1:25: error: expected a comma after the condition of IF, not ]"},
		"a:real |  | [IF state == “OK”, FAIL]":          {"1:11: error: Nicl has no ==; write =", "1:14: error: text goes in straight single quotes, as in 'OK'"},
		"a:real |  | [IF a > 1 and a < 2, FAIL]":        {"1:11: error: expected a comma after the condition of IF, not and; write AND in upper case"},
		"a:real |  | [if (a > 1), FAIL]":                {"1:12: error: expected an operator or the end of the statement, not a comma; write IF in upper case"},
		"a:real |  | [a NOT IN (1, 2)]":                 {"1:4: error: expected an operator or the end of the statement, not NOT; write !(x IN …)"},
		"a:real |  | [LESS_THAN(3][ASCII]]":             {"1:11: error: this ( is never closed", "1:21: error: this ] closes no ["},
		"a:real |  | [MATCHES('[a-')]":                  {"1:10: error: MATCHES: bad pattern: a [ is never closed, at character 3"},
		"a:real |  | [LOV]":                             {"1:2: error: LOV: the field has no lovName to say which list it is checked against"},
		"a:real:conditions |  | [LOV]":                  {"1:2: error: LOV: reference/lovs.csv has no list 'conditions'; did you mean condition?"},
		"a:real:* |  | [LOV]":                           {"1:2: warning: LOV checks nothing here, because the field's lovName is *"},
		"a:string | [DICT('PLANT', 'taxonId', 'x')]":    {"1:16: error: DICT: the table has no column 'taxonId'; did you mean taxonID?"},
		"a:string | [DERIVE_FROM_SAMPLE_TREE('c')]":     {"1:2: error: DERIVE_FROM_SAMPLE_TREE: the field needs the role start, end or location, which says what to take from the samples"},
		"a:string |  | [EXISTS][MIGHT_EXIST]":           {"1:10: error: MIGHT_EXIST: a field can have only one of EXISTS, DOES_NOT_EXIST and MIGHT_EXIST"},
		"a:real | [dryMass <- 1]":                       {"1:2: error: dryMass is a field, which only its own create script gives a value; to compare it with a negative number, write < - with a space"},
		"a:real |  | [IF state IN ('OK', 'DGM'), FAIL]": {"1:21: warning: 'DGM' is not in the list of state (condition), so it never matches; did you mean 'DMG'?"},
		"a:real |  | [IF dryMass = 'none', FAIL]":       {"1:15: warning: dryMass (a number) is never equal to the text 'none'"},
		"a:real |  | [IF state = ('OK', 'DMG'), FAIL]":  {"1:11: warning: state is never equal to a whole list; did you mean IN?"},
		"a:real |  | [GREATER_THAN(setDate)]":           {"1:15: warning: @ (a number) cannot be compared with setDate (a date)"},
		"a:real |  | [0 < a < 5]":                       {"1:2: warning: 0 < a is TRUE or FALSE, which has no order; join comparisons with AND"},
		"a:real |  | [IF dryMass, FAIL]":                {"1:5: warning: dryMass is a number, so as a condition it is never TRUE"},
		"a:real |  | [DEFAULT_TO(0)]":                   {"1:2: warning: this has no effect, because a check never changes the value; it may belong in the create script"},
		"a:dateTime | [setDate + 1]":                    {"1:10: warning: + does not work on setDate (a date) and the number 1; give the number a unit, as in 24hr or 7d"},
		"a:real | [NOW - setDate]":                      {"1:1: warning: this gives a duration, but a holds a number; add [DAYS] or [HOURS]"},
		"a:real | [> 0]":                                {"1:1: warning: this makes TRUE or FALSE the value of a; a test belongs in the check script"},
		"a:real | [-7]":                                 {"1:2: warning: -7 here means @ - 7; write (-7) for the negative, or - 7 to subtract"},
		"a:real | [MAX(0)]":                             {"1:2: warning: MAX uses @ only when it has no argument, so this is always 0; write MAX(@, 0)"},
		"a:real | [IF dryMass = 1 OR 2, 3]":             {"1:5: warning: = followed by OR and bare values is read as dryMass IN (…); write that to be clear"},
		"a:real | [CASE _ => 1; CASE a > 1 => 2]":       {"1:15: warning: this CASE never runs, because the _ before it always matches"},
		"a:real | [2020-5-1 + 0]":                       {"1:2: warning: 2020-5-1 is arithmetic; a date is written as 2020-05-01"},
		"a:real | [- 7][IF dryMass<-1, 0][DEFAULT_TO(1)] | [IF state = 'OK', REFERENCE_SAMPLE_EXISTS('tag', 'c')]": nil,
	} {
		_, diagnostics := nicl.Compile(registers(t, append(others, declaration)...), exampleOptions())
		if diff := cmp.Diff(want, shown(diagnostics)); diff != "" {
			t.Errorf("%s\n%s", declaration, diff)
		}
	}
}

func TestCyclesAreShown(t *testing.T) {
	frame, diagnostics := nicl.Compile(registers(t, "a:real | [1 + b]", "b:real | [half]", "c:real | [half <- a / 2]"), nicl.Options{})
	want := []string{"1:6: error: these fields need each other's values in a cycle: a -> b -> c -> a"}
	if diff := cmp.Diff(want, shown(diagnostics)); diff != "" || frame != nil {
		t.Error(diff)
	}
}

func TestScriptsOnlyAsksForNoReferenceData(t *testing.T) {
	needy := registers(t, "a:string | [LOV][DICT('t', 'a', 'b')][DERIVE_FROM_SAMPLE_TREE('c')][CONVERT_TO_UTC(namedLocation)][SITE] | [ELEMENT_OF('t', 'a', 'T')]")
	if _, diagnostics := nicl.Compile(needy, nicl.Options{ScriptsOnly: true}); diagnostics != nil {
		t.Error(diagnostics)
	}
	if _, diagnostics := nicl.Compile(needy, nicl.Options{}); len(diagnostics) != 7 {
		t.Errorf("want 7 errors, got %v", diagnostics)
	}
}

func TestMistakesInFunctions(t *testing.T) {
	functions, diagnostics := nicl.CompileFunctions("# Ours\nA(x) <- B(x)\nB(x) <- A(x) +\nC(x) <- D(x)\nD(x) <- C(x)\nE(x, x) <- SQRTT(x)\nE <- 1\nSOUND(x) <- x + mass\n")
	want := []string{
		"3:15: error: expected a value, but the script ends",
		"4:1: error: recursion is not allowed: C -> D -> C",
		"6:6: error: E has two parameters named x",
		"6:12: error: unknown function SQRTT; did you mean SQRT?",
		"7:1: error: E is defined twice",
	}
	if diff := cmp.Diff(want, shown(diagnostics)); diff != "" {
		t.Error(diff)
	}
	_, diagnostics = nicl.Compile(registers(t, "a:real | [SOUND][A]"), nicl.Options{Functions: functions})
	want = []string{"1:2: warning: in SOUND: unknown name mass, which is always blank", "1:9: error: in A: B has an error in functions.nicl"}
	if diff := cmp.Diff(want, shown(diagnostics)); diff != "" {
		t.Error(diff)
	}
}

func TestHostileScripts(t *testing.T) {
	doubling := "F0(x) <- x + x\n"
	for i := 1; i <= 60; i++ {
		doubling += fmt.Sprintf("F%d(x) <- F%d(x) + F%[2]d(x)\n", i, i-1)
	}
	functions, _ := nicl.CompileFunctions(doubling)
	for script, want := range map[string]string{
		"9^9^9":                               "exponent limit",
		"[IF @ = 'ab', 9][@ ^ @ ^ @]":         "exponent limit",
		"1e999999999":                         "exponent limit",
		"1e9000 + 1e-9000":                    "1,000 digits",
		"0x" + strings.Repeat("f", 60_000):    "1,000 digits",
		"9999-12-31 + 2d":                     "years 1 to 9999",
		"1e30 days":                           "10,000 years",
		strings.Repeat("[", 100_000):          "64 KiB",
		strings.Repeat("[", 60_000):           "100 levels",
		strings.Repeat("(", 60_000):           "100 levels",
		strings.Repeat("!", 60_000):           "100 levels",
		strings.Repeat("2^", 30_000) + "2":    "100 levels",
		strings.Repeat("IF @,", 10_000) + "2": "100 levels",
		strings.Repeat("[LIST(@, 1)]", 200):   "100 levels",
		strings.Repeat("[@ + @]", 100):        "budget",
		strings.Repeat("[(@, @)]", 90):        "budget",
		"[copy]" + strings.Repeat("[DEFAULT_TO(@)]", 99) + "[REQUIRE]":   "filled in",
		"@" + strings.Repeat("+1", 30_000):                               "20,000 operators",
		"MAP(RANGE(1, 99999), [MATCHES('a', '(ab){999}(cd){999}' + @)])": "budget",
		"F60(1)": "200,000 parts",
		`[@+@][@+@][@+@][@+@][@+@][+ '!'][MATCH_REGULAR_EXPRESSION('^(\w+)+\1$')]`: "backtracks too much",
	} {
		line := fmt.Appendf(nil, `{"in":"ab","set":{"copy":null},"script":%s}`, nicl.Text(script).AppendJSON(nil))
		if answer := string(nicl.RunCase(line, nicl.Options{Functions: functions}, nil).Answer); !strings.Contains(answer, want) || len(answer) > 400 {
			t.Errorf("%.40s: got %.500s, want %q", script, answer, want)
		}
	}
}
