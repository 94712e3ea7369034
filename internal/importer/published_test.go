package importer

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/internal/shareddata"
	"github.com/niclstream/niclstream/worksheet"
)

func imported(t *testing.T, from, dir string) Result {
	t.Helper()
	result, err := Import(from, dir, "", false)
	if err != nil {
		t.Fatal(err)
	}
	if workbook, findings, err := worksheet.Load(os.DirFS(dir)); workbook == nil {
		t.Fatal(findings, err)
	}
	return result
}

func content(t *testing.T, elements ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(elements...))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestRowsFillPlacesTaxaAndLists(t *testing.T) {
	download := folder(t, map[string]string{
		"validation_10999.csv": validationHeader + `abc_catch,locationID,,string,,,[NAMED_LOCATION_TYPE('AOS buoy named location type' OR 'AOS littoral named location type')]
abc_catch,taxonID,,string,,,"[ELEMENT_OF('FISH', 'taxonID', 'T')]"
abc_catch,gear,,string,,,[LOV]
abc_catch,sky,,string,,[SPLIT_BY('|')],[LOV]
abc_catch,wind,,string,,,[LOV]
abc_catch,photo,,uri,,[NEON_FILE_COPY(photo)],
`,
		"variables_10999.csv":        "table,fieldName,categoricalCodeName\nabc_catch,gear,skies\nabc_catch,sky,skies\nabc_catch,wind,gears\n",
		"categoricalCodes_10999.csv": "name,pubCode\ngears,net\ngears,trap\nskies,fog\n",
		"month.zip": zipped(t, map[string]string{"NEON.D14.JORN.DP1.10999.001.abc_catch.2019-06.basic.20200101T000000Z.csv": `siteID,namedLocation,taxonID,scientificName,gear,sky,wind,laboratoryName
JORN,JORN.AOS.littoral1,SALTRU,Salmo trutta,net,fog|hail,NA,A lab
JORN,JORN.AOS.buoy.c0,NA,NA,net,fog,NA,A lab
`}),
		"abc_broken.csv": "a,b\n\"1,2\n",
	})
	dir := folder(t, map[string]string{"reference/locations.csv": "type,name,timeZone,parent,note\nExternal Lab,A lab,UTC,,mine"})
	result := imported(t, download, dir)
	for name, want := range map[string]string{
		"reference/FISH.csv": "taxonID,scientificName\nSALTRU,Salmo trutta\n",
		listsFile:            "name,code\ngears,net\ngears,trap\nskies,fog\nskies,hail\n",
		"reference/locations.csv": `type,name,timeZone,parent,note
External Lab,A lab,UTC,,mine
DOMAIN,D14,America/Phoenix,,
SITE,JORN,America/Denver,D14,
AOS buoy named location type,JORN.AOS.buoy.c0,,JORN,
AOS littoral named location type,JORN.AOS.littoral1,,JORN,
`,
	} {
		if got := content(t, dir, name); got != want {
			t.Errorf("%s is\n%s\nwant\n%s", name, got, want)
		}
	}
	todo := strings.Join(result.Todo, "\n")
	for _, want := range []string{"abc_catch.gear has gears, not skies", "(lovName *): abc_catch.wind", "skies (hail)", "abc_catch.photo", "abc_broken.csv"} {
		if !strings.Contains(todo, want) {
			t.Errorf("%q is not in:\n%s", want, todo)
		}
	}
	if again := imported(t, download, dir); len(again.Written) > 0 {
		t.Errorf("a second import wrote %q", again.Written)
	}
}

func TestATableOfTwoProductsIsMerged(t *testing.T) {
	one := folder(t, map[string]string{"validation_10001.csv": validationHeader + "abc_lab,mass,,real,,,[LESS_THAN(5)]\n"})
	two := folder(t, map[string]string{"validation_10002.csv": validationHeader + "abc_lab,mass,,real,,,\nabc_lab,ash,,real,,,[REQUIRE]\nxyz_own,n,,real,,,\n"})
	dir := t.TempDir()
	for _, download := range []string{one, two, one, two} {
		imported(t, download, dir)
	}
	workbook, _, _ := worksheet.Load(os.DirFS(dir))
	lab, err := workbook.Find("abc_lab")
	if err != nil {
		t.Fatal(err)
	}
	if f := lab.Fields(); lab.Product() != "DP0.10001.001" || len(f) != 2 || f[0].Check != "[LESS_THAN(5)]" || f[1].Check != "" {
		t.Errorf("%s has %+v", lab.Product(), f)
	}
}

func TestEveryRealDownloadHasItsPlaces(t *testing.T) {
	downloads, _ := filepath.Glob(filepath.Join(shareddata.Path(t, "neon", "downloads"), "*"))
	for _, download := range downloads {
		dir := t.TempDir()
		imported(t, download, dir)
		if places := content(t, dir, "reference", "locations.csv"); !strings.Contains(places, ",SITE,D") || strings.Contains(places, unknownType) {
			t.Errorf("%s has the places\n%s", download, places)
		}
	}
	if fish := read(t, shareddata.Path(t, "neon", "downloads", "fish")); fish.find(t, "fsh_fieldData.fixedRandomReach").list != "fsh.fixedRandom" {
		t.Error("fixedRandomReach keeps the list that the download names")
	}
}

func TestTablesTellTheirProduct(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(shareddata.Path(t, "neon", "worksheets"), "*.csv"))
	for _, path := range paths {
		file := inputFile{name: filepath.Base(path), data: []byte(content(t, path))}
		tables, err := readValidation(file)
		if got := productOfTables(tables); err != nil || !slices.Contains([]string{"", productOf(file, nil)}, got) {
			t.Errorf("%s is taken for %s: %v", file.name, got, err)
		}
	}
}

func TestSitesHaveTheirZones(t *testing.T) {
	rows, err := readRows(inputFile{data: []byte(content(t, shareddata.Path(t, "neon", "sites.csv")))})
	if err != nil {
		t.Fatal(err)
	}
	places := placeList{}
	for _, r := range rows {
		places.addSite(r.get("siteID"), "")
		if got := places[r.get("siteID")]; got["parent"] != r.get("domainID") || got["timeZone"] != r.get("timeZone") {
			t.Errorf("got %v, want %q", got, r.cells)
		}
	}
}
