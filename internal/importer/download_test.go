package importer

import (
	"archive/zip"
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/internal/shareddata"
	"github.com/niclstream/niclstream/worksheet"
)

const validationHeader = "table,fieldName,description,dataType,units,parserToCreate,entryValidationRulesParser\n"

func folder(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		if err := WriteFile(filepath.Join(dir, name), []byte(content)); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func read(t *testing.T, input string) *Draft {
	t.Helper()
	draft, err := Read(input, "")
	if err != nil {
		t.Fatal(err)
	}
	return draft
}

func (d *Draft) find(t *testing.T, name string) *field {
	t.Helper()
	tableName, fieldName, _ := strings.Cut(name, ".")
	if found := first(d.tables, func(t *table) bool { return t.name == tableName }); found != nil && found.field(fieldName) != nil {
		return found.field(fieldName)
	}
	t.Fatalf("there is no %s", name)
	return nil
}

func load(t *testing.T, draft *Draft) (workbook *worksheet.Workbook, errors []worksheet.Finding) {
	t.Helper()
	dir := t.TempDir()
	if _, err := draft.Write(dir, false); err != nil {
		t.Fatal(err)
	}
	workbook, findings, err := worksheet.Load(os.DirFS(dir))
	if err != nil {
		t.Fatal(err)
	}
	return workbook, where(findings, func(f worksheet.Finding) bool { return f.Severity == worksheet.Error })
}

func TestEveryProductionDownloadCompiles(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(shareddata.Path(t, "neon", "worksheets"), "*.csv"))
	if len(files) == 0 {
		t.Fatal("no worksheets")
	}
	// What no import can mend: one unclosed bracket.
	known := regexp.MustCompile(`\[\[IF`)
	for _, file := range files {
		_, errors := load(t, read(t, file))
		for _, finding := range errors {
			if !known.MatchString(finding.Source) {
				t.Errorf("%s: %s", filepath.Base(file), finding)
			}
		}
	}
}

func TestLitterfallAgreesWithItsWorkbook(t *testing.T) {
	data, err := os.ReadFile(shareddata.Path(t, "neon", "litterfall", "workbook", "litterfall.csv"))
	if err != nil {
		t.Fatal(err)
	}
	file := inputFile{name: "litterfall.csv", data: data}
	draft := read(t, folder(t, map[string]string{"validation_10033.csv": string(data)})) // its added columns are not read
	rows, err := readRows(file)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range rows {
		name := strings.TrimSuffix(r.get("table"), "_in") + "." + r.get("fieldName")
		got := draft.find(t, name)
		roles := strings.Join(where(got.roles, func(role string) bool { return role != "primary" }), "|")
		if roles != r.get("role") || got.class != "" && got.class != r.get("sampleClass") || (got.list == "") != (r.get("lovName") == "") {
			t.Errorf("%s has role %q, class %q, list %q; want %q, %q, %q", name, roles, got.class, got.list,
				r.get("role"), r.get("sampleClass"), r.get("lovName"))
		}
	}
}

func TestInferredColumns(t *testing.T) {
	draft := read(t, shareddata.Path(t, "neon", "worksheets"))
	for name, want := range map[string]string{ // roles;sampleClass;barcodeOf
		"ltr_massdata.fieldSampleID":                   ";ltr_fielddata_in.fieldSampleID;",
		"ltr_chemistrySubsampling.massSampleMixtureID": "primary;;",
		"mam_barcoding.dnaSampleID":                    ";;", // ear samples come under another name
		"wc_externalLabData.sampleID":                  ";;",
		"wpa_fieldSuperParent.parentSampleID":          ";=sampleClass;",
		"mic_dnaExtraction.dnaSampleID":                "primary;=sampleClass;",
		"zoo_fieldData.sampleID":                       ";;",
		"vst_mappingandtagging.individualID":           "primary;taggedPlant;",
		"mos_subsampling.testingID":                    "pooled;;",
		"mos_archivepooling.archiveSampleCode":         ";;archiveVialIDList",
		"mam_pertrapnight.individualCode":              ";;tagID",
		"brd_countdata.clusterCode":                    ";;",
		"bet_barcoding.collectionCode":                 ";;",
		"brd_personnel.siteID":                         ";;", // it may be blank
		"brd_personnel.laboratoryName":                 "location;;",
		"ltr_ligninSummary.laboratoryName":             "location;;",
		"fsh_perPass.passEndTime":                      "end;;",
		"ntr_internalLabBlanks.kclReferenceCode":       ";;kclReferenceID",
		"ntr_part2.sampleCode":                         ";;sampleID", // it stands before the first repeat
	} {
		f := draft.find(t, name)
		if got := strings.Join(f.roles, "|") + ";" + f.class + ";" + f.barcodeOf; got != want {
			t.Errorf("%s is %s, want %s", name, got, want)
		}
	}
}

func zipped(t *testing.T, files map[string]string) string {
	t.Helper()
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for name, content := range files {
		w, err := archive.Create(name)
		if err == nil {
			_, err = w.Write([]byte(content))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestPortalZipUsesItsNewestRules(t *testing.T) {
	month := func(stamp, rows string) string {
		return zipped(t, map[string]string{"NEON.D01.HARV.DP0.10999.002.validation." + stamp + ".csv": validationHeader + rows})
	}
	dir := folder(t, map[string]string{"download.zip": zipped(t, map[string]string{
		"a/old.zip": month("20190101T000000Z", "abc_plot,mass,,real,,,[LESS_THAN(5)]\nabc_plot,gone,,real,,,\n"),
		"a/new.zip": month("20210101T000000Z", "abc_plot,mass,,real,,,[LESS_THAN(9)]\n"),

		"__MACOSX/._validation_10999.csv": "junk",
	})})
	draft := read(t, filepath.Join(dir, "download.zip"))
	if len(draft.tables) != 1 || draft.tables[0].product != "DP0.10999.002" || draft.find(t, "abc_plot.mass").check != "[LESS_THAN(9)]" {
		t.Errorf("tables %+v", draft.tables[0])
	}
	if !strings.Contains(draft.Todo[0], "disagree on abc_plot") {
		t.Errorf("to do: %q", draft.Todo)
	}
}

func TestListsComeFromThePublishedTables(t *testing.T) {
	draft := read(t, folder(t, map[string]string{
		"validation_10999.csv": validationHeader + `abc_lab,kind,,string,NA,[LOV],NA
abc_lab,flag,,integer,,,[LOV]
abc_lab,inline,,string,,,"[LOV('a', 'b')]"
abc_lab,fate,,string,,,[LOV]
abc_field,kind,,string,,,[LOV]
abc_other,kind,,string,,,[LOV]
abc_other,wet,,string,,,[LOV]
abc_other,a,,real,,,
abc_other,b,,real,,,
abc_other,c,,real,,,
`,
		"variables_10999.csv": `table,fieldName,primaryKey,categoricalCodeName
abc_results,kind,Y,abc.labKind
abc_results,flag,N,abc.flag
abc_results,inline,N,
abc_field,kind,N,abc.fieldKind
abc_field,wet,N,Yes or No choice
`,
		"categoricalCodes_10999.csv": `name,pubCode,description,startDate,endDate
abc.labKind,NA,not applicable,2012-01-01,2015-01-01
abc.labKind,leaf,,2012-01-01,
abc.fieldKind,twig,,,
abc.flag,OK,,,
Yes or No choice,Y,,,
`}))
	for name, want := range map[string]string{
		"abc_lab.kind": "abc.labKind", "abc_field.kind": "abc.fieldKind", "abc_other.wet": "Yes or No choice",
		"abc_lab.inline": "", "abc_lab.fate": "*", "abc_lab.flag": "*", "abc_other.kind": "*",
	} {
		if got := draft.find(t, name).list; got != want {
			t.Errorf("%s has list %q, want %q", name, got, want)
		}
	}
	if todo := strings.Join(draft.Todo, "\n"); !strings.Contains(todo, "Check lovName: abc_other.wet.") || !strings.Contains(todo, "abc_lab (kind)") {
		t.Errorf("to do: %s", todo)
	}
	workbook, errors := load(t, draft)
	if len(errors) > 0 {
		t.Fatal(errors)
	}
	lab, _ := workbook.Find("abc_lab")
	if got := strings.Join(lab.Fields()[0].Codes, ","); got != "NA,leaf" {
		t.Errorf("codes %s", got)
	}
}

func TestAPublishedListThatScriptsContradictIsUnchecked(t *testing.T) {
	draft := read(t, folder(t, map[string]string{
		"validation_10999.csv": "table,fieldName,dataType,parserToCreate,entryValidationRulesParser\n" +
			"abc_t,cause,string,,[LOV]\nabc_t,sky,string,,[LOV]\nabc_t,wind,string,,[LOV]\n" +
			`abc_t,note,string,"[CASE cause IN ('P', 'R') => 'access']","[IF sky = 'fog' OR 'rain', REQUIRE][IF wind != '', REQUIRE]"` + "\n",
		"categoricalCodes_10999.csv": "name,pubCode\nabc.cause,Private land\nabc.cause,River\nabc.sky,rain\nabc.wind,calm\n",
	}))
	for name, want := range map[string]string{"abc_t.cause": "*", "abc_t.sky": "abc.sky", "abc_t.wind": "abc.wind"} {
		if got := draft.find(t, name).list; got != want {
			t.Errorf("%s has list %q, want %q", name, got, want)
		}
	}
	if todo := strings.Join(draft.Todo, "\n"); !strings.Contains(todo, "other codes than NEON publishes") {
		t.Errorf("to do: %s", todo)
	}
}

func TestAStrayRepeatIsNoSecondTable(t *testing.T) {
	draft := read(t, folder(t, map[string]string{"validation_10999.csv": validationHeader + "t,a,,real,,,\nt,b,,real,,,\nt,a,,real,,,\n"}))
	if got := draft.Summary(); got != "1 table, 2 fields, 0 lists" {
		t.Error(got)
	}
}
