package worksheet_test

import (
	"strings"
	"testing"

	"github.com/niclstream/niclstream/worksheet"
)

func expectFindings(t *testing.T, findings []worksheet.Finding, want ...string) {
	t.Helper()
	ok := len(findings) == len(want)
	var got []string
	for i, f := range findings {
		got = append(got, f.String())
		ok = ok && like(got[i], want[i])
	}
	if !ok {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func lint(t *testing.T, f files, want ...string) {
	t.Helper()
	workbook, findings, err := worksheet.Load(f.fs())
	if err != nil {
		t.Fatal(err)
	}
	expectFindings(t, findings, want...)
	if refused := strings.Contains(strings.Join(want, ""), "error: "); refused != (workbook == nil) {
		t.Errorf("the workbook is %v", workbook)
	}
}

// TestFindingsOfFields has each field's finding after its =>.
func TestFindingsOfFields(t *testing.T) {
	for name, lines := range map[string][]string{
		"scripts": {
			"t ; a ; real ; check=[REQUIRE][GRATER_THAN(1)] => :11: error: t.a: …GREATER_THAN…",
			"t ; b ; string ; create=[LOV] ; list=none => …error: t.b: …none…",
			"t ; c ; string ; list=none => …warning: t.c: …nothing checks its list",
		},
		"types": {"t ; a ; reel => :1: error: t.a: …real…", "t ; b ;  => : error: t.b: the field has no dataType"},
		"lists": {
			"t ; a ; real ; create=[SPLIT_BY('|')] => :2: warning: t.a: the cell is read as real before it is split…",
			"t ; b ; string", "t ; c ; real ; create=[b][SPLIT_BY('|')]",
		},
		"repeats": {
			"t ; a ; real", "t ; a ; real => : warning: t.a: …w.csv:2, in the same way",
			"t ; a ; string => :1: error: t.a: …w.csv:2, with another dataType",
		},
		"roles": {
			"t ; a ; dateTime ; role=start|ned => :7: error: t.a: unknown role ned; did you mean end?",
			"t ; b ; dateTime ; role=start => …error: t.b: only one field may have role start, and a has it",
			"t ; c ; string ; role=end => …error: t.c: …must have dataType dateTime, not string",
			"t ; d ; string ; role=pooled => …error: t.d: role pooled is for a field that makes a sample…",
		},
		"keys": {
			"t ; a ; string ; role=key ; create=[b] => …error: t.a: …depends on CREATE_UID",
			"t ; b ; string ; create=[CREATE_UID]",
			"t ; c ; dateTime ; role=key ; create=[NOW] => …error: t.c: …the time of receipt",
			"t ; d ; string ; role=key ; create=[SITE] => …error: t.d: …SITE…",
			"t ; e ; string ; role=key|location",
		},
		"headers": {"t ; a ; real", "t ; b ; real ; header=x|A => :3: error: t.b: the header A already names another field"},
		"samples": {
			"t ; tag ; string ; check=[DOES_NOT_EXIST] ; class=a|b => :2: error: t.tag: a field that makes a sample has one class…",
			"t ; vial ; string ; check=[MIGHT_EXIST]",
			"t ; code ; string ; barcodeOf=vail => …error: t.code: the table has no field vail; did you mean vial?",
			"t ; code2 ; string ; barcodeOf=code => …error: t.code2: code names no sample…",
			"t ; note ; string ; class=a => …warning: t.note: …its sampleClass is ignored",
			"u ; tag ; string ; check=[EXISTS] ; class=a|t_in.vail => :3: warning: u.tag: no field makes samples of class t_in.vail; did you mean t_in.vial?",
			"u ; day ; dateTime ; role=start ; create=[DERIVE_FROM_SAMPLE_TREE('nowhere')] => …warning: u.day: no field makes samples of class nowhere",
			"u ; other ; string ; check=[EXISTS] ; class==kind => :2: error: u.other: the table has no field kind",
		},
		"subjects": {"a.b ; x ; real", "a_b ; x ; real => …error: a_b.x: P/a.b and P/a_b would share the subject nicl.in.P.a_b…"},
		"forms": {
			"t ; a ; real ; form=F ; path=aaaa/bbbb",
			"t ; b ; real ; path=cccc/dddd => …error: t.b: …",
			"t ; c ; real ; form=G ; path=_version => …error: t.c: a table has one form, and line 2 names F",
		},
	} {
		t.Run(name, func(t *testing.T) {
			var fields, want []string
			for _, line := range lines {
				field, finding, found := strings.Cut(line, " => ")
				if fields = append(fields, field); found {
					want = append(want, "w.csv:"+string(rune('1'+len(fields)))+finding)
				}
			}
			lint(t, files{"w.csv": sheet(fields...), "reference/locations.csv": places}, want...)
		})
	}
}

func TestFindingsOfFiles(t *testing.T) {
	lint(t, files{}, ".: error: the folder has no worksheet…")
	lint(t, files{"data.csv": "plot,mass\nA,1\n"}, "data.csv:1: error: this is not a worksheet…")
	lint(t, files{"w.csv": "table,fieldName,dataTyp\nt,a,real\n"}, "w.csv:1: error: there is no column dataType; is dataTyp meant to be it?")
	lint(t, files{"w.csv": "table,fieldName,dataType,parserToCreat\nt,a,real,[1]\n,b,real,\nt,,real,\n"},
		"w.csv:1: error: column parserToCreat is ignored…; did you mean parserToCreate (or create)?",
		"w.csv:2: warning: t.a: the table has no productID…",
		"w.csv:3: error: b: the row has no table",
		"w.csv:4: error: t: the row has no fieldName")
	lint(t, files{
		"w.csv":                   sheet("t ; a ; real"),
		"functions.nicl":          "GOOD(x) <- x\n\nBAD(x) <- NO_SUCH(x)\n",
		"forms/f.json":            "{",
		"reference/lovs.csv":      "name,code\n,x\n",
		"reference/lovs.tsv":      "name\tcode\n",
		"reference/locations.csv": "name,type,parent,timeZone\nA,SITE,B,\nB,SITE,A,\nC,SITE,Nowhere,Mars/Olympus\nA,PLOT,B,\n",
	},
		"forms/f.json: error: …",
		"functions.nicl:3:11: error: …NO_SUCH…",
		"reference/locations.csv:2: error: location A is its own ancestor",
		"reference/locations.csv:4: error: Mars/Olympus is not a time zone…",
		"reference/locations.csv:4: warning: the parent Nowhere is not a location",
		"reference/locations.csv:5: error: location A is defined differently on line 2",
		"reference/lovs.csv:2: error: …in no list…",
		"reference/lovs.tsv: error: reference/lovs.csv is also the reference table lovs…")
}

func TestOneFileNeedsOnlyItsScripts(t *testing.T) {
	findings, err := worksheet.LintFile(files{"functions.nicl": "TWICE(x) <- x * 2", "w.csv": sheet(
		"t ; a ; real ; create=[TWICE][LOV]",
		"t ; b ; dateTime ; create=[CONVERT_TO_UTC(namedLocation)]",
		"t ; a ; real ; check=[REQURE]",
	)}.fs(), "w.csv")
	if err != nil {
		t.Fatal(err)
	}
	expectFindings(t, findings, "w.csv:4: warning: t.a: the field is already defined on line 2", "w.csv:4:2: error: t.a: …REQUIRE…")
}
