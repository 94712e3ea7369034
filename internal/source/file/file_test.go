package file

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/xuri/excelize/v2"

	"github.com/niclstream/niclstream/internal/invalid"
	"github.com/niclstream/niclstream/internal/option"
	"github.com/niclstream/niclstream/internal/shareddata"
	"github.com/niclstream/niclstream/worksheet"
)

const rules = `productID,table,fieldName,dataType,parserToCreate,entryValidationRulesParser,role,csvHeader,fulcrumForm
P,mass_in,trap,string,,,,,
P,mass_in,set,dateTime,,,,,
P,mass_in,got,dateTime,,,,,
P,mass_in,mass,real,,,,weight (g),
P,mass_in,area,real,,,,,
P,mass_extra_in,trap,string,,,,,
P,mass_extra_in,colour,string,,,,,
P,visit_in,plot,string,,,key,,form-1
P,visit_in,day,dateTime,,,key,,
P,visit_in,crew,string,,,,,
`

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func load(t testing.TB) *worksheet.Workbook {
	t.Helper()
	workbook, findings, err := worksheet.Load(fstest.MapFS{"rules.csv": {Data: []byte(rules)}})
	if workbook == nil {
		t.Fatal(findings, err)
	}
	return workbook
}

func open(t testing.TB, name, content string, options Options) (*File, error) {
	t.Helper()
	return Open(t.Context(), load(t), Content{Name: name, Bytes: strings.NewReader(content), Size: int64(len(content))}, options)
}

func inputs(t *testing.T, name, content string, options Options) (*File, []worksheet.Input) {
	t.Helper()
	opened, err := open(t, name, content, options)
	must(t, err)
	var all []worksheet.Input
	must(t, opened.Each(t.Context(), func(_ *worksheet.Worksheet, in worksheet.Input) error {
		all = append(all, in)
		return nil
	}))
	return opened, all
}

// values returns each row's values, or the fields that it fails on.
func values(t *testing.T, content string, options Options) string {
	t.Helper()
	opened, all := inputs(t, "mass.csv", content, options)
	var rows []*worksheet.Row
	for _, in := range all {
		rows = append(rows, opened.Worksheets[0].Rows(in)...)
	}
	must(t, worksheet.Settle(t.Context(), rows, nil))
	var out []string
	for _, row := range rows {
		text := strings.NewReplacer(`"`, "", "T00:00:00Z", "").Replace(string(row.Outcome.Values))
		for _, failure := range row.Outcome.Failures {
			text += "!" + failure.Field
		}
		out = append(out, text)
	}
	return strings.Join(out, " ")
}

func wantRefusal(t *testing.T, err error, parts ...string) {
	t.Helper()
	if !errors.Is(err, invalid.Err) {
		t.Fatalf("got %v, want a refusal with %q", err, parts)
	}
	for _, part := range parts {
		if !strings.Contains(option.Word(err, option.AsFlag), part) {
			t.Errorf("%q lacks %q", err, part)
		}
	}
}

func TestTheFileDecidesDatesAndNumbers(t *testing.T) {
	for _, c := range []struct {
		name, content string
		options       Options
		want          string
	}{
		{"a later row", "set\n03/04/2019\n27/10/2019\n", Options{}, "{set:2019-04-03} {set:2019-10-27}"},
		{"another column", "set,got\n03/04/2019,10/27/2019\n", Options{}, "{set:2019-03-04,got:2019-10-27}"},
		{"two orders, no doubt", "set,got\n27/10/2019,10/28/2019\n", Options{}, "{set:2019-10-27,got:2019-10-28}"},
		{"the order flag", "set\n03/04/2019\n", Options{DateOrder: "dmy"}, "{set:2019-04-03}"},
		{"against the flag", "set\n03/04/2019\n13/04/2019\n04/27/2019\n", Options{DateOrder: "dmy"}, "{set:2019-04-03} {set:2019-04-13} !set"},
		{"text decides nothing", "trap,mass\n\"1,5\",1.234\n", Options{}, "{trap:1,5,mass:1.234}"},
		{"NA", "trap,set,mass\nNA,NA,NA\n", Options{}, "{trap:NA}"},
		{"decimal commas", "mass;area\n1,234;1.234\n0,5;2.000,5\n", Options{}, "{mass:1.234,area:1234} {mass:0.5,area:2000.5}"},
		{"thousands", "mass,area\n\"1,234\",0.5\n", Options{}, "{mass:1234,area:0.5}"},
		{"thousands by proof", "mass;area\n1,234;1,234.5\n", Options{}, "{mass:1234,area:1234.5}"},
		{"a mark for each column", "mass;area\n1,5;0.25\n2,5;1.234\n", Options{}, "{mass:1.5,area:0.25} {mass:2.5,area:1.234}"},
		{"a stray comma", "mass\n1.5\n2.5\n1.234\n\"1,5\"\n", Options{}, "{mass:1.5} {mass:2.5} {mass:1.234} !mass"},
		{"the mark flag", "mass;area\n1,234;1\n", Options{Decimal: "comma"}, "{mass:1.234,area:1}"},
		{"alias", "TRAP ,Weight (g)\nT1,2\n", Options{}, "{trap:T1,mass:2}"},
		{"JSON", `{"mass":1.234,"area":"0,5","set":"7 Oct 2019"}`, Options{}, "{set:2019-10-07,mass:1.234,area:0.5}"},
		{"unknown columns", "mass,note,note,\n1,a,b,c\n", Options{}, "{mass:1}"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := values(t, c.content, c.options); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
		})
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		name, content string
		options       Options
		want          []string
	}{
		{"mass.csv", "set\n2019-01-01\n03/04/2019\n", Options{}, []string{`mass.csv:3: set is "03/04/2019"`, "--date-order"}},
		{"mass.csv", "set,got\n27/10/2019,10/28/2019\n01/11/2019,11/02/2019\n", Options{}, []string{":3:", "set on line 2", "got on line 2"}},
		{"mass.csv", "set,got\n27/10/2019,10/28/2019\n01/11/2019,11/02/2019\n", Options{DateOrder: "dmy"}, []string{`got is "11/02/2019"`, "10/28/2019"}},
		{"mass.csv", "set,got\n27.10.2019,03/04/2019\n", Options{}, []string{"no date written that way", "--date-order"}},
		{"mass.csv", "mass,area\n\"1,234\",1\n", Options{}, []string{`:2: mass is "1,234"`, "--decimal"}},
		{"mass.csv", "mass;area\n1.234;1\n", Options{}, []string{"--decimal"}},
		{"mass.csv", "mass,area\n1.234,1\n\"1,5\",1\n", Options{}, []string{`mass is "1.234"`, "--decimal"}},
		{"mass.csv", "mass;area\n1,5;0.25\n1,234;1.234\n", Options{}, []string{"the file has both"}},
		{"mass.csv", "mass;area\n1,5;0.25\n1,234;1.234\n", Options{Decimal: "comma"}, []string{`area is "1.234"`}},
		{"mass.csv", "mass,weight (g)\n1,2\n", Options{}, []string{`:1: the columns "mass" and "weight (g)" are both for the field mass`}},
		{"mass.csv", "mass,area\n1,2\n1,2,3\n", Options{}, []string{":3: the row has 3 cells"}},
		{"mass.csv", "plot,day,crew\n", Options{}, []string{"the name says P/mass_in, but the header fits P/visit_in"}},
		{"x.csv", "trap\nT1\n", Options{}, []string{"P/mass_in, P/mass_extra_in equally", "--table"}},
		{"x.csv", "T1,2\nT2,3\n", Options{}, []string{"no table has any of the columns"}},
		{"x.csv", "plot\nA\n", Options{Table: "mass"}, []string{`mass_in has none of the columns "plot"`}},
		{"visit.csv", "plot,day\nA,2019-10-27\nB,2019-10-27\nA,10/27/2019\n", Options{}, []string{":4: this row has the same key as line 2"}},
		{"x.json", `{"records":[{"id":"a","form_id":"other","form_values":{}}]}`, Options{}, []string{`"other"`, "fulcrumForm"}},
		{"x.json", `{"records":[{"id":"a","form_id":"form-1","form_values":{}},{"id"`, Options{}, []string{"record 2"}},
	} {
		t.Run(c.want[0], func(t *testing.T) {
			_, err := open(t, c.name, c.content, c.options)
			wantRefusal(t, err, c.want...)
		})
	}
}

func TestBadFlagsAreNotTheFilesFault(t *testing.T) {
	for _, options := range []Options{{DateOrder: "ydm"}, {YearsFrom: "50"}, {Decimal: "dot"}, {Encoding: "x"}, {Table: "moss"}} {
		if _, err := open(t, "mass.csv", "mass\n1\n", options); err == nil || errors.Is(err, invalid.Err) {
			t.Errorf("%+v: got %v", options, err)
		}
	}
}

func TestFindsTheTable(t *testing.T) {
	for _, c := range []struct{ name, header, want string }{
		{"dir/MASS_in.csv", "trap", "mass_in"},
		{"2019 mass (2).csv", "trap", "mass_in"},
		{"mass_extra.csv", "trap", "mass_extra_in"},
		{"biomass.csv", "Colour,trap", "mass_extra_in"},
		{"export.csv", "A title\ntrap,weight (g),note", "mass_in"},
	} {
		opened, err := open(t, c.name, c.header+"\n", Options{})
		if err != nil || opened.Worksheets[0].Table() != c.want {
			t.Errorf("%s: got %v, %v; want %s", c.name, opened, err, c.want)
		}
	}
}

func TestWarnsOnceOfEachUnknownColumn(t *testing.T) {
	opened, all := inputs(t, "mass.csv", "trap,aera,\nT1,1,x\nT2,2,y\n", Options{})
	var out strings.Builder
	Files{opened}.PrintWarnings(&out)
	const want = `mass.csv:1: warning: no field takes the column "aera"; did you mean area?
mass.csv:2: warning: column C has no header, so no field takes its values, such as "x"
`
	if out.String() != want {
		t.Errorf("got\n%s", &out)
	}
	if got := fmt.Sprint(all[1].Columns, all[1].Cells); got != "[trap aera (unnamed column C)] [T2 2 y]" {
		t.Errorf("what was typed is not kept: %s", got)
	}
}

func TestWarnsOfATotalsRow(t *testing.T) {
	opened, all := inputs(t, "mass.csv", "trap,mass\nT1,1\nTotal,1\n", Options{})
	if len(all) != 2 || len(opened.Warnings) != 1 || opened.Warnings[0].Line != 3 {
		t.Errorf("%d rows, warnings %v", len(all), opened.Warnings)
	}
}

func ids(t *testing.T, content string, options Options) (ids []string) {
	t.Helper()
	_, all := inputs(t, "in/mass.csv", content, options)
	for _, in := range all {
		ids = append(ids, in.ID)
	}
	return ids
}

func TestIDs(t *testing.T) {
	const plain = "trap,mass\nT1,1\nT1,1\nT2,\n"
	want := ids(t, plain, Options{})
	if pinned := "e40f2de75c2e4b8f-93d5255a73e39f774a8f4927"; want[0] != pinned || want[1] != pinned+"-2" {
		t.Errorf("the IDs of stored rows have changed: %q", want)
	}
	for _, resaved := range []string{
		"\ufeffTitle\r\nMASS;area; Trap\r\n1;;T1\r\n\r\n 1 ;;T1\r\n;;T2\r\n",
		`{"mass":1,"trap":"T1"}` + "\n" + `{"trap":"T1","mass":"1"}` + "\n" + `{"trap":"T2","mass":null}`,
	} {
		if got := ids(t, resaved, Options{}); !slices.Equal(got, want) {
			t.Errorf("%q: got %q, want %q", resaved, got, want)
		}
	}
	for _, other := range [][]string{
		ids(t, plain, Options{Lab: "other"}), ids(t, plain, Options{Upload: "other"}), ids(t, "trap,area\nT1,1\n", Options{}),
	} {
		if slices.Contains(want, other[0]) {
			t.Errorf("another row has the ID %s", other[0])
		}
	}
}

func TestRowsWithABlankKeyStayApart(t *testing.T) {
	_, all := inputs(t, "visit.csv", "plot,day\nA,\nA,\n", Options{})
	if all[0].ID == "" || all[0].ID == all[1].ID {
		t.Errorf("IDs %q and %q", all[0].ID, all[1].ID)
	}
}

func TestXLSX(t *testing.T) {
	save := func(edit func(f *excelize.File)) string {
		f := excelize.NewFile()
		must(t, f.SetSheetRow("Sheet1", "A1", &[]string{"trap", "mass", "area"}))
		must(t, f.SetCellInt("Sheet1", "A2", 12))
		must(t, f.SetCellFloat("Sheet1", "B2", 1.234, -1, 64))
		edit(f)
		data, err := f.WriteToBuffer()
		must(t, err)
		return data.String()
	}
	typedComma := save(func(f *excelize.File) { must(t, f.SetCellStr("Sheet1", "C2", "0,5")) })
	if got, want := values(t, typedComma, Options{}), "{trap:12,mass:1.234,area:0.5}"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	twoTables := save(func(f *excelize.File) {
		_, err := f.NewSheet("Visit")
		must(t, err)
		must(t, f.SetSheetRow("Visit", "A1", &[]string{"plot", "day"}))
	})
	_, err := open(t, "june.xlsx", twoTables, Options{})
	wantRefusal(t, err, "--sheet")
	for _, options := range []Options{{Sheet: "visit"}, {Table: "visit"}} {
		if opened, _ := inputs(t, "june.xlsx", twoTables, options); opened.Worksheets[0].Table() != "visit_in" || opened.Columns[1].Field.Name != "day" {
			t.Errorf("%+v: got %+v", options, opened)
		}
	}
}

func TestSavedFulcrumRecords(t *testing.T) {
	opened, all := inputs(t, "x.json", `{"records":[{"id":"a","form_id":"other","form_values":{}},{"id":"b","version":3,"form_id":"form-1","form_values":{}}]}`, Options{})
	if len(all) != 1 || all[0].ID != "b" || all[0].Version != 3 || all[0].Format != worksheet.Fulcrum || len(opened.Warnings) != 1 {
		t.Errorf("got %+v with warnings %v", all, opened.Warnings)
	}
}

func TestOpenAll(t *testing.T) {
	folder := t.TempDir()
	write := func(name, content string) string {
		path := filepath.Join(folder, name)
		must(t, os.WriteFile(path, []byte(content), 0o600))
		return path
	}
	good := write("mass.csv", "mass\n1\n")
	_, err := OpenAll(t.Context(), load(t), []string{write("a.csv", ""), good, write("b.csv", "x\n")}, Options{}, io.Discard)
	wantRefusal(t, err, "a.csv: the file is empty", "b.csv:1:")

	files, err := OpenAll(t.Context(), load(t), []string{good}, Options{}, io.Discard)
	must(t, err)
	defer files.Close()
	write("mass.csv", "mass\n1\n2\n")
	err = files[0].Each(t.Context(), func(*worksheet.Worksheet, worksheet.Input) error { return errors.New("a row was read") })
	if err == nil || !strings.Contains(option.Word(err, option.AsFlag), "changed while") {
		t.Errorf("after a change: %v", err)
	}
}

func TestNEONUploadsReadCleanly(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(shareddata.Path(t, "neon", "uploads"), "*.csv"))
	if len(paths) == 0 {
		t.Fatal("no files")
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		must(t, err)
		lines := strings.Split(strings.TrimSpace(string(data)), "\n")
		rules := "productID,table,fieldName,dataType\n"
		for name := range strings.SplitSeq(strings.TrimSpace(strings.ReplaceAll(lines[0], `"`, "")), ",") {
			dataType := "real"
			if strings.HasSuffix(name, "Date") {
				dataType = "dateTime"
			} else if strings.HasSuffix(name, "ID") {
				dataType = "string"
			}
			rules += "P,upload," + name + "," + dataType + "\n"
		}
		workbook, findings, err := worksheet.Load(fstest.MapFS{"rules.csv": {Data: []byte(rules)}})
		if workbook == nil {
			t.Fatal(findings, err)
		}
		files, err := OpenAll(t.Context(), workbook, []string{path}, Options{}, io.Discard)
		must(t, err)
		var rows []*worksheet.Row
		must(t, files[0].Each(t.Context(), func(table *worksheet.Worksheet, in worksheet.Input) error {
			rows = append(rows, table.Rows(in)...)
			return nil
		}))
		must(t, errors.Join(files.Close(), worksheet.Settle(t.Context(), rows, nil)))
		failed := slices.IndexFunc(rows, func(row *worksheet.Row) bool { return row.Outcome.Status != worksheet.Accepted })
		if len(rows) != len(lines)-1 || failed >= 0 || len(files[0].Warnings) > 0 {
			t.Errorf("%s: %d rows, the first to fail is %d, warnings %v", path, len(rows), failed, files[0].Warnings)
		}
	}
}

func BenchmarkOpenAndEach(b *testing.B) {
	var content strings.Builder
	content.WriteString("trap,set,got,mass,area\n")
	for i := range 200_000 {
		fmt.Fprintf(&content, "NEON.LTR.CLBJ%06d.20191007,2019-10-08T19:05,2019-10-15,%d.25,0.491\n", i, i%100)
	}
	b.SetBytes(int64(content.Len()))
	for b.Loop() {
		opened, err := open(b, "mass.csv", content.String(), Options{})
		must(b, err)
		must(b, opened.Each(b.Context(), func(*worksheet.Worksheet, worksheet.Input) error { return nil }))
	}
}

func TestAnonymousRowsMayBeKept(t *testing.T) {
	const rows, batch = 20_000, 5000 // a batch outgrows one allocation of cells
	content := []byte("trap,mass\n")
	for i := range rows {
		content = fmt.Appendf(content, "t%d,1\n", i+2)
	}
	opened, err := open(t, "mass.csv", string(content), Options{})
	must(t, err)
	var held []worksheet.Input
	checked := 0
	must(t, opened.EachAnonymous(t.Context(), func(row *Row) error {
		if held = append(held, row.Input); len(held) < batch {
			return nil
		}
		for _, in := range held {
			if checked++; in.ID != "" || in.Cells[0] != fmt.Sprint("t", in.Line) {
				return fmt.Errorf("line %d has ID %q and cells %q", in.Line, in.ID, in.Cells)
			}
		}
		held = held[:0]
		return nil
	}))
	if checked != rows {
		t.Errorf("got %d rows, want %d", checked, rows)
	}
}

func TestNoFlagIsAdvisedThatWouldBeRefused(t *testing.T) {
	_, err := open(t, "mass.csv", "set,got\n27/10/2019,10/28/2019\n03/04/2019,03/04/2019\n", Options{})
	if wantRefusal(t, err, "write the whole file one way"); strings.Contains(option.Word(err, option.AsFlag), "--date-order") {
		t.Errorf("%q advises a flag", err)
	}
}
