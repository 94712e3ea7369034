package worksheet_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/niclstream/niclstream/internal/shareddata"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/fulcrum"
)

func loadShared(t testing.TB, folder string) *worksheet.Workbook {
	t.Helper()
	workbook, findings, err := worksheet.Load(os.DirFS(shareddata.Path(t, "neon", folder, "workbook")))
	if err != nil || workbook == nil {
		t.Fatal(err, findings)
	}
	return workbook
}

func readShared(t testing.TB, elements ...string) []byte {
	t.Helper()
	data, err := os.ReadFile(shareddata.Path(t, append([]string{"neon"}, elements...)...))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// litterfallInputs returns the inputs of a table, as JSON.
func litterfallInputs(t testing.TB, folder, table string) (inputs []worksheet.Input) {
	t.Helper()
	lines, err := csv.NewReader(bytes.NewReader(readShared(t, "litterfall", folder, table+".csv"))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for i, cells := range lines[1:] {
		var members []string
		for j, cell := range cells {
			value, _ := json.Marshal(cell)
			members = append(members, fmt.Sprintf("%q:%s", lines[0][j], value))
		}
		inputs = append(inputs, worksheet.Input{
			ID: fmt.Sprint(i), Data: []byte("{" + strings.Join(members, ",") + "}"),
			Upload: table + ".csv", Line: i + 2, Position: uint64(i), Received: received,
		})
	}
	return inputs
}

func litterfallRows(t testing.TB, workbook *worksheet.Workbook, folder string) (rows []*worksheet.Row) {
	t.Helper()
	for _, s := range workbook.Worksheets() {
		for _, in := range litterfallInputs(t, folder, s.Table()) {
			rows = append(rows, s.Rows(in)...)
		}
	}
	return rows
}

// An expectation is what the files of expected outcomes hold of one.
type expectation struct {
	Table    string
	Line     int
	Status   string
	Values   map[string]json.RawMessage
	Failures []struct{ Field, Rule string }
}

func parseExpectation(t *testing.T, line []byte) (e expectation) {
	t.Helper()
	if err := json.Unmarshal(line, &e); err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	delete(e.Values, "uid")
	return e
}

func TestLitterfallGivesItsExpectedOutcomes(t *testing.T) {
	workbook := loadShared(t, "litterfall")
	for _, folder := range []string{"records", "faulty"} {
		rows := litterfallRows(t, workbook, folder)
		backward := slices.Clone(rows)
		slices.Reverse(backward)
		mustSettle(t, backward, nil)
		lines := slices.Collect(bytes.Lines(readShared(t, "litterfall", folder+".expected.jsonl")))
		if len(lines) != len(rows) {
			t.Fatalf("%s: %d rows; want %d", folder, len(rows), len(lines))
		}
		for i, row := range rows {
			want, got := parseExpectation(t, lines[i]), parseExpectation(t, row.Outcome.AppendJSON(nil))
			if fmt.Sprint(want) != fmt.Sprint(got) {
				t.Fatalf("%s: %s\n%s", folder, verdict(row), cmp.Diff(want, got))
			}
		}
	}
}

func TestBatchesOfLitterfallAgreeWithOnePass(t *testing.T) {
	workbook := loadShared(t, "litterfall")
	whole, batched := litterfallRows(t, workbook, "faulty"), litterfallRows(t, workbook, "faulty")
	mustSettle(t, whole, nil)
	store := storeOf(whole)
	for indexes := range slices.Chunk(rand.New(rand.NewPCG(1, 2)).Perm(len(whole)), 200) {
		var batch []*worksheet.Row
		for _, i := range indexes {
			batch = append(batch, batched[i])
		}
		mustSettle(t, batch, store)
	}
	results := func(r *worksheet.Row) string {
		return fmt.Sprint(string(r.Outcome.AppendJSON(nil)), r.Start, r.End, r.Location, r.Claims, r.Reads)
	}
	for i := range whole {
		if want, got := results(whole[i]), results(batched[i]); got != want {
			t.Fatalf(" got %s\nwant %s", got, want)
		}
	}
}

func TestNEONWorksheetsLint(t *testing.T) {
	dir := shareddata.Path(t, "neon", "worksheets")
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	movesFiles := regexp.MustCompile(`GROUP_BY_SAMPLE|TO_DATA_FRAME_COLUMN|S3_DATA_FRAME_URL|BOLD_FILE_LOAD|NEON_FILE_COPY`)
	others := map[string]worksheet.Finding{}
	for _, entry := range entries {
		findings, err := worksheet.LintFile(os.DirFS(dir), entry.Name())
		if err != nil {
			t.Fatal(err)
		}
		for _, f := range findings {
			if f.Severity == worksheet.Error && !movesFiles.MatchString(f.Message) {
				others[f.Source] = f
			}
		}
	}
	for source := range others {
		if len(others) > 1 || strings.Count(source, "[") != strings.Count(source, "]")+1 {
			t.Error(others[source])
		}
	}
	if len(others) == 0 {
		t.Error("the unclosed bracket was not found")
	}
}

func TestSoilCoresGiveARowForEachCore(t *testing.T) {
	s := loadShared(t, "fulcrum").Worksheets()[0]
	var rows []*worksheet.Row
	for record, err := range fulcrum.ReadSaved(bytes.NewReader(readShared(t, "fulcrum", "soil-cores.json"))) {
		if err != nil {
			t.Fatal(err)
		}
		rows = append(rows, s.Rows(worksheet.Input{Format: worksheet.Fulcrum, ID: record.ID, Version: record.Version, Data: record.JSON})...)
	}
	mustSettle(t, rows, nil)
	for _, row := range rows {
		if row.Outcome.Status != worksheet.Accepted || !strings.Contains(row.ID, "/") {
			t.Errorf("%s: %s", row.ID, verdict(row))
		}
	}
	if len(rows) != 12 || rows[0].Start.Format("2006-01-02T15:04Z07") != "2018-05-31T21:33Z" {
		t.Errorf("got %d rows, the first at %v", len(rows), rows[0].Start)
	}
}
