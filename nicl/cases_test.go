package nicl_test

import (
	"bytes"
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/internal/shareddata"
	"github.com/niclstream/niclstream/nicl"
)

func readCases(t testing.TB, path string) [][]byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return bytes.Split(bytes.TrimSpace(data), []byte("\n"))
}

func runCases(t *testing.T, path string) {
	t.Helper()
	for i, line := range readCases(t, path) {
		if result := nicl.RunCase(line, nicl.Options{}, nil); !result.Passed {
			t.Errorf("%s:%d: %s\n\tgot  %s\n\twant %s", filepath.Base(path), i+1, result.Script, result.Answer, result.Want)
		}
	}
}

func ownCaseFiles(t testing.TB) []string {
	t.Helper()
	paths, err := filepath.Glob("../testdata/language*.jsonl")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no case files: %v", err)
	}
	return paths
}

func TestLanguageCases(t *testing.T) {
	for _, path := range ownCaseFiles(t) {
		runCases(t, path)
	}
}

func TestProductionCases(t *testing.T) { runCases(t, shareddata.Path(t, "neon", "cases.jsonl")) }

// readWorksheets returns the registers of each table in a file, keeping the first of a repeated field.
func readWorksheets(t *testing.T, path string) map[string][]nicl.Register {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	reader := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(data, []byte("\uFEFF"))))
	reader.LazyQuotes, reader.FieldsPerRecord = true, -1
	rows, err := reader.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	tables := map[string][]nicl.Register{}
	for _, row := range rows[1:] {
		cell := func(column string) string { return row[slices.Index(rows[0], column)] }
		r := nicl.Register{Name: cell("fieldName"), Create: cell("parserToCreate"), Check: cell("entryValidationRulesParser")}
		if r.Type, err = nicl.ParseType(cell("dataType")); err != nil {
			t.Fatal(err)
		}
		table := cell("table")
		for slices.ContainsFunc(tables[table], func(other nicl.Register) bool { return other.Name == r.Name }) {
			r.Name += "'" // its scripts must compile too
		}
		tables[table] = append(tables[table], r)
	}
	return tables
}

func TestProductionWorksheetsCompile(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(shareddata.Path(t, "neon", "worksheets"), "*.csv"))
	unclosed, movers := map[string]bool{}, 0
	for _, path := range paths {
		for table, registers := range readWorksheets(t, path) {
			_, diagnostics := nicl.Compile(registers, nicl.Options{ScriptsOnly: true})
			for _, d := range diagnostics {
				switch r := registers[d.Register]; {
				case d.Severity == nicl.SeverityWarning:
					t.Logf("%s: %s", r.Name, d)
				case strings.Contains(d.Message, "moves files"):
					movers++
				case d.Message == "this [ is never closed":
					unclosed[r.Check] = true
				default:
					t.Errorf("%s %s %s: %s", filepath.Base(path), table, r.Name, d)
				}
			}
		}
	}
	if len(unclosed) != 1 || movers == 0 {
		t.Errorf("found %d scripts with an unclosed bracket and %d calls that move files; want 1 and some", len(unclosed), movers)
	}
}
