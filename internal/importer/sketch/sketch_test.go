package sketch

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/internal/dataset"
	"github.com/niclstream/niclstream/internal/importer"
	"github.com/niclstream/niclstream/internal/shareddata"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/worksheet"
)

// drafted drafts from files, and fails the test unless the workbook loads and accepts every row.
func drafted(t *testing.T, reading file.Options, paths ...string) (Result, *worksheet.Workbook) {
	t.Helper()
	out := filepath.Join(t.TempDir(), "workbook")
	result, err := Init(t.Context(), paths, Options{Out: out, Product: "data", Reading: reading})
	if err != nil {
		t.Fatal(err)
	}
	workbook, findings, err := dataset.LoadWorkbook(out)
	if workbook == nil {
		t.Fatal(findings, err)
	}
	rows := 0
	for _, table := range result.Tables {
		rows += table.Rows
	}
	if got := result.Checked.Of(worksheet.Accepted); got != rows {
		t.Fatalf("%d of %d rows are accepted", got, rows)
	}
	return result, workbook
}

// saved writes pairs of a name and its content, and returns the paths.
func saved(t *testing.T, pairs ...string) (paths []string) {
	t.Helper()
	dir := t.TempDir()
	for pair := range slices.Chunk(pairs, 2) {
		paths = append(paths, filepath.Join(dir, pair[0]))
		if err := os.WriteFile(paths[len(paths)-1], []byte(pair[1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return paths
}

func fieldsOf(result Result) (lines []string) {
	for _, table := range result.Tables {
		for _, f := range table.Fields {
			lines = append(lines, strings.TrimSpace(table.Name+"."+f.Name+" "+f.Type+" "+f.Rules))
		}
	}
	return lines
}

func TestAColumnBecomesAField(t *testing.T) {
	for _, c := range []struct{ header, cells, want string }{
		{"count", "3 0 12", "count integer required; warns outside 0 to 12"},
		{"Body mass (g)", "41 7 _", "body_mass number in g; warns outside 7 to 41"},
		{"depth_cm", "1,5 2,25", "depth_cm number required; in cm; warns outside 1.5 to 2.25"},
		{"temp", "-3.5 -9999 12 NA", "temp number warns outside -3.5 to 12; blank if NA, -9999"},
		{"longitude", "-99.9 -98.2", "longitude number required; warns outside -99.9 to -98.2"},
		{"income", "9999 120", "income integer required; warns outside 120 to 9999"},
		{"rain", "1 2 3 4.5 trace", "rain number warns outside 1 to 4.5"},
		{"nitrate", "<0.01 0.5", "nitrate_sign text the < or > before nitrate"},
		{"cover", "5% 12.5%", "cover number required; in %; warns outside 5 to 12.5"},
		{"weight", "5g 12.5g", "weight number required; in g; warns outside 5 to 12.5"},
		{"size", "5g 12kg", "size text required"},
		{"ring", "007 123", "ring text required; digits, kept as typed"},
		{"serial", "12345678901234567 1", "serial text required; digits, kept as typed"},
		{"plotID", "1 2 3 4 4b", "plotID text required"},
		{"sample", "1.1 1.10 1.1", "sample text required"},
		{"alive", "Y n Y", "alive boolean required"},
		{"aspect", "N N", "aspect text required"},
		{"sex", "F M F M F M F F _", "sex text one of F, M"},
		{"species", "DM NA DM PP DM NA PP DM", "species text required"},
		{"remarks", "a b a b a b a b", "remarks text"},
		{"seen", "27/10/2019 03/04/2019", "seen date start; required"},
		{"seen", "03/04/2019 05/04/2019", "seen text required"},
		{"seen", "27/10/19 03/04/19", "seen text required"},
		{"seen", "2019-10-07T08:05 2019-10-08", "seen dateTime start; required"},
		{"date", "20191007 20191008", "date date start; required"},
		{"length", "1,234 2,500", "length text required; digits, kept as typed"},
		{"WARN", "1 2", "warn integer required; warns outside 1 to 2"},
		{"2nd Größe", "a b", "x2nd_Größe text required"},
		{"a|b", "1 2", "a|b integer required; warns outside 1 to 2"},
	} {
		t.Run(c.header, func(t *testing.T) {
			rows := [][]string{{"site", c.header}}
			for cell := range strings.FieldsSeq(c.cells) {
				rows = append(rows, []string{"A", strings.Trim(cell, "_")})
			}
			result, _ := drafted(t, file.Options{}, saved(t, "t.csv", string(importer.EncodeCSV(rows)))...)
			if got := fieldsOf(result); !slices.Contains(got, "t."+c.want) {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestTablesKeysAndLinks(t *testing.T) {
	result, _ := drafted(t, file.Options{}, saved(t,
		"visits 2023.csv", "plot_id,year,month,day\n1,2023,4,31\n2,2023,5,1\n",
		"visits 2024.csv", "Plot_ID,year,month,day\n1,2024,4,30\n2,2024,5,1\n",
		"plots.csv", "id,area\n-,ha\n1,0.5\n2,1.5\n3,1\n",
		"tally.jsonl", `{"id":1,"n":2}`+"\n"+`{"id":2,"n":2}`+"\n"+`{"id":3}`+"\n",
	)...)
	got := fieldsOf(result)
	for _, want := range []string{
		"visits.plot_id integer required; a row of plots",
		"visits.date date start; made from year, month, day",
		"plots.plot_id integer key; required",
		"plots.area number required; in ha; warns outside 0.5 to 1.5",
		"tally.id integer required", // the next file may count from 1 again
	} {
		if !slices.Contains(got, want) {
			t.Errorf("%q is not in %q", want, got)
		}
	}
	notes := strings.Join(result.Notes, "\n")
	for _, want := range []string{"Suggested key of visits: plot_id + year.", "Suggested key of tally: id.", "where the calendar lacks the day"} {
		if !strings.Contains(notes, want) {
			t.Errorf("%q is not in:\n%s", want, notes)
		}
	}
}

func TestAnyMixtureOfCellsIsAccepted(t *testing.T) {
	headers := []string{"id", "Date", "year", "month", "day", "mass (g)", "mass", "IF", "NA", "=x", "it's", "%", "CELL", "名前", "plot id", "x", "X"}
	kinds := [][]string{
		{"1", "2", "3", "12", "2019"}, {"1.5", "-2", "1e3", "1,5", "1,234", "<3", "1E400"}, {"5%", "1,234%"}, {"yes", "no", "Y"},
		{"2019-10-07", "03/04/2019", "27/10/2019", "10/27/2019", "1/2/19", "2019-10-07 08:05"}, {"a", "it's", `\`, "a|b", "=1", "é"},
		{"", "NA", "-9999", "#N/A", "?", "007", "trace", "."},
	}
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 1))
		rows := make([][]string, 3+random.IntN(12))
		for i := range rows {
			rows[i] = []string{"row " + fmt.Sprint(i)}
		}
		for _, at := range random.Perm(len(headers))[:4] {
			rows[0] = append(rows[0], headers[at])
			usual := kinds[random.IntN(len(kinds))]
			usual = usual[:1+random.IntN(len(usual))]
			for i := 1; i < len(rows); i++ {
				cells := usual
				if random.IntN(8) == 0 {
					cells = kinds[random.IntN(len(kinds))]
				}
				rows[i] = append(rows[i], cells[random.IntN(len(cells))])
			}
		}
		content := string(importer.EncodeCSV(rows))
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Log(content)
			drafted(t, file.Options{}, saved(t, "t.csv", content)...)
		})
	}
}

func TestRealTablesAreAccepted(t *testing.T) {
	result, _ := drafted(t, file.Options{}, shareddata.Path(t, "portal", "captures.csv"))
	if got := fieldsOf(result); !slices.Contains(got, "captures.wgt integer warns outside 4 to 280") {
		t.Errorf("got %q", got)
	}
	for _, folder := range []string{"uploads", "litterfall/records"} {
		paths, _ := filepath.Glob(filepath.Join(shareddata.Path(t, "neon", folder), "*.csv"))
		drafted(t, file.Options{}, paths...)
	}
}
