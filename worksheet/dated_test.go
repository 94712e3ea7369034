package worksheet_test

import (
	"fmt"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

const startsOnDay = "t ; day ; dateTime ; role=start"

func TestTheStartChoosesTheRowInForce(t *testing.T) {
	workbook := load(t, files{"w.csv": sheet(
		"t ; n ; real ; create=[@ * 10] ; check=[REQUIRE] ; from=2019-01-01",
		startsOnDay,
		"t ; n ; real ; check=[LESS_THAN(5)] ; from=2010-01-01 ; until=2015-01-01T12:00-07:00",
		"t ; twice ; real ; create=[n * 2]",
		"ended ; day ; date ; role=end",
		"ended ; n ; real ; check=[REQUIRE] ; from=1 Jan 2019",
	)})
	expect(t, workbook,
		`t {"day":"2009-12-31T23:59:59","n":7} => accepted {"n":7,…,"twice":14}`,
		`t {"day":"2009-12-31","n":"x"} => rejected n/dataType: …`,
		`t {"day":"2010-01-01","n":7} => rejected n/LESS_THAN: n is 7; it must be less than 5`,
		`t {"day":"2015-01-01T18:59Z","n":7} => rejected n/LESS_THAN: …`,
		`t {"day":"2015-01-01T19:00Z","n":7} => accepted {"n":7,…`,
		`t {"day":"2018-12-31"} => accepted …`,
		`t {"day":"2019-01-01"} => rejected n/REQUIRE: …`,
		`t {"day":"2019-01-01","n":7} => accepted {"n":70,…,"twice":140}`,
		`t {"n":7} => accepted {"n":70,"twice":140}`,
		`t {"day":"soon"} => rejected day/dataType: …`,
		`ended {"day":"2018-12-31"} => accepted …`,
		`ended {"day":"2019-01-01"} => rejected n/REQUIRE: …`,
	)
	if failures := settle(t, workbook, `t {"day":"soon"}`)[0].Outcome.Failures; len(failures) != 1 {
		t.Errorf("a dated script ran without a start: %v", failures)
	}
}

func TestADatedFieldKeepsItsSampleFunction(t *testing.T) {
	workbook := load(t, files{"w.csv": sheet(
		startsOnDay,
		"t ; tag ; string ; check=[MATCH_REGULAR_EXPRESSION('C.*')][DOES_NOT_EXIST] ; class=core ; from=2019-01-01",
		"lab ; tag ; string ; create=[UPPER] ; check=[EXISTS] ; until=2019-01-01",
		"lab ; tag ; string ; create=[UPPER] ; check=[REQUIRE][EXISTS] ; from=2019-01-01",
		"lab ; day ; dateTime ; create=[DERIVE_FROM_SAMPLE_TREE('core')] ; role=start",
		"lab ; mass ; real ; check=[REQUIRE] ; from=2019-01-01",
	)})
	expect(t, workbook,
		`t {"day":"2015-01-01","tag":"X1"} => accepted …`,
		`t {"day":"2015-01-02","tag":"X1"} => rejected tag/DOES_NOT_EXIST: …`,
		`t {"day":"2020-01-01","tag":"X2"} => rejected tag/MATCH_REGULAR_EXPRESSION: …`,
		`t {"day":"2020-01-01","tag":"C1"} => accepted …`,
		`lab {"tag":"x1"} => accepted …`,
		`lab {"tag":"c1"} => rejected mass/REQUIRE: …`,
		`lab {"tag":"c9"} => waiting tag/EXISTS: …`,
		`lab {"mass":1} => rejected tag/REQUIRE: …`,
	)
}

func TestRulesAcrossRowsWorkInDatedScripts(t *testing.T) {
	expect(t, load(t, files{"w.csv": sheet(
		startsOnDay, "t ; plot ; string", "t ; n ; real",
		"t ; x ; real ; create=[SUM(GROUP(n, plot))] ; until=2019-01-01",
		"t ; x ; real ; create=[PREVIOUS(n, plot)] ; check=[NO_DUPLICATE(plot, day)] ; from=2019-01-01",
	)}),
		`t {"day":"2018-01-01","plot":"A","n":1} => accepted …"x":7}`,
		`t {"day":"2019-01-01","plot":"A","n":2} => accepted …"x":1}`,
		`t {"day":"2019-01-01","plot":"A","n":4} => rejected x/NO_DUPLICATE: …`,
	)
}

func TestOnePeriodMayReadItsCellAsText(t *testing.T) {
	sheet := find(t, load(t, files{"w.csv": sheet(
		startsOnDay,
		"t ; n ; real ; create=[IF CELL = 'trace', 0.001] ; until=2015-01-01",
		"t ; n ; real ; create=[n + 1] ; from=2019-01-01",
	)}), "t")
	for data, want := range map[string]string{
		`{"day":"2010-01-01","n":"trace"}`: `accepted …"n":0.001}`,
		`{"day":"2010-01-01","n":"1,5"}`:   `accepted …"n":1.5}`,
		`{"day":"2010-01-01","n":"1.234"}`: `accepted …"n":1234}`,
		`{"day":"2010-01-01","n":1.234}`:   `accepted …"n":1.234}`,
		`{"day":"2016-01-01","n":"1,5"}`:   `accepted …"n":1.5}`,
		`{"day":"2016-01-01","n":"trace"}`: `rejected n/dataType: …`,
		`{"day":"2020-01-01","n":"1,5"}`:   `accepted …"n":2.5}`,
		`{"day":"2020-01-01","n":1.234}`:   `accepted …"n":2.234}`,
		`{"day":"2020-01-01","n":"trace"}`: `rejected n/dataType: …`,
	} {
		rows := sheet.Rows(worksheet.Input{ID: "1", Data: []byte(data), DecimalMark: tabular.DecimalComma})
		if mustSettle(t, rows, nil); !like(verdict(rows[0]), want) {
			t.Errorf("%s: got %s, want %s", data, verdict(rows[0]), want)
		}
	}
}

const (
	datedCodes = `name,code,label,validFrom,validUntil
state,OK,Fine,,
state,DMG,Damaged,,2018-03-30
state,DMG,Damaged,2022-01-01,2023-01-01
state,NEW,New,2020-01-01,NA
old,a,,,
`
	datedPlaces = `name,type,parent,timeZone,validFrom,validUntil
HARV,SITE,,America/New_York,,
P1,plot,HARV,,,2019-01-01
P1,tower,HARV,,2019-01-01,
P2,plot,HARV,,2020-01-01,
`
)

func TestCodesAndLocationsAreValidInTheirPeriods(t *testing.T) {
	workbook := load(t, files{"reference/lovs.csv": datedCodes, "reference/locations.csv": datedPlaces, "w.csv": sheet(
		"t ; plot ; string ; create=[NAMED_LOCATION_TYPE('plot')] ; role=location|key",
		"t ; day ; dateTime ; create=[CONVERT_TO_UTC(plot)] ; role=start",
		"t ; made ; string ; create=[SPLIT_BY('|')][LOV] ; list=state",
		"t ; checked ; string ; check=[LOV] ; list=state",
		"t ; named ; string ; create=[CODE_NAME('state')]",
		"t ; asked ; string ; create=[IF LOV, 'yes'] ; list=state",
		"t ; listed ; string ; check=[LOV] ; list=old ; until=2019-01-01",
		"t ; listed ; string ; check=[LOV] ; list=state ; from=2019-01-01",
		"codes ; day ; date ; role=start",
		"codes ; all ; string ; create=[CODES('state')]",
	)})
	expect(t, workbook,
		`t {"plot":"P1","day":"2018-03-29","made":"DMG|OK","checked":"DMG","named":"damaged","listed":"a"} => accepted …`,
		`t {"plot":"P1","day":"2018-03-30","checked":"DMG"} => rejected checked/LOV: checked is 'DMG'; `+
			`that is valid only until 2018-03-30 and from 2022-01-01 until 2023-01-01, and day is 2018-03-30 12:00 EDT`,
		`t {"plot":"P1","day":"2018-03-30","made":"OK|DMG"} => rejected made/LOV: made includes 'DMG'; that is valid only until …`,
		`t {"plot":"P1","day":"2018-03-30","named":"new"} => rejected named/CODE_NAME: …valid only from 2020-01-01…`,
		`t {"plot":"P1","day":"2018-03-30","asked":"DMG"} => accepted …"asked":"yes"}`,
		`t {"plot":"P2","day":"2022-06-01","made":"DMG|NEW","listed":"NEW"} => accepted …`,
		`t {"plot":"P2","day":"2022-06-01","listed":"a"} => rejected listed/LOV: …`,
		`t {"plot":"P2","made":"DMG","checked":"NEW"} => accepted …`,
		`t {"plot":"P1","day":"2019-06-01"} => rejected plot/NAMED_LOCATION_TYPE: plot is 'P1'; that is valid only until 2019-01-01, and day is …`,
		`t {"plot":"P2","day":"2019-06-01"} => rejected plot/NAMED_LOCATION_TYPE: …valid only from 2020-01-01…`,
		`t {"plot":"HARV","day":"2019-06-01"} => rejected plot/NAMED_LOCATION_TYPE: …not 'SITE'`,
		`codes {"day":"2021-01-01"} => accepted …"all":["OK","NEW"]}`,
	)
	if got := fmt.Sprint(find(t, workbook, "t").Fields()[6].Codes); got != "[OK DMG NEW a]" {
		t.Errorf("the codes of all periods are %s", got)
	}
}

func TestLintExplainsEachMisuseOfDates(t *testing.T) {
	const n = "t ; n ; real ; "
	for _, c := range []struct {
		rows         []string
		lovs, places string
		want         string
	}{
		{rows: []string{startsOnDay, n + "until=2020-01-01", n + "from=2019-01-01"}, want: "w.csv:4:1: error: t.n: this row is valid from 2019-01-01, which overlaps the field's row at w.csv:3, valid until 2020-01-01; …"},
		{rows: []string{startsOnDay, "t ; n ; real", n + "from=2019-01-01"}, want: "w.csv:4:1: error: …valid at all times; …"},
		{rows: []string{startsOnDay, n + "from=2019"}, want: "w.csv:3:1: error: t.n: validFrom is '2019', which can't be read as a date; …"},
		{rows: []string{startsOnDay, n + "until=01/02/2019"}, want: "w.csv:3:1: error: t.n: validUntil is …"},
		{rows: []string{startsOnDay, n + "from=2019-01-01 ; until=2019-01-01"}, want: "w.csv:3:1: error: t.n: validUntil is not after validFrom…"},
		{rows: []string{startsOnDay, n + "until=2019-01-01", "t ; n ; integer ; from=2019-01-01"}, want: "w.csv:4:1: error: t.n: the field has another dataType at w.csv:3; …"},
		{rows: []string{n + "from=2019-01-01"}, want: "w.csv:2:1: error: t.n: the field is dated, but no field of the table has the role start or end…"},
		{rows: []string{startsOnDay + " ; create=[@ + 1hr] ; from=2019-01-01"}, want: "w.csv:2:1: error: t.day: the start can't be dated: …"},
		{rows: []string{startsOnDay + " ; create=[@ + 1hr * n]", n + "check=[REQUIRE] ; from=2019-01-01"}, want: "w.csv:3:1: error: t.n: the start, day, is made from this field, …"},
		{rows: []string{startsOnDay, n + "role=key ; from=2019-01-01"}, want: "w.csv:3:1: error: t.n: the key can't be dated: …"},
		{rows: []string{startsOnDay, n + "from=2019-01-01", "t ; id ; string ; create=[n] ; role=key"}, want: "w.csv:3:1: error: t.n: the key, id, is made from this field, …"},
		{
			rows: []string{startsOnDay, "t ; s ; string ; check=[REQUIRE] ; from=2019-01-01", "t ; s ; string ; check=[DOES_NOT_EXIST] ; until=2019-01-01"},
			want: "w.csv:3:1: error: t.s: the field has DOES_NOT_EXIST until 2019-01-01, and here it has none; …",
		},
		{rows: []string{startsOnDay, n + "check=[REQUIRE][GRATER_THAN(0)] ; from=2019-01-01", n + "check=[REQUIRE] ; until=2019-01-01"}, want: "w.csv:3:11: error: t.n: unknown function GRATER_THAN…"},
		{rows: []string{startsOnDay, n + "check=[REQUIRE] ; from=2019-01-01", n + "check=[REQUIRE ; until=2019-01-01"}, want: "w.csv:4:…: error: t.n: …"},
		{
			rows: []string{startsOnDay, n + "check=[REQUIRE] ; until=2015-01-01", n + "check=[@ > PREVIOUS(m)] ; from=2015-01-01 ; until=2019-01-01", n + "from=2019-01-01"},
			want: "w.csv:4:6: error: t.n: PREVIOUS: the table has no field m…",
		},
		{rows: []string{"t ; s ; string ; check=[LOV] ; list=state"}, lovs: datedCodes, want: "w.csv:2:1: warning: t.s: the list has dated codes, but …"},
		{rows: []string{"t ; s ; string ; check=[NAMED_LOCATION_TYPE('plot')]"}, places: datedPlaces, want: "w.csv:2: warning: t.s: some locations are dated, but …"},
		{lovs: datedCodes + "state,NEW,New,2021-01-01,\n", want: "reference/lovs.csv:7: error: code NEW of list state is valid from 2021-01-01, which overlaps its row on line 5…"},
		{lovs: datedCodes + "state,NEW,Newt,,2010-01-01\n", want: "reference/lovs.csv:7: warning: code NEW of list state has another label on line 5…"},
		{lovs: datedCodes + "state,X,,soon,\n", want: "reference/lovs.csv:7:1: error: validFrom is 'soon'…"},
		{lovs: "name,code,valid_to\nstate,OK,2019-01-01\n", want: "reference/lovs.csv:1: error: column valid_to is ignored, so its dates would do nothing; did you mean validUntil?"},
		{places: datedPlaces + "HARV,SITE,,America/New_York,2019-01-01,\n", want: "reference/locations.csv:6: error: location HARV is valid from 2019-01-01, which overlaps its row on line 2, valid at all times"},
		{places: datedPlaces + "P2,plot,HARV,UTC,,2020-01-01\n", want: "reference/locations.csv:6: error: location P2 has another parent or timeZone on line 5; …"},
	} {
		if c.rows == nil {
			c.rows = []string{startsOnDay}
		}
		f := files{"w.csv": sheet(c.rows...)}
		for name, content := range map[string]string{"reference/lovs.csv": c.lovs, "reference/locations.csv": c.places} {
			if content != "" {
				f[name] = content
			}
		}
		_, findings, err := worksheet.Load(f.fs())
		if err != nil || len(findings) != 1 || !like(findings[0].String(), c.want) {
			t.Errorf("%q\n got %v %v\nwant %s", c.rows, findings, err, c.want)
		}
	}
}

// Whether a row is skipped must be known before its sample is, in a table whose rows others read.
func TestLintRefusesASkipThatWaitsForADerivedStart(t *testing.T) {
	for _, field := range []string{"check=[IF = 'OK', SKIP] ; from=2019-01-01", "check=[LOV][IF = 'OK', SKIP] ; list=state"} {
		_, findings, _ := worksheet.Load(files{"reference/lovs.csv": datedCodes, "w.csv": sheet(
			"t ; tag ; string ; check=[DOES_NOT_EXIST] ; class=core",
			"lab ; tag ; string ; check=[EXISTS][NO_DUPLICATE]",
			"lab ; day ; dateTime ; create=[DERIVE_FROM_SAMPLE_TREE('core')] ; role=start",
			"lab ; s ; string ; "+field,
		)}.fs())
		if len(findings) != 1 || !like(findings[0].String(), "w.csv:5:…: error: lab.s: this SKIP depends on samples…") {
			t.Errorf("%s: %v", field, findings)
		}
	}
}

func TestAnExplanationTellsThePeriodInForce(t *testing.T) {
	sheet := find(t, load(t, files{"w.csv": `productID,table,field,type,check,role,validFrom,validUntil,description,qualifierOf
P,t,day,date,,start,,,,
P,t,n,real,[REQUIRE],,2019-01-01,,grams,
P,t,n,real,[LESS_THAN(5)],,,2015-01-01,roughly,
P,t,sign,text,,,,,,n
`}), "t")
	for day, want := range map[string]string{
		"2010-01-01": "until 2015-01-01 (w.csv:4); roughly; [LESS_THAN(5)]",
		"2016-01-01": "none; the field has rules only until 2015-01-01 and from 2019-01-01; ; ",
		"2020-01-01": "from 2019-01-01 (w.csv:3); grams; [REQUIRE]",
		"":           "from 2019-01-01 (w.csv:3), the newest, since day is blank; grams; [REQUIRE]",
		"soon":       "not known, since day has no value; ; ",
	} {
		rows := sheet.Rows(worksheet.Input{ID: "1", Data: fmt.Appendf(nil, `{"day":%q,"n":"<7"}`, day)})
		rows[0].Explain = true
		mustSettle(t, rows, nil)
		field, blocks := rows[0].Explanation[1], ""
		for _, step := range field.Check {
			blocks += step.Block
		}
		if got := strings.Join([]string{field.Period, field.Description, blocks}, "; "); got != want {
			t.Errorf("%s: got %s, want %s", day, got, want)
		}
		if sign := rows[0].Explanation[2]; sign.IsIdle() {
			t.Errorf("a qualifier with no column would be left out: %+v", sign)
		}
		if start, err := time.Parse("2006-01-02 15", day+" 12"); !rows[0].When.Equal(start) {
			t.Errorf("%s: the %s row is dated %v (%v)", day, rows[0].Outcome.Status, rows[0].When, err)
		}
	}
}

func TestPublishedNotesUnderTheHeadersOfDatesStayNotes(t *testing.T) {
	plain := sheet(startsOnDay, "t ; s ; string ; check=[REQUIRE][LOV] ; list=l", "t ; p ; string ; check=[NAMED_LOCATION_TYPE('plot')]")
	undated := files{"w.csv": plain, "reference/lovs.csv": "name,code\nl,a\n", "reference/locations.csv": "name,type\nP,plot\n"}
	for name, content := range map[string]string{
		"w.csv":                   strings.Replace(plain, `"l","","","","","","","",""`, `"l","","","","","","","","2010-01-01"`, 1),
		"reference/lovs.csv":      "name,code,validUntil\nl,a,2010-01-01\n",
		"reference/locations.csv": "name,type,validUntil\nP,plot,2010-01-01\n",
	} {
		f := maps.Clone(undated)
		f[name] = content
		old, current := publishedByFirstRelease(t, f), load(t, f)
		verdicts := func(w *worksheet.Workbook) string {
			rows := settle(t, w, `t {"day":"2020-01-01","s":"a","p":"P"}`, `t {"day":"2020-01-01"}`)
			return fmt.Sprint(rows[0].Outcome.Status, " ", rows[1].Outcome.Status)
		}
		if verdicts(old) != "accepted rejected" || verdicts(current) == verdicts(old) || old.Hash() == current.Hash() {
			t.Errorf("%s: published it gives %s, and today %s", name, verdicts(old), verdicts(current))
		}
	}
}
