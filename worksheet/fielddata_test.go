package worksheet_test

import "testing"

func TestLocalTimes(t *testing.T) {
	workbook := load(t, files{
		"reference/locations.csv": places + "LOGGER,PLOT,HARV,-05:00\nDELHI,SITE,,UTC+5:30\n",
		"w.csv":                   sheet("t ; site ; string ; role=location", "t ; at ; dateTime ; create=[CONVERT_TO_UTC(namedLocation)]"),
	})
	expect(t, workbook,
		`t {"site":"HARV","at":"2024-03-10 02:30"} => accepted {…"2024-03-10T07:30:00Z"} warning at/CONVERT_TO_UTC: …skipped…03:30-04:00…`,
		`t {"site":"HARV","at":"2024-11-03 01:30"} => accepted {…"2024-11-03T05:30:00Z"} warning at/CONVERT_TO_UTC: …twice…01:30-04:00…`,
		`t {"site":"HARV","at":"2024-11-03 02:00"} => accepted {…"2024-11-03T07:00:00Z"}`,
		`t {"site":"HARV","at":"2024-11-03T01:30-05:00"} => accepted {…"2024-11-03T06:30:00Z"}`,
		`t {"site":"LOGGER","at":"2024-07-01 02:30"} => accepted {…"2024-07-01T07:30:00Z"}`,
		`t {"site":"DELHI","at":"2024-07-01 12:00"} => accepted {…"2024-07-01T06:30:00Z"}`,
	)
}

func TestTypedValuesThatAreThrownAway(t *testing.T) {
	workbook := load(t, files{"reference/taxa.csv": "code,name\nAC,Acer\n", "w.csv": sheet(
		"t ; a ; real", "t ; twice ; real ; create=[IF a > 0, a * 2]", "t ; kept ; real ; create=[ROUND(1)]",
		"t ; taxon ; string ; create=[DICT('taxa', 'code', 'name')]", "t ; n ; real ; create=[IF = -1, VOID]",
	)})
	expect(t, workbook,
		`t {"a":2,"twice":5} => accepted {"a":2,"twice":4} warning twice/create: twice was typed as '5', but its create script gives 4 instead`,
		`t {"a":2,"twice":"4.0","kept":1.26,"taxon":"AC","n":-1} => accepted {"a":2,"twice":4,"kept":1.3,"taxon":"Acer"}`,
		`t {"a":2,"twice":"NA"} => accepted {"a":2,"twice":4}`,
		`t {"twice":5} => accepted {"twice":5}`,
		`t {"taxon":"XX"} => accepted {} warning taxon/create: …leaves it blank`,
	)
}

const plotPolygons = `{"type":"FeatureCollection","features":[
{"type":"Feature","properties":{"plot":"A"},"geometry":{"type":"Polygon","coordinates":[[[-72,42],[-71,42],[-71,43],[-72,43],[-72,42]]]}},
{"type":"Feature","properties":{"plot":7},"geometry":{"type":"Polygon","coordinates":[[[10,50],[11,50],[11,51],[10,50]]]}}]}`

func TestPolygons(t *testing.T) {
	f := files{"reference/plots.geojson": plotPolygons, "w.csv": sheet(
		"t ; plot ; string", "t ; lon ; real", "t ; lat ; real ; check=[IN_POLYGON(lat, lon, 'plots', 'plot', plot)]")}
	expect(t, publishedByFirstRelease(t, f),
		`t {"plot":"A","lat":42.5,"lon":-71.5} => accepted …`,
		`t {"plot":"7","lat":42.5,"lon":-71.5} => rejected lat/condition: …`,
		`t {"plot":"B","lat":42.5,"lon":-71.5} => rejected lat/IN_POLYGON: …no polygon whose plot is 'B'`,
		`t {"plot":"A","lat":142.5,"lon":-71.5} => rejected lat/IN_POLYGON: …from -90 to 90`,
		`t {"plot":"A","lat":42.5} => accepted …`,
	)
	plain := sheet("t ; a ; real")
	if load(t, files{"w.csv": plain}).Hash() != load(t, files{"w.csv": plain, "reference/map.geojson": "{"}).Hash() {
		t.Error("a map that no script uses changed the hash")
	}
}

func TestOwnNamesComeBeforeLaterFunctions(t *testing.T) {
	workbook := load(t, files{
		"functions.nicl": "BETWEEN(x, a) <- x * a\nFAR <- DISTANCE > 5\n",
		"w.csv":          sheet("t ; DISTANCE ; real", "t ; n ; real ; create=[IF FAR, BETWEEN(DISTANCE, 2)]"),
	})
	expect(t, workbook, `t {"DISTANCE":6} => accepted {"DISTANCE":6,"n":12}`)
}

func TestMainSamples(t *testing.T) {
	workbook := load(t, files{"w.csv": sheet(
		"core ; id ; string ; check=[DOES_NOT_EXIST]",
		"lab ; core ; string ; check=[EXISTS]", "lab ; site ; string ; role=location",
		"lab ; blank ; string ; check=[DOES_NOT_EXIST]", "lab ; batch ; string ; check=[MIGHT_EXIST] ; role=primary",
		"result ; id ; string ; check=[EXISTS]", "result ; class ; string ; create=[SAMPLE_CLASS('sample')]",
		"result ; site ; string ; create=[DERIVE_FROM_SAMPLE_TREE('lab_in.batch')] ; role=location",
	)})
	expect(t, workbook,
		`core {"id":"C"} => accepted …`,
		`lab {"site":"HARV","batch":"B1","blank":"B1-A"} => accepted …`,
		`result {"id":"B1-A"} => accepted {"id":"B1-A","class":"lab_in.blank","site":"HARV"}`,
		`lab {"core":"C","site":"BART","batch":"B2","blank":"b2"} => accepted …`,
		`result {"id":"B2"} => accepted {"id":"B2","class":"lab_in.batch","site":"BART"}`,
		`core {"id":"D"} => accepted …`,
		`lab {"batch":"D"} => accepted …`,
		`result {"id":"D"} => rejected id/EXISTS: …`,
	)
}
