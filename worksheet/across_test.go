package worksheet_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/worksheet"
)

func rules(t *testing.T, lines ...string) *worksheet.Workbook {
	t.Helper()
	return load(t, files{"rules.csv": sheet(lines...)})
}

func TestPreviousGoesByStartThenPosition(t *testing.T) {
	expect(t, rules(t, "t ; day ; dateTime ; role=start", "t ; pit ; string", "t ; wgt ; integer ; check=[IF gain > 50, WARN('it has doubled')][LESS_THAN(200)]",
		"t ; gain ; integer ; create=[wgt - PREVIOUS(wgt, pit)]"),
		`t {"day":"2020-03-01","pit":"4a1b","wgt":140} => accepted {…"gain":100} warning wgt/WARN: it has doubled; wgt is 140; the previous row of pit 4a1b (record r2, 2020-01-01) has 40`,
		`t {"day":"2020-01-01","pit":"4A1B","wgt":40} => accepted {…"wgt":40}`,
		`t {"day":"2020-03-01","pit":"4A1B","wgt":250} => rejected wgt/LESS_THAN: wgt is 250; it must be less than 200; the previous row of pit 4A1B (record r1, 2020-03-01) has 140 warning…`,
		`t {"day":"2020-04-01","pit":"4A1B","wgt":150} => accepted {…"gain":-100}`, // A rejected row is still seen.
		`t {"pit":"4A1B","wgt":1} => accepted {"pit":"4A1B","wgt":1}`,
		`t {"day":"2020-02-01","wgt":2} => accepted {…"wgt":2}`,
		`t {"day":"2020-02-02","wgt":3} => accepted {…"wgt":3}`,
		`t {"day":"2020-05-01","pit":"4A1B","wgt":"heavy"} => rejected wgt/dataType: …`,
		`t {"day":"2020-06-01","pit":"4A1B","wgt":5} => rejected gain/PREVIOUS: wgt can't be worked out in another row (record r8, 2020-05-01); correct that row`,
	)
}

func TestNoDuplicateNamesTheEarlierRow(t *testing.T) {
	expect(t, rules(t, "t ; plot ; real", "t ; tag ; string ; check=[NO_DUPLICATE]", "t ; note ; string ; check=[IF = 'draft', SKIP][NO_DUPLICATE(plot, day)]", "t ; day ; dateTime"),
		`t {"plot":1,"day":"2020-01-01","tag":"é","note":"draft"} => skipped`,
		`t {"plot":1,"day":"2020-01-01","tag":"é"} => accepted …`,
		`t {"plot":"1.0","day":"2020-01-01T00:00Z"} => rejected note/NO_DUPLICATE: note is blank; an earlier row (record r2) already has plot 1, day 2020-01-01`,
		`t {"plot":1,"tag":"É"} => rejected tag/NO_DUPLICATE: tag is 'É'; an earlier row (record r2) already has it`,
		`t {"plot":1} => accepted …`,
	)
}

func TestGroupReadsThisTableOrAnother(t *testing.T) {
	workbook := rules(t, "cover ; plot ; string", "cover ; percent ; real ; check=[IF SUM(GROUP(percent, plot)) > 100, FAIL('the covers are over 100')]",
		"plots_in ; plot ; string", "plots_in ; covers ; real ; create=[GROUP('cover.percent', plot)] ; check=[REQUIRE]")
	expect(t, workbook,
		`plots {"plot":"a"} => accepted {"plot":"a","covers":[70,null,40]}`,
		`cover {"plot":"A","percent":70} => rejected percent/FAIL: the covers are over 100; in the other rows of plot A, percent is blank (record r3), 40 (record r4)`,
		`cover {"plot":"A"} => rejected …`,
		`cover {"plot":"a","percent":40} => rejected …`,
		`cover {"percent":101} => rejected percent/FAIL: the covers are over 100; there is no other row of plot blank`,
		`cover {"percent":100} => accepted …`,
		`plots {"plot":"b"} => rejected covers/REQUIRE: …; table cover has no row of plot b`,
		`plots {} => rejected covers/REQUIRE: …`,
		`cover {"plot":"c","percent":"x"} => rejected percent/dataType: percent is 'x'; it must be a number…`,
		`cover {"plot":"c","percent":1} => rejected percent/GROUP: percent can't be worked out in another row (record r9); correct that row`,
	)
}

func TestAGroupOverTheLimitFailsByName(t *testing.T) {
	workbook := rules(t, "t ; n ; integer", "t ; total ; integer ; create=[SUM(GROUP(n))]")
	records := slices.Repeat([]string{`t {"n":1}`}, 10_001)
	if got := verdict(settle(t, workbook, records[1:]...)[0]); got != `accepted {"n":1,"total":10000}` {
		t.Errorf("at the limit: %s", got)
	}
	if got := verdict(settle(t, workbook, records...)[0]); !like(got, "rejected total/GROUP: table t has more rows than the limit of 10,000…") {
		t.Errorf("over the limit: %s", got)
	}
}

func TestSampleValueTakesTheNearestMakers(t *testing.T) {
	expect(t, rules(t, "field ; id ; string ; check=[DOES_NOT_EXIST] ; class=core", "field ; fresh ; real",
		"split ; from ; string ; check=[EXISTS]", "split ; id ; string ; check=[DOES_NOT_EXIST] ; class=core", "split ; fresh ; real",
		"jar ; from ; string ; create=[SPLIT_BY('|')] ; check=[EXISTS]", "jar ; id ; string ; check=[DOES_NOT_EXIST]",
		"lab ; from ; string ; check=[EXISTS]", "lab ; dry ; real ; check=[LESS_THAN(SUM(SAMPLE_VALUE('core', 'fresh')))]"),
		`lab {"from":"j1","dry":7} => rejected dry/LESS_THAN: dry is 7; it must be less than 7; fresh is 3 for sample 'a1' (record r5), 4 for sample 'b' (record r4)`,
		`lab {"from":"a","dry":9} => accepted …`,
		`field {"id":"a","fresh":10} => accepted …`,
		`field {"id":"b","fresh":4} => accepted …`,
		`split {"from":"a","id":"a1","fresh":3} => accepted …`,
		`jar {"from":"a1|b","id":"j1"} => accepted …`,
		`lab {"from":"lost","dry":1} => waiting from/EXISTS: …`,
	)
}

func TestLintExplainsEachMisuseOfOtherRows(t *testing.T) {
	for want, lines := range map[string][]string{
		"PREVIOUS: the field total is not an own value: its create script depends on other rows": {"t ; total ; real ; create=[PREVIOUS(total) + 1]"},
		"NO_DUPLICATE: the key n is not an own value":                                            {"t ; n ; real ; create=[NO_DUPLICATE]"},
		"GROUP: the key day is not an own value: its create script depends on samples": {
			"t ; id ; string ; check=[EXISTS]", "t ; day ; dateTime ; create=[DERIVE_FROM_SAMPLE_TREE('c')] ; role=start", "t ; n ; real ; check=[COUNT(GROUP(n, day)) > 1]"},
		"PREVIOUS: rows are ordered by their start, and day is not an own value": {
			"t ; id ; string ; check=[EXISTS]", "t ; day ; dateTime ; create=[DERIVE_FROM_SAMPLE_TREE('c')] ; role=start", "t ; n ; real ; check=[GREATER_THAN(PREVIOUS(n))]"},
		"GROUP: the table has no field mas; did you mean mass?":       {"t ; mass ; real", "t ; n ; real ; create=[SUM(GROUP(mas))]"},
		"GROUP: there is no field plott; did you mean plot?":          {"t ; plot ; real", "t ; n ; real ; create=[SUM(GROUP(plot, plott))]"},
		"GROUP: the workbook has no table trap":                       {"traps ; m ; real", "t ; n ; real ; create=[SUM(GROUP('trap.m'))]"},
		"GROUP: table u has no field k, and a key must":               {"u ; m ; real", "t ; k ; real", "t ; n ; real ; create=[SUM(GROUP('u.m', k))]"},
		"GROUP: the key k is real here and string in table u":         {"u ; k ; string", "t ; k ; real", "t ; n ; real ; create=[COUNT(GROUP('u.k', k))]"},
		"PREVIOUS: it reads only its own table":                       {"u ; m ; real", "t ; n ; real ; create=[PREVIOUS('u.m')]"},
		"this SKIP depends on other rows":                             {"t ; m ; real", "t ; n ; real ; create=[PREVIOUS(m)]", "t ; o ; real ; check=[IF n = m, SKIP]"},
		"a key must come from the row alone":                          {"t ; m ; real", "t ; n ; real ; create=[PREVIOUS(m)] ; role=key"},
		"SAMPLE_VALUE: no field of the table has EXISTS":              {"u ; id ; string ; check=[DOES_NOT_EXIST] ; class=c", "t ; n ; string ; create=[SAMPLE_VALUE('c', 'id')]"},
		"SAMPLE_VALUE: table u, which makes samples of class c, has":  {"u ; id ; string ; check=[DOES_NOT_EXIST] ; class=c", "t ; id ; string ; check=[EXISTS]", "t ; n ; real ; create=[SAMPLE_VALUE('c', 'm')]"},
		"SAMPLE_VALUE: its class and field must be written in quotes": {"t ; id ; string ; check=[EXISTS]", "t ; n ; real ; create=[SAMPLE_VALUE('c', id)]"},
	} {
		workbook, findings, _ := worksheet.Load(files{"rules.csv": sheet(lines...)}.fs())
		if workbook != nil || !slices.ContainsFunc(findings, func(f worksheet.Finding) bool { return strings.HasPrefix(f.Message, want) }) {
			t.Errorf("%q\n got %v\nwant %s", lines, findings, want)
		}
	}
}

// The oracle here knows nothing of listings: it searches all the rows for each answer.
func TestRulesAcrossRowsAgreeWithASearch(t *testing.T) {
	workbook := rules(t, "t ; day ; dateTime ; role=start", "t ; k ; string", "t ; n ; integer", "t ; previous ; integer ; create=[PREVIOUS(n, k)]",
		"t ; total ; integer ; create=[SUM(GROUP(n, k))]", "t ; first ; string ; create=['no'][IF NO_DUPLICATE(k, day), 'yes']")
	type row struct {
		day, n int
		k      string
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		rows, records := make([]row, 1+random.IntN(12)), []string{}
		for i := range rows {
			rows[i] = row{10 + random.IntN(3), i, []string{"a", "A", "b", ""}[random.IntN(4)]}
			records = append(records, fmt.Sprintf(`t {"day":"2020-01-%d","k":%q,"n":%d}`, rows[i].day, rows[i].k, i))
		}
		for i, got := range settle(t, workbook, records...) {
			own, previous, total, first := rows[i], "", 0, "yes"
			inOrder := slices.SortedStableFunc(slices.Values(rows), func(a, b row) int { return cmp.Compare(a.day, b.day) })
			for _, other := range inOrder {
				if other != own && (own.k == "" || !strings.EqualFold(other.k, own.k)) {
					continue
				}
				total += other.n
				if other.day < own.day || other.day == own.day && other.n < i {
					previous = fmt.Sprintf(`"previous":%d,`, other.n)
				}
				if other.day == own.day && other.n < i {
					first = "no"
				}
			}
			if want := fmt.Sprintf(`accepted {…"n":%d,%s"total":%d,"first":%q}`, i, previous, total, first); !like(verdict(got), want) {
				t.Fatalf("%q: row %d is %s, want %s", records, i, verdict(got), want)
			}
		}
	}
}
