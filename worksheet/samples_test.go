package worksheet_test

import (
	"fmt"
	"testing"

	"github.com/niclstream/niclstream/worksheet"
)

const derive = "create=[DERIVE_FROM_SAMPLE_TREE('field_in.tag')]"

func sampleWorkbook(t *testing.T, more ...string) *worksheet.Workbook {
	t.Helper()
	return load(t, files{"reference/locations.csv": places, "w.csv": sheet(append([]string{
		"field ; plot ; string ; role=location",
		"field ; day ; dateTime ; role=start|end",
		"field ; tag ; string ; check=[DOES_NOT_EXIST]",
		"field ; code ; string ; barcodeOf=tag",
		"field ; n ; integer ; check=[GREATER_THAN(0)]",

		"lab ; plot ; string ; role=location ; " + derive,
		"lab ; from ; dateTime ; role=start ; " + derive,
		"lab ; to ; dateTime ; role=end ; " + derive,
		"lab ; tag ; string ; create=[SPLIT_BY('|')] ; check=[EXISTS]",
		"lab ; code ; string ; create=[SPLIT_BY('|')] ; barcodeOf=tag",
	}, more...)...)})
}

func TestAChildTakesTheExtentOfItsAncestors(t *testing.T) {
	expect(t, sampleWorkbook(t),
		`lab {"tag":"a|B"} => accepted {"plot":"HARV","from":"2020-01-01T00:00:00Z","to":"2020-01-05T00:00:00Z","tag":["a","B"]}`,
		`lab {"tag":["a","c"]} => accepted {"plot":"D1",…`,
		`lab {"tag":"a|d"} => accepted {"from":… warning plot/DERIVE_FROM_SAMPLE_TREE: …no location contains…`,
		`lab {"tag":"a|x|y"} => waiting tag/EXISTS: tag names sample 'x', sample 'y', which no accepted record has made;…`,
		`lab {"tag":"bad"} => waiting …`,
		`lab {} => accepted {}`,
		`field {"tag":"A","plot":"HARV_1","day":"2020-01-05"} => accepted …`,
		`field {"tag":"b","plot":"HARV_2","day":"2020-01-01"} => accepted …`,
		`field {"tag":"c","plot":"BART"} => accepted …`,
		`field {"tag":"d","plot":"MARS"} => accepted …`,
		`field {"tag":"bad","n":0} => rejected …`,
	)
}

func TestTheFirstAcceptedMakerOwnsASample(t *testing.T) {
	expect(t, sampleWorkbook(t),
		`field {"tag":"a","n":0} => rejected n/GREATER_THAN…`,
		`field {"tag":"a","code":"1"} => accepted …`,
		`field {"tag":"A"} => rejected tag/DOES_NOT_EXIST: tag names sample 'A', which was already made by record r2 (table field)`,
		`field {"tag":"b","code":"1"} => rejected tag/DOES_NOT_EXIST: …by record r2 (table field) as sample 'a' with barcode '1'`,
		`field {"code":"1"} => rejected tag/DOES_NOT_EXIST: …`,
		`field {"tag":"b"} => accepted …`,
	)
}

func TestATagOrItsBarcodeFindsASample(t *testing.T) {
	expect(t, sampleWorkbook(t),
		`field {"tag":"a","code":"x1","plot":"HARV_1"} => accepted …`,
		`field {"tag":"b","plot":"HARV_2"} => accepted …`,
		`field {"code":"x3","plot":"BART"} => accepted …`,
		`lab {"code":"X1"} => accepted {"plot":"HARV_1",…`,
		`lab {"code":"x3"} => accepted {"plot":"BART",…`,
		`lab {"tag":"a|b","code":"x1|"} => accepted {"plot":"HARV",…`,
		`lab {"tag":"b","code":"new"} => accepted …`,
		`lab {"tag":"a","code":"x2"} => rejected tag/EXISTS: …but record r1 (table field) made sample 'a' with barcode 'x1'; the tag and the barcode must agree`,
		`lab {"tag":"b","code":"x1"} => rejected tag/EXISTS: …must agree`,
		`lab {"tag":"a|b","code":"x1"} => rejected tag/EXISTS: tag lists 2 and code lists 1…`,
		`lab {"code":"x9"} => waiting tag/EXISTS: tag names the sample with barcode 'x9',…`,
	)
}

func TestClassesMayComeFromTheData(t *testing.T) {
	expect(t, sampleWorkbook(t,
		"water ; tag ; string ; check=[DOES_NOT_EXIST] ; class==kind",
		"water ; kind ; string",
		"test ; tag ; string ; check=[EXISTS] ; class=raw|filtered",
		"test ; kind ; string ; create=[SAMPLE_CLASS('sample')]",
		"test ; extract ; string ; check=[DOES_NOT_EXIST] ; class==kindOfExtract",
		"test ; kindOfExtract ; string ; create=[kind + ' extract']",
		"retest ; tag ; string ; check=[EXISTS] ; class==kind",
		"retest ; kind ; string",
	),
		`water {"tag":"a","kind":"raw"} => accepted …`,
		`water {"tag":"a","kind":"filtered"} => accepted …`,
		`water {"tag":"b","kind":"raw"} => accepted …`,
		`water {"tag":"c"} => rejected tag/DOES_NOT_EXIST: …kind, which holds its class, is blank`,
		`test {"tag":"a"} => rejected tag/EXISTS: …in two classes: raw, …and filtered,…`,
		`test {"tag":"b","extract":"e"} => accepted {"tag":"b","kind":"raw",…`,
		`retest {"tag":"a","kind":"raw"} => accepted …`,
		`retest {"tag":"e","kind":"raw extract"} => accepted …`,
		`retest {"tag":"b","kind":"filtered"} => waiting …`,
		`lab {"tag":"b"} => accepted {"tag":["b"]} warning plot/DERIVE_FROM_SAMPLE_TREE: …of class field_in.tag…`,
	)
}

func TestSharedSamplesHaveTheParentsOfAllTheirMakers(t *testing.T) {
	rows := expect(t, sampleWorkbook(t,
		"pool ; from ; string ; check=[EXISTS]",
		"pool ; slide ; string ; check=[DOES_NOT_EXIST]",
		"pool ; vial ; string ; check=[DOES_NOT_EXIST] ; role=pooled|primary",
		"split ; from ; string ; check=[EXISTS]",
		"split ; main ; string ; check=[DOES_NOT_EXIST]",
		"split ; part ; string ; check=[MIGHT_EXIST]",
		"solo ; vial ; string ; check=[DOES_NOT_EXIST] ; class=pool_in.vial",
	),
		`pool {"from":"a","vial":"v","slide":"s"} => accepted …`,
		`split {"from":"a","main":"m","part":"p"} => accepted …`,
		`split {"from":"b","part":"p"} => accepted …`,
		`pool {"from":"b","vial":"V"} => accepted …`,
		`pool {"from":"b","vial":"w"} => rejected vial/DOES_NOT_EXIST: …(table solo)`,
		`solo {"vial":"w"} => accepted …`,
		`lab {"tag":"v"} => accepted {"plot":"HARV",…`,
		`lab {"tag":"p"} => accepted {"plot":"HARV",…`,
		`lab {"tag":"s"} => accepted {"plot":"HARV_1",…`,
		`field {"tag":"a","plot":"HARV_1"} => accepted …`,
		`field {"tag":"b","plot":"HARV_2"} => accepted …`,
	)
	var got string
	for _, row := range rows[:3] {
		for _, c := range row.Claims {
			got += fmt.Sprint(c.Tag, c.Parents, " ")
		}
	}
	const want = "s[{field_in.tag a}] v[{field_in.tag a}] m[{field_in.tag a}] p[{split_in.main m}] p[{field_in.tag b}] "
	if got != want {
		t.Errorf("parents\n got %s\nwant %s", got, want)
	}
}

func TestNothingSupportsItself(t *testing.T) {
	expect(t, sampleWorkbook(t, "step ; from ; string ; check=[EXISTS]", "step ; to ; string ; check=[MIGHT_EXIST]"),
		`step {"from":"a","to":"b"} => waiting …`,
		`step {"from":"b","to":"a"} => waiting …`,
		`step {"from":"c","to":"c"} => waiting …`,
	)
}

func TestAReferenceIsAwaitedButIsNoParent(t *testing.T) {
	rows := expect(t, sampleWorkbook(t,
		"run ; blank ; string ; check=[IF kind = 'wet', REFERENCE_SAMPLE_EXISTS('tag', 'field_in.tag')]",
		"run ; kind ; string",
		"run ; tag ; string ; check=[DOES_NOT_EXIST]",
	),
		`run {"blank":"a","kind":"wet","tag":"x"} => accepted …`,
		`run {"blank":"b","kind":"wet"} => waiting blank/REFERENCE_SAMPLE_EXISTS: …`,
		`run {"blank":"b","kind":"dry"} => accepted …`,
		`field {"tag":"a"} => accepted …`,
	)
	if c := rows[0].Claims[0]; c.Generation != 1 || c.Parents != nil {
		t.Errorf("got generation %d and parents %v", c.Generation, c.Parents)
	}
}

func TestASkippedScriptHidesNoMissingSample(t *testing.T) {
	expect(t, sampleWorkbook(t,
		"late ; day ; dateTime ; role=start ; "+derive,
		"late ; tag ; string ; check=[IF day > 2000-01-01, ASCII][EXISTS][REQUIRE]",
		"late ; plot ; string ; role=location ; "+derive,
		"late ; weighed ; dateTime ; create=[CONVERT_TO_UTC(namedLocation)]",
		"late ; n ; integer ; check=[GREATER_THAN(0)]",
	),
		`late {"tag":"x"} => waiting tag/EXISTS…`,
		`late {"tag":"x","n":0} => rejected tag/EXISTS: … n/GREATER_THAN…`,
		`late {"weighed":"2020-01-01"} => rejected tag/REQUIRE…`,
	)
}
