package worksheet_test

import (
	"strings"
	"testing"

	"github.com/niclstream/niclstream/worksheet"
)

// These tests run the library's functions that need a workbook, or a register's type.

func TestLibraryReadsReferenceData(t *testing.T) {
	workbook := load(t, files{
		"w.csv": sheet(
			"t ; state ; string ; create=[CODE_NAME('state')] ; list=state ; check=[LOV]",
			"t ; words ; string ; create=[CODE_LABEL(state, 'state')]",
			"t ; rank ; integer ; create=[POSITION_OF(CODES('state'), state)]",
			"t ; names ; string ; create=[DICT_ROWS('taxa', 'code')][MAP(GET('name'))]",
		),
		"reference/lovs.csv": "name,code,label\nstate,OK,Intact\nstate,DMG,Damaged\n",
		"reference/taxa.csv": "code,name\nACRU,red maple\nQURU,red oak\nACRU,swamp maple\n",
	})
	expect(t, workbook,
		`t {"state":"damaged","names":"ACRU"} => accepted {"state":"DMG","words":"Damaged","rank":2,"names":["red maple","swamp maple"]}`,
		`t {} => accepted {}`,
		`t {"state":"lost"} => rejected state/CODE_NAME…`)
}

func TestLibraryReadsFieldsByName(t *testing.T) {
	workbook := load(t, files{"w.csv": "productID,table,fieldName,dataType,description,parserToCreate\n" +
		"P,t,total,real,,[FIELD_NAMES][FILTER(STARTS_WITH('depth'))][MAP(FIELD)][SUM]\n" +
		"P,t,depth1,real,Top of the core,[* 2]\n" +
		"P,t,depth2,integer,,\n" +
		"P,t,about,string,,FIELD_LABEL('depth1') + ': ' + FIELD_TYPE('depth2')\n"})
	expect(t, workbook,
		`t {"depth1":"1.5","depth2":"4"} => accepted {"total":7,"depth1":3,"depth2":4,"about":"Top of the core: integer"}`,
		`t {"depth1":"deep"} => rejected depth1/dataType…`)
}

func TestRandomValuesFollowTheRecord(t *testing.T) {
	workbook := load(t, files{"w.csv": sheet("t ; note ; string", "t ; a ; string ; create=RANDOM_TEXT(20, 20)", "t ; b ; string ; create=RANDOM_TEXT(20, 20) ; check=[!= a]")})
	first, edited := settle(t, workbook, `t {}`, `t {}`), settle(t, workbook, `t {"note":"edited"}`)
	drawn, ok := strings.CutPrefix(verdict(first[0]), "accepted {")
	if !ok || !strings.HasSuffix(verdict(edited[0]), drawn) || verdict(first[1]) == verdict(first[0]) {
		t.Errorf("a record draws %s, after an edit %s, and another record %s", verdict(first[0]), verdict(edited[0]), verdict(first[1]))
	}
}

func TestParsedAndShiftedDatesStayLocal(t *testing.T) {
	workbook := load(t, files{"reference/locations.csv": places, "w.csv": sheet(
		"t ; typed ; string",
		"t ; next ; dateTime ; create=[typed][PARSE_DATE('d.M.yyyy')][DATE_ADD(1, 'day')][CONVERT_TO_UTC('HARV')]",
	)})
	expect(t, workbook, `t {"typed":"13.3.2021"} => accepted {"typed":"13.3.2021","next":"2021-03-14T16:00:00Z"}`)
}

func TestOnlyListResultsMakeListFields(t *testing.T) {
	for script, want := range map[string]bool{
		"[SPLIT_BY('|')][GET(2)]": false, "[SPLIT_BY('|')][JOIN('-')]": false, "[SPLIT_BY('|')][FIRST]": false, "[SPLIT_BY('|')][MEDIAN]": false,
		"[TRY(NUM, 0)]": false, "[IIF(= 'a', @, 'b')]": false, "[LEFT(2)]": false, "[REPLACE('a', 'b')]": false, "[NVL('a')]": false,
		"[MANDATORY('Fill it in')]": false, "[PARSE_JSON][GET_PATH('a.b')]": false,
		"[SPLIT_BY('|')][LEFT(2)]": true, "[SPLIT_BY('|')][WITHOUT('a')]": true, "[CHUNK(2)]": true, "[PARSE_JSON]": true, "[TRY(SPLIT_BY('|'), 0)]": true,
	} {
		if got := load(t, files{"w.csv": sheet("t ; a ; string ; create=" + script)}).Worksheets()[0].Fields()[0].List; got != want {
			t.Errorf("%s: List is %t, want %t", script, got, want)
		}
	}
}

func TestLintCatchesRoundWithoutPlaces(t *testing.T) {
	_, findings, err := worksheet.Load(files{"w.csv": sheet("t ; mass ; real", "t ; whole ; real ; create=ROUND(mass)")}.fs())
	if err != nil || len(findings) != 1 || !strings.Contains(findings[0].Message, "write ROUND(mass, 0)") {
		t.Errorf("got %v, %v", findings, err)
	}
}
