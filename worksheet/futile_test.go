package worksheet_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/worksheet"
)

// findingsOf returns a workbook's findings as "severity: message".
func findingsOf(t *testing.T, f files) (lines []string) {
	t.Helper()
	_, findings, err := worksheet.Load(f.fs())
	if err != nil {
		t.Fatal(err)
	}
	for _, finding := range findings {
		lines = append(lines, string(finding.Severity)+": "+finding.Message)
	}
	return lines
}

func withScript(script string) files {
	return files{"w.csv": sheet("t ; mass ; real ; "+script, "t ; limit ; real", "t ; state ; string")}
}

// mustBeRefused checks that a new workbook has an error, and that one in use still loads.
func mustBeRefused(t *testing.T, f files, want string) {
	t.Helper()
	if got := findingsOf(t, f); !slices.ContainsFunc(got, func(line string) bool { return like(line, "error: …"+want+"…") }) {
		t.Errorf("%s\n got %q\nwant an error with %q", f["w.csv"], got, want)
	}
	publishedByFirstRelease(t, f)
}

func TestRulesThatCheckNothingAreErrors(t *testing.T) {
	for script, want := range map[string]string{
		"check=[Require]":                           "did you mean REQUIRE?",
		"check=[required][GREATER_THAN(0)]":         "did you mean REQUIRE?",
		"check=[IF state = 'OK', require]":          "did you mean REQUIRE?",
		"check=[IF Is_Blank, FAIL]":                 "did you mean IS_BLANK?",
		"check=[unique]":                            "NO_DUPLICATE",
		"create=[Abs]":                              "did you mean ABS?",
		"check=[GREATER_THAN(1,000)]":               "no commas",
		"create=[LESS_THAN(2,5)]":                   "no commas",
		"check=[REQUIRE('mass')]":                   "without quotes",
		"check=[LESS_THAN(VOID)]":                   "no limit",
		"check=[UNIQUE]":                            "NO_DUPLICATE",
		"check=[UNIQUE][REQUIRE]":                   "NO_DUPLICATE",
		"check=[RANGE(1,4)]":                        "BETWEEN",
		"check=[RANGE(1,4)][REQUIRE]":               "BETWEEN",
		"check=[REQUIRE][MAX(100)]":                 "LESS_THAN_OR_EQUAL_TO",
		"check=[MIN(limit)]":                        "GREATER_THAN_OR_EQUAL_TO",
		"check=[(1, 2, 3)]":                         "IN",
		"check=[1 OR 2]":                            "IN",
		"check=[100]":                               "= 100",
		"check=[0-100]":                             "checks nothing",
		"check=[ROUND(2)]":                          "create script",
		"check=[limit]":                             "checks nothing",
		"check=[IS_NOT_BLANK]":                      "REQUIRE",
		"check=[IF state = 'OK', !IS_BLANK(mass)]":  "REQUIRE",
		"check=[!= '']":                             "REQUIRE",
		"check=['mass' != 'limit']":                 "no quotes",
		"check=[IF 'state' = 'OK', REQUIRE]":        "no quotes",
		"check=[IF limit, REQUIRE]":                 "never TRUE",
		"check=[IF state = ('a', 'b'), REQUIRE]":    "IN",
		"check=[SUM(SIBLINGS(mass)) < 100]":         "GROUP",
		"create=[ROW_NUMBER]":                       "no form feeds",
		"create=[PARSE_DATE(state, 'd.M.y hh:mm')]": "AM or PM",
	} {
		mustBeRefused(t, withScript(script), want)
	}
}

func TestSoundRulesAndNEONsHabitsAreNoErrors(t *testing.T) {
	for _, script := range []string{
		"check=[DEFAULT_TO(0)]", "check=[IF state = 'a', 'released']", "check=[IF @ < limit, VOID]", "check=[IF IS_NOT_BLANK(gone), REQUIRE]",
		"check=[GREATER_THAN(10, limit)]", "check=[ABS][LESS_THAN(5)]", "check=[IF state = 'a', FALSE]", "check=[IS_NOT_BLANK(state)]",
		"check=[CASE > 5 => FAIL; CASE TRUE => TRUE]", "check=[RANGE(1, 4) -> codes; mass IN codes]", "check=[NUM(state)]", "create=[gone]",
		"check=[LESS_THAN(gone)]",
	} {
		if got := findingsOf(t, withScript(script)); strings.Contains(fmt.Sprint(got), "error") {
			t.Errorf("%s: %q", script, got)
		}
	}
}

func TestRulesInAnIgnoredColumnAreErrors(t *testing.T) {
	for columns, want := range map[string]string{
		"entryValidationRuleParser\n[REQUIRE]":         "entryValidationRulesParser",
		"validation\n[GREATER_THAN(0)]":                "entryValidationRulesParser (or check)",
		"rule\n[REQUIRE]":                              "entryValidationRulesParser",
		"formula\n[a * 2]":                             "parserToCreate",
		"roles\nkey":                                   "role",
		"missingValue\n-9999":                          "missingValues",
		"entryValidationRulesParser,check\n,[REQUIRE]": "move its scripts",
	} {
		header, cells, _ := strings.Cut(columns, "\n")
		mustBeRefused(t, files{"w.csv": "productID,table,fieldName,dataType," + header + "\nP,t,n,real," + cells + "\n"}, want)
	}
	load(t, files{"w.csv": "table,field,type,checked,rule,notes,entryValidationRulesForm\nt,n,real,2024-05-01,see the protocol,[draft],[REQUIRE]\n"})
}

func TestWarningsAboutWholeTables(t *testing.T) {
	var wide []string
	for i := range 1600 {
		wide = append(wide, fmt.Sprintf("t ; f%d ; real", i))
	}
	for rules, want := range map[string]string{
		sheet(wide...):     "[warning: the table has 1600 fields…]",
		sheet(wide[1:]...): "[]",
		sheet("t ; id ; string ; check=[DOES_NOT_EXIST] ; role=key"):                  "[warning: a key heeds case…]",
		sheet("t ; id ; string ; create=[UPPER] ; check=[DOES_NOT_EXIST] ; role=key"): "[]",
	} {
		if got := fmt.Sprint(findingsOf(t, files{"w.csv": rules})); !like(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
