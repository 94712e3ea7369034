package worksheet_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/niclstream/niclstream/worksheet"
)

const twoProducts = `productID,table,fieldName,dataType
NEON.DOM.SITE.DP0.1.001,mass_in,a,real
DP0.1.001,mass_in,b,real
,mass_in,c,real
DP0.1.001,traps_in,a,real
DP0.2.001,traps_in,a,real
`

func TestFind(t *testing.T) {
	workbook := load(t, files{"w.csv": twoProducts})
	for name, want := range map[string]string{
		"mass_in":                          "DP0.1.001/mass_in",
		"MASS":                             "DP0.1.001/mass_in",
		"NEON.DOM.SITE.DP0.2.001/traps_in": "DP0.2.001/traps_in",
		"DP0_2_001.traps":                  "DP0.2.001/traps_in",
		"traps":                            "table traps is ambiguous; name one of DP0.1.001/traps_in, DP0.2.001/traps_in",
		"mas":                              "the workbook has no table mas; did you mean mass_in?",
	} {
		s, err := workbook.Find(name)
		got := fmt.Sprint(err)
		if err == nil {
			got = s.String()
		}
		if got != want {
			t.Errorf("Find(%s) gave %s; want %s", name, got, want)
		}
	}
	mass := workbook.Route("NEON_DOM_SITE_DP0_1_001", "mass")
	if mass == nil || len(mass.Fields()) != 3 || workbook.Route("DP0_2_001", "mass_in") != nil {
		t.Errorf("Route gave %v", mass)
	}
}

func TestAnArchiveHoldsOnlyTheWorkbook(t *testing.T) {
	f := files{"w.csv": twoProducts, "reference/locations.csv": places, "functions.nicl": "TWICE(x) <- x * 2\n"}
	workbook := load(t, f)
	for _, name := range []string{"README.md", "~$w.xlsx", ".hidden.csv", "old/w.csv", "cases.jsonl"} {
		f[name] = `{"script":"1"}`
	}
	if cluttered := load(t, f); cluttered.Hash() != workbook.Hash() || !bytes.Equal(cluttered.Archive(), workbook.Archive()) {
		t.Error("other files changed the workbook")
	}
	if unpacked, err := worksheet.Unpack(workbook.Archive()); err != nil || unpacked.Hash() != workbook.Hash() {
		t.Errorf("Unpack gave another workbook, or %v", err)
	}
	if f["reference/locations.csv"] += "X,SITE,,\n"; load(t, f).Hash() == workbook.Hash() {
		t.Error("a new location left the hash as it was")
	}
	if _, err := worksheet.Unpack([]byte("no zip")); err == nil {
		t.Error("Unpack took what is no archive")
	}
}

func TestWorkbookFilesAsPeopleSaveThem(t *testing.T) {
	book := excelize.NewFile()
	for name, rows := range map[string][][]string{
		"Sheet1": {{"Notes"}, {"Ask before changing these."}},
		"traps":  {{"Trap rules"}, {}, {"ProductID", "Table", "Field Name", "DataType", "parserToCreate", "lovName"}, {"P", "traps", "size", "real", "[LOV][TWICE]", "sizes"}},
		"mass":   {{"productID", "table", "fieldName", "dataType", "parserToCreate"}, {"P", "mass", "who", "string", "[DICT('crew', 'code', 'name')]"}},
	} {
		_, _ = book.NewSheet(name)
		for i, row := range rows {
			_ = book.SetSheetRow(name, fmt.Sprint("A", i+1), &row)
		}
	}
	xlsx, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	expect(t, load(t, files{
		"rules.XLSX":         xlsx.String(),
		"functions.nicl":     "\uFEFF# doubles\r\nTWICE(x) <- x * 2\r\n",
		"reference/LOVs.tsv": "Name\tCode\r\nsizes\t0.5\r\n",
		"reference/crew.csv": "code;name\nrb;Ren\xe9e\n",
	}),
		`traps {"size":0.5} => accepted {"size":1}`,
		`traps {"size":3} => rejected size/LOV…`,
		`mass {"who":"rb"} => accepted {"who":"Renée"}`,
	)
}

func TestMatchHeader(t *testing.T) {
	s := load(t, files{"w.csv": sheet("t ; dryMass ; real ; header=weight", "t ; plotID ; string", "t ; pH ; real", "t ; PH ; real")}).Worksheets()[0]
	got := s.MatchHeader([]string{"Dry Mass", "plot_id", "WEIGHT", "PH", "ph", "other"})
	want := []worksheet.Column{{0, "", -1}, {-1, "plotID", -1}, {0, "", 0}, {3, "", -1}, {-1, "pH", -1}, {-1, "", -1}}
	if !slices.Equal(got, want) {
		t.Errorf("got %v; want %v", got, want)
	}
	got = s.MatchHeader([]string{"dryMass(g)", "Plot ID [text]"})
	if want := []worksheet.Column{{-1, "dryMass", -1}, {-1, "plotID", -1}}; !slices.Equal(got, want) {
		t.Errorf("with units, got %v; want %v", got, want)
	}
}

func TestSiteAndZoneComeFromAncestors(t *testing.T) {
	expect(t, load(t, files{"reference/locations.csv": places, "w.csv": sheet(
		"t ; plot ; string ; role=location ; check=[NAMED_LOCATION_TYPE('PLOT')]",
		"t ; site ; string ; create=[SITE]",
		"t ; day ; dateTime ; create=[CONVERT_TO_UTC(namedLocation)]",
	)}),
		`t {"plot":"HARV_1","day":"2020-07-01"} => accepted {"plot":"HARV_1","site":"HARV","day":"2020-07-01T16:00:00Z"}`,
		`t {"plot":"HARV_9","day":"2020-07-01"} => rejected plot/NAMED_LOCATION_TYPE: …`,
	)
}

func TestToken(t *testing.T) {
	if got := worksheet.Token("DP0.1 é*>-x"); got != "DP0_1____-x" || strings.ContainsAny(got, ".*> ") {
		t.Errorf("got %s", got)
	}
}
