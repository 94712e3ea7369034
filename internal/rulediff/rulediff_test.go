package rulediff_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/niclstream/niclstream/internal/rulediff"
	"github.com/niclstream/niclstream/worksheet"
)

const rules = `productID,table,field,type,create,check,role,sampleClass,description
P,plots,plot,text,,[DOES_NOT_EXIST],,,
P,plots,area,number,,,,,
P,trees,plot,text,,[EXISTS],,plots_in.plot,
P,trees,height,number,,[GREATER_THAN(0)],,,
P,trees,tag,text,,,,,On the trunk
`

// load takes names and contents in turn.
func load(t *testing.T, files ...string) (*worksheet.Workbook, []worksheet.Finding) {
	t.Helper()
	folder := fstest.MapFS{}
	for pair := range slices.Chunk(files, 2) {
		folder[pair[0]] = &fstest.MapFile{Data: []byte(pair[1])}
	}
	workbook, findings, err := worksheet.Load(folder)
	if workbook == nil {
		t.Fatal(findings, err)
	}
	return workbook, findings
}

func compare(t *testing.T, old, next []string) *rulediff.Diff {
	t.Helper()
	before, _ := load(t, old...)
	after, _ := load(t, next...)
	diff, err := rulediff.Compare(before, after)
	if err != nil {
		t.Fatal(err)
	}
	return diff
}

func edited(pairs ...string) []string {
	return []string{"rules.csv", strings.NewReplacer(pairs...).Replace(rules)}
}

func TestCellsFieldsAndRowsThatDiffer(t *testing.T) {
	got := compare(t,
		append(edited(), "reference/soils.csv", "code\nloam\nclay\n"),
		append(edited("THAN(0)", "THAN(1)", "P,trees,tag,text,,,,,On the trunk", "P,trees,girth,number,,,,,"), "reference/soils.csv", "code\nloam\n-silt"))
	want := &rulediff.Diff{
		Tables: []rulediff.Table{{Name: "P/trees", Change: rulediff.Changed, Fields: []rulediff.Field{
			{Name: "height", Change: rulediff.Changed, Cells: []rulediff.Cell{{Header: "check", Old: "[GREATER_THAN(0)]", New: "[GREATER_THAN(1)]"}}},
			{Name: "girth", Change: rulediff.Added, Cells: []rulediff.Cell{{Header: "type", New: "number"}}},
			{Name: "tag", Change: rulediff.Removed},
		}}},
		Files: []rulediff.File{{Name: "reference/soils.csv", Change: rulediff.Changed, Lines: []rulediff.Line{
			{Change: rulediff.Removed, Text: "clay"}, {Change: rulediff.Added, Text: "-silt"},
		}}},
		Outdated: []string{"P/trees"},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestHowAFileWasSavedMakesNoDifference(t *testing.T) {
	resaved := strings.NewReplacer(",", "\t", "\n", "\r\n", "field", "fieldName", "check", "entryValidationRulesParser").Replace(rules)
	got := compare(t, append(edited(), "reference/soils.csv", "code\nloam\n"), []string{"other.tsv", resaved, "reference/soils.csv", "\ufeff\"code\"\r\nloam"})
	if !got.Empty() {
		t.Errorf("they differ: %s", got.Summary())
	}
}

func TestTablesToReplayForARuleAcrossRows(t *testing.T) {
	total := []string{"P,plots,area,number,,", `P,plots,area,number,,"[GREATER_THAN(SUM(GROUP('trees.height', plot)))]"`}
	for name, c := range map[string]struct{ old, next, want []string }{
		"another rule":       {edited(), edited("THAN(0)", "THAN(1)"), nil},
		"a duplicate":        {edited(), edited("tag,text,,", "tag,text,,[NO_DUPLICATE]"), []string{"P/trees"}},
		"another table":      {edited(), edited(total...), []string{"P/plots", "P/trees"}},
		"a sample's value":   {edited(), edited("[GREATER_THAN(0)]", `"[LESS_THAN(SAMPLE_VALUE('plots_in.plot', 'area'))]"`), []string{"P/plots", "P/trees"}},
		"what it reads":      {edited(total...), edited(append(total, "height,number,", "height,number,[@ * 2]")...), []string{"P/trees"}},
		"only a description": {edited(total...), edited(append(total, "On the trunk", "On a nail")...), nil},
		"the rule removed":   {edited(total...), edited(), nil},
	} {
		if got := compare(t, c.old, c.next).MustReplay(); !slices.Equal(got, c.want) {
			t.Errorf("%s: replay %q, want %q", name, got, c.want)
		}
	}
}

func TestOnlyNewWarningsAreKept(t *testing.T) {
	old, _ := load(t, "rules.csv", "table,field,type\na,x,text\n")
	_, findings := load(t, "rules.csv", "table,field,type\nb,x,text\na,x,text\n")
	got, err := rulediff.NewFindings(old, findings)
	if err != nil || len(findings) != 2 || len(got) != 1 || got[0].Table != "b" {
		t.Errorf("of %v, got %v, %v; want that of table b", findings, got, err)
	}
}
