package worksheet_test

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/worksheet"
)

func transform(body string) string { return "function integer transform() { " + body + " return OK; }" }

func TestFilesSetInitialValues(t *testing.T) {
	workbook := load(t, files{
		"w.csv": sheet(
			"t ; total ; integer ; create=[* 10] ; check=[LESS_THAN(500)]",
			"t ; a ; integer ; create=[+ 1]",
			"t ; b ; integer",
			"t ; after ; integer ; create=[total + 1]",
			"t ; note ; string",
			"kinds ; kind ; string",
			"kinds ; n ; integer",
			"kinds ; one ; string",
			"kinds ; joined ; string ; create=[JOIN('+')]",
			"kinds ; parts ; string ; create=[SPLIT_BY('|')]",
			"kinds ; day ; date ; create=[PARSE_DATE('d.M.yyyy')]",
		),
		// The wild card neither sets nor reads every field, or after would be in a cycle.
		"scripts/t/a.ctl": transform(`$out.0.* = $in.0.*; $out.0.b = $in.0.b * 2; $out.0.total = 100 / $in.0.a + $in.0.b;`),
		"scripts/t/b.mst": "if after > 100\nreturn {note: \"large\"}\nfi\nif after = 11\nreturn {note: null}\nfi",
		"scripts/kinds/a.mst": `def all: {n: {n: 1.5}, one: {one: [1, 2]}, nul: {one: "\u{0}"}, joined: {joined: [1, 2]}}
			{n: all[kind].n, one: all[kind].one, joined: all[kind].joined}`,
		"scripts/kinds/b.ctl": transform(`if ($in.0.kind == "text") { $out.0.parts = $in.0.parts + "|z"; $out.0.day = $in.0.day + ".2020"; }`),
	})
	expect(t, workbook,
		`t {"a":9,"b":2} => accepted {"total":120,"a":10,"b":4,"after":121,"note":"large"}`,
		`t {"a":99,"b":1,"note":"typed"} => accepted {"total":20,"a":100,"b":2,"after":21,"note":"typed"}`,
		`t {"a":99,"b":0,"note":"typed"} => accepted {"total":10,"a":100,"b":0,"after":11}`,
		`t {"a":99,"b":0,"total":7} => accepted {"total":10,…} warning total/create: total was typed as '7', but …`,
		`t {"a":0,"b":1} => rejected total/LESS_THAN: total is 1010; it must be less than 500`,
		`t {"a":-1,"b":1} => rejected total//: / failed: 100 cannot be divided by zero (at scripts/t/a.ctl:1:…)`,
		`t {"a":1} => rejected b/*: * failed: an operand is null (at scripts/t/a.ctl:1:71)`,
		`t {"a":"x","b":1} => rejected a/dataType: a is 'x'; it must be a …`,
		`kinds {"kind":"n"} => rejected n/dataType: n is 1.5; it must be a whole number`,
		`kinds {"kind":"one"} => rejected one/dataType: one is ('1', '2'); it must be a single value, …`,
		`kinds {"kind":"nul"} => rejected one/dataType: …without a NUL character`,
		`kinds {"kind":"joined"} => accepted {"kind":"joined","joined":"1+2"}`,
		`kinds {"kind":"text","parts":"x|y","day":"3.2"} => accepted {"kind":"text","parts":["x","y","z"],"day":"2020-02-03"}`,
	)
}

func TestFilesThatOnlyValidate(t *testing.T) {
	workbook := load(t, files{
		"w.csv":            sheet("t_in ; top ; real", "t_in ; bottom ; real ; check=[LESS_THAN(100)]", "t_in ; mass ; real"),
		"scripts/t/a.cvir": `ASSIGN mass ISNULL(mass) ? 0 : mass. WHEN bottom < top DISPLAY "inverted". WHEN mass < 0 DISPLAY "mass is %g" mass.`,
		"scripts/t/b.ctl":  transform(`if ($in.0.bottom == 0) return SKIP; if ($in.0.bottom > 200) raiseError("deep"); if ($in.0.bottom == 7) printErr("odd");`),
	})
	expect(t, workbook,
		`t {"top":1,"bottom":2} => accepted {"top":1,"bottom":2}`,
		`t {"top":3,"bottom":2,"mass":-1} => rejected bottom/WHEN: inverted (at …) mass/WHEN: mass is -1 (at scripts/t/a.cvir:1:76)`,
		`t {"top":0,"bottom":0} => skipped`,
		`t {"top":0,"bottom":7} => accepted {"top":0,"bottom":7} warning bottom/printErr: odd`,
		`t {"top":1,"bottom":300} => rejected bottom/raiseError: deep (at …) bottom/LESS_THAN: …`,
	)
}

func TestFilesSeeTheChildrenOfARepeatable(t *testing.T) {
	workbook := load(t, files{
		"w.csv": sheet("t ; top ; real ; form=f ; path=r/a", "t ; bottom ; real ; path=r/b", "t ; share ; real", "t ; sofar ; real"),
		"scripts/t/a.cvir": `DEFINE thick bottom - top. SET share FROM thick / ARRAYSUM(thick), sofar FROM SUM(thick).
			WHEN top > ARRAYSHIFT(bottom, 1) AND top > 0 DISPLAY "a gap".`,
	})
	_, findings, _ := worksheet.Load(files{"w.csv": sheet("t ; a ; real ; form=f ; path=r/a"), "scripts/t/a.cvir": "SET a FROM SUM(a)."}.fs())
	if len(findings) == 0 || !like(findings[0].String(), "scripts/t/a.cvir:1:12: error: t: a is taken from all the rows of a repeatable, …") {
		t.Errorf("a file that sets what it reads in other rows has the findings %v", findings)
	}
	child := func(top, bottom int) string {
		return fmt.Sprintf(`{"id":"c%d","form_values":{"a":"%[1]d","b":"%d"}}`, top, bottom)
	}
	data := `{"id":"r1","form_id":"f","version":1,"form_values":{"r":[` + child(0, 10) + "," + child(10, 40) + "," + child(45, 55) + `]}}`
	rows := find(t, workbook, "t").Rows(worksheet.Input{ID: "r1", Data: []byte(data), Format: worksheet.Fulcrum})
	mustSettle(t, rows, nil)
	wants := []string{`accepted {…"share":0.2,"sofar":10}`, `accepted {…"share":0.6,"sofar":40}`, `rejected top/WHEN: a gap …`}
	for i, want := range wants {
		if len(rows) != len(wants) || !like(verdict(rows[i]), want) {
			t.Fatalf("row %d of %d is %s, want %s", i, len(rows), verdict(rows[0]), want)
		}
	}
}

func TestKeysFollowFiles(t *testing.T) {
	with := func(script string) *worksheet.Worksheet {
		return find(t, load(t, files{
			"w.csv":            sheet("t ; id ; string ; role=key", "t ; site ; string", "t ; n ; integer", "t ; other ; string"),
			"scripts/t/a.nexl": script,
			"scripts/t/b.mst":  "{other: n}",
		}), "t")
	}
	s := with(`site = '${site^U}'; id = '${site}-${n}';`)
	if id, ok := s.Key(worksheet.Input{Data: []byte(`{"site":"harv","n":7}`)}); id != "HARV-7" || !ok {
		t.Errorf("the key is %q, %v", id, ok)
	}
	if s.KeySignature() == with(`site = '${site^L}'; id = '${site}-${n}';`).KeySignature() {
		t.Error("the signature of the key ignores the file that sets it")
	}
}

func TestScriptsFolderAndTheHash(t *testing.T) {
	base := files{"w.csv": sheet("t ; a ; string")}
	with := func(name string) *worksheet.Workbook {
		all := maps.Clone(base)
		all[name] = "a = 'x';"
		return load(t, all)
	}
	for _, name := range []string{"scripts", "scripts/plot.R", "scripts/t/notes.csv", "scripts/t/.a.nexl", "scripts/.old/a.nexl"} {
		if with(name).Hash() != load(t, base).Hash() {
			t.Errorf("%s changes the hash", name)
		}
	}
	workbook := with("scripts/t/a.nexl")
	unpacked, err := worksheet.Unpack(workbook.Archive())
	if err != nil || unpacked.Hash() != workbook.Hash() || workbook.Hash() == load(t, base).Hash() {
		t.Fatalf("a script is not part of the hash and the archive: %v", err)
	}
	expect(t, unpacked, `t {} => accepted {"a":"x"}`)
}

func TestMistakesInFiles(t *testing.T) {
	for want, scripts := range map[string]files{
		"scripts/t/b.mst:1:2: error: t: a is already set by scripts/t/a.nexl; only one file may set a field":    {"t/a.nexl": "a = 1;", "t/b.mst": "{a: 2}"},
		"scripts/t/a.nexl:2:8: error: t: these fields need each other's values in a cycle: a -> made -> a":      {"t/a.nexl": "\na = '${made}';"},
		"w.csv:4:…error: t.id: a key must come from the row alone, but this one depends on the time of receipt": {"t/a.cvir": "SET id FROM TODAY."},
		"w.csv:4:…error: t.id: a key must come from the row alone, but this one depends on random values":       {"t/a.ctl": transform("$out.0.id = randomUUID();")},
		"scripts/t/a.ctl:1:39: error: t: there is no field maed; did you mean made?":                            {"t/a.ctl": transform("$out.0.maed = 1;")},
		"scripts/t/a.cvir:1:5: error: t: there is no field zz":                                                  {"t/a.cvir": "SET zz FROM 1."},
		"scripts/t/a.cvir:1:12: warning: t: SUM sees only this row, …":                                          {"t/a.cvir": "SET a FROM SUM(a)."},
		"scripts/t/a.cvir:1:8: warning: t: this does not change the field a; to do so, add SET a FROM a.":       {"t/a.cvir": `DEFINE a 1. WHEN id DISPLAY "x".`},
		"scripts/t/a.mst:1:1: error: t: the fields that a script sets must be known from its text; …":           {"t/a.mst": `record([id], 1)`},
		"scripts/t/a.nexl:1:8: warning: t: unknown name idd, which is always undefined; did you mean id?":       {"t/a.nexl": "a = '${idd}';"},
		"scripts/tt/a.mst: error: the workbook has no table tt…":                                                {"tt/a.mst": "null"},
		"scripts/a.mst: error: a script belongs in the folder of its table: scripts/TABLE/a.mst":                {"a.mst": "null"},
		"scripts/t/more/a.mst: error: a script belongs in …":                                                    {"t/more/a.mst": "null"},
		"scripts/t/a.misty: error: the name of a file in Misty must end in .mst":                                {"t/a.misty": "null"},
	} {
		all := files{"w.csv": sheet("t ; a ; string", "t ; made ; string ; create=[a]", "t ; id ; string ; role=key")}
		for name, text := range scripts {
			all["scripts/"+name] = text
		}
		workbook, findings, err := worksheet.Load(all.fs())
		if err != nil || len(findings) != 1 || !like(findings[0].String(), want) || (workbook == nil) != strings.Contains(want, "error:") {
			t.Errorf("got  %v %v\nwant %s", findings, err, want)
		}
	}
}
