package worksheet_test

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/niclstream/niclstream/internal/listing"
	"github.com/niclstream/niclstream/worksheet"
)

// entangled is a workbook whose tables each use something else of it.
var entangled = files{
	"a.csv": `productID,table,fieldName,dataType,parserToCreate,entryValidationRulesParser,lovName,role,sampleClass,description,units,validFrom,validUntil,fulcrumForm
P,plain,n,integer,,[LESS_THAN(7)],,,,A plain count,each,,,
P,dated,day,date,,,,start,,,,,,
P,dated,n,integer,[@ + 1],,,,,,,,2020-01-02,
P,dated,n,integer,[@ + 2],,,,,,,2020-01-03,,
P,calls,n,integer,[OUTER(@)],,,,,,,,,
P,checks,n,integer,,[SMALL],,,,,,,,
P,builtin,code,string,[LENGTH],,,,,,,,,
P,labelled,n,string,[FIELD_LABEL('n')],,,,,A shown count,,,,
P,coded,day,date,,,,start,,,,,,
P,coded,code,string,,[LOV],colour,,,,,,,
P,worded,code,string,"[CODE_LABEL(@, 'colour')]",,,,,,,,,
P,anylist,name,string,,,,,,,,,,
P,anylist,codes,string,[CODES(name)],,,,,,,,,
P,member,code,string,,"[ELEMENT_OF('taxa', 'id', 'T')]",,,,,,,,
P,dict,code,string,"[DICT('soils', 'id', 'word')]",,,,,,,,,
P,anydict,name,string,,,,,,,,,,
P,anydict,code,string,"[DICT(name, 'id', 'word')]",,,,,,,,,
P,anyrows,name,string,,,,,,,,,,
P,anyrows,code,string,"[COUNT(DICT_ROWS(@, name, 'id'))]",,,,,,,,,
P,fenced,n,string,"[IN_POLYGON(NUM(@), 1, 'plots')]",,,,,,,,,
P,anyfence,name,string,,,,,,,,,,
P,anyfence,n,string,"[IN_POLYGON(NUM(@), 1, name)]",,,,,,,,,
P,typed,day,date,,,,start,,,,,,
P,typed,place,string,,[NAMED_LOCATION_TYPE('PLOT')],,,,,,,,
P,ctl,code,string,,,,,,,,,,
P,ctl,word,string,,,,,,,,,,
P,ctllabel,word,string,,,,,,A word for CTL,,,,
P,nasis,code,string,,,size,,,,,,,
P,nasis,word,string,,,,,,,,,,
P,formed,n,integer,,,,,,,,,,F
`,
	"b.csv": `productID,table,fieldName,dataType,parserToCreate,entryValidationRulesParser,role,sampleClass,fulcrumForm
P,core,day,date,,,start,,
P,core,place,string,,,location,,
P,core,tag,string,,[DOES_NOT_EXIST],,core,
P,core,n,integer,,,,,
P,core,code,string,,,,,
P,pair,tag,string,,[MIGHT_EXIST],,left,
P,pair,twin,string,[tag],[MIGHT_EXIST],,right,
P,derived,tag,string,,[EXISTS],,core,
P,derived,place,string,[DERIVE_FROM_SAMPLE_TREE('core')],,location,,
P,valued,tag,string,,[EXISTS],,core|left,
P,valued,got,string,"[SAMPLE_VALUE('core', 'n')]",,,,
P,classless,tag,string,,[EXISTS],,,
P,classless,class,string,[SAMPLE_CLASS],,,,
P,listed,code,string,,,,,
P,listed,n,integer,,,,,
P,listed,m,integer,[n * 2],,,,
P,grouping,code,string,,,,,
P,grouping,total,integer,"[SUM(GROUP('listed.n', code))]",[LESS_THAN(9)],,,
`,
	"functions.nicl":      "INNER(x) <- x * 2\nOUTER(x) <- INNER(x) + 1\nSMALL <- [LESS_THAN(5)]\nIDLE <- 1\n",
	"reference/lovs.csv":  "name,code,description,validUntil\ncolour,a,Amber,\ncolour,b,Blue,2020-01-03\nsize,a,Average,\nspare,x,Extra,\n",
	"reference/taxa.csv":  "id,word\na,ant\nb,bee\n",
	"reference/soils.csv": "id,word\na,alluvium\nc,clay\n",
	"reference/rocks.csv": "id,word\nb,basalt\n",
	"reference/locations.csv": "name,type,parent,timeZone,validUntil,notes\nS,SITE,,America/New_York,,\n" +
		"p0,PLOT,S,,,Wet\np1,PLOT,S,UTC-03:00,2020-01-03,\np2,TRAP,S,,,\n",
	"reference/plots.geojson": `{"type":"Polygon","coordinates":[[[0,0],[9,0],[9,4],[0,4],[0,0]]]}`,
	"reference/ponds.geojson": `{"type":"Polygon","coordinates":[[[0,0],[8,0],[8,2],[0,2],[0,0]]]}`,
	"scripts/ctl/a.ctl":       transform(`$out.0.word = "is " + lookup(rocks).count($in.0.code);`),
	"scripts/ctllabel/a.ctl":  transform(`$out.0.word = getFieldLabel($in.0, "word");`),
	"scripts/nasis/a.cvir":    `SET word FROM CODELABEL(code).`,
	"forms/f.json":            `{"id":"F","record_count":1,"elements":[{"type":"TextField","key":"aaaa","data_name":"n"}]}`,
}

// An edit replaces some text in a file of entangled, and outdates some tables.
type edit struct{ file, old, next, outdates string }

const readersOfLocations = "core derived typed"

var edits = []edit{
	{"a.csv", "[LESS_THAN(7)]", "[LESS_THAN(3)]", "plain"},
	{"a.csv", "A plain count,each", "Another count,pieces", ""},
	{"a.csv", "[@ + 1]", "[@ + 3]", "dated"},
	{"a.csv", ",,2020-01-03,,", ",,2020-01-02,,", "dated"},
	{"a.csv", "A shown count", "Another count", "labelled"},
	{"a.csv", "A word for CTL", "Another word", "ctllabel"},
	{"a.csv", "P,formed,", "P,extra,n,integer,,,,,,,,,,\nP,formed,", ""},
	{"functions.nicl", "x * 2", "x * 3", "calls"},
	{"functions.nicl", "LESS_THAN(5)", "LESS_THAN(2)", "checks"},
	{"functions.nicl", "IDLE <- 1", "IDLE <- 2", ""},
	{"functions.nicl", "INNER(x) <-", "# A remark moves every line.\nINNER(x) <-", ""},
	{"functions.nicl", "\nSMALL", "\nLENGTH(x) <- 0\nSMALL", "builtin"},
	{"reference/lovs.csv", "colour,a,", "colour,c,", "anylist coded worded"},
	{"reference/lovs.csv", "Blue", "Black", "worded"},
	{"reference/lovs.csv", "2020-01-03", "2020-01-02", "anylist coded worded"},
	{"reference/lovs.csv", "Average", "Ample", "nasis"},
	{"reference/lovs.csv", "spare,x", "spare,y", "anylist"},
	{"reference/lovs.csv", "size,", "CODE,a,Shadowing,\nsize,", "anylist nasis"},
	{"reference/taxa.csv", "b,bee", "c,cricket", "anydict anyrows member"},
	{"reference/soils.csv", "clay", "chalk", "anydict anyrows dict"},
	{"reference/rocks.csv", "b,basalt", "c,chert", "anydict anyrows ctl"},
	{"reference/birds.csv", "", "id,word\na,auk\n", "anydict anyrows"},
	{"reference/locations.csv", "America/New_York", "Asia/Tokyo", readersOfLocations},
	{"reference/locations.csv", "UTC-03:00", "UTC-04:00", readersOfLocations},
	{"reference/locations.csv", "p2,TRAP,S", "p2,PLOT,p0", readersOfLocations},
	{"reference/locations.csv", "2020-01-03", "2020-01-02", readersOfLocations},
	{"reference/locations.csv", "Wet", "Dry", ""},
	{"reference/plots.geojson", "[9,4],[0,4]", "[9,1],[0,1]", "anyfence fenced"},
	{"reference/ponds.geojson", "[8,2],[0,2]", "[8,6],[0,6]", "anyfence"},
	{"scripts/ctl/a.ctl", `"is "`, `"was "`, "ctl"},
	{"forms/f.json", `"aaaa"`, `"bbbb"`, "formed"},
	{"forms/f.json", `"record_count":1`, `"record_count":2`, ""},
	{"b.csv", "P,core,n,integer,,", "P,core,n,integer,[@ + 1],", "core"},
	{"b.csv", "'core', 'n'", "'core', 'code'", "core valued"},
	{"b.csv", "[MIGHT_EXIST],,right", "[MIGHT_EXIST],primary,right", "classless pair"},
	{"b.csv", ",,left,\n", ",,core,\n", "pair valued"},
	{"b.csv", "P,derived,tag", "P,pair,n,integer,,,,,\nP,derived,tag", "pair"},
	{"b.csv", "'listed.n'", "'listed.m'", "grouping listed"},
	{"b.csv", "[LESS_THAN(9)]", "[LESS_THAN(4)]", "grouping"},
	{"b.csv", "P,listed,m,integer,[n * 2]", "P,listed,m,integer,[n * 3]", "listed"},
	{"b.csv", "P,listed,code,string,,,,,", "P,listed,code,string,,,,,F", "grouping listed"},
	{"b.csv", "P,grouping,code", "P,late,n,integer,[COUNT(GROUP('listed.code'))],,,,\nP,grouping,code", "listed"},
}

func (f files) with(edits ...edit) files {
	edited := maps.Clone(f)
	for _, e := range edits {
		edited[e.file] = strings.Replace(edited[e.file], e.old, e.next, 1)
	}
	return edited
}

// shuffled moves whole tables about, and the locations.
func (f files) shuffled(r *rand.Rand) files {
	moved := maps.Clone(f)
	for name, column := range map[string]int{"a.csv": 1, "b.csv": 1, "reference/locations.csv": 0} {
		lines, ranks := strings.Split(strings.TrimSpace(f[name]), "\n"), map[string]int{}
		group := func(line string) string { return strings.Split(line, ",")[column] }
		for _, line := range lines {
			ranks[group(line)] = r.IntN(1 << 30)
		}
		slices.SortStableFunc(lines[1:], func(a, b string) int { return ranks[group(a)] - ranks[group(b)] })
		moved[name] = strings.Join(lines, "\n")
	}
	return moved
}

// sameTables parts the tables of both workbooks by whether they have the same digest in each.
func sameTables(old, next *worksheet.Workbook) (same, changed []string) {
	for _, s := range old.Worksheets() {
		switch other := next.Route("P", s.Table()); {
		case other == nil:
		case other.Digest() == s.Digest():
			same = append(same, s.Table())
		default:
			changed = append(changed, s.Table())
		}
	}
	slices.Sort(changed)
	return same, changed
}

func TestAnEditChangesTheDigestsOfOnlyTheTablesThatUseIt(t *testing.T) {
	original := load(t, entangled)
	for _, e := range edits {
		edited := load(t, entangled.with(e))
		if _, changed := sameTables(original, edited); strings.Join(changed, " ") != e.outdates || edited.Hash() == original.Hash() {
			t.Errorf("%q for %q in %s outdates %q, want %q", e.next, e.old, e.file, changed, e.outdates)
		}
	}
	unpacked, err := worksheet.Unpack(load(t, entangled.shuffled(rand.New(rand.NewPCG(1, 1)))).Archive())
	if err != nil {
		t.Fatal(err)
	}
	if _, changed := sameTables(original, unpacked); changed != nil {
		t.Errorf("another order, and publishing, outdate %q", changed)
	}
}

func randomInputs(r *rand.Rand, workbook *worksheet.Workbook) map[string][]worksheet.Input {
	pick := func(options ...string) string { return options[r.IntN(len(options))] }
	inputs, position := map[string][]worksheet.Input{}, uint64(0)
	for _, s := range workbook.Worksheets() {
		for i := range 12 {
			position++
			in := worksheet.Input{ID: fmt.Sprint("r/", i), Position: position, Received: received, Upload: "u.csv", Line: i + 2}
			in.Data = fmt.Appendf(nil, `{"n":%d,"day":"2020-01-0%d","code":%q,"name":%q,"place":"p%d","tag":"t%d"}`,
				r.IntN(8), 1+r.IntN(3), pick("a", "b", "c"), pick("colour", "spare", "CODE", "taxa", "rocks", "birds", "plots", "ponds"), r.IntN(3), r.IntN(20))
			if s.FulcrumForm() != "" {
				in.Format, in.Data = worksheet.Fulcrum, fmt.Appendf(nil, `{"id":%q,"form_id":"F","form_values":{"aaaa":"1","bbbb":"2"}}`, in.ID)
			}
			inputs[s.Table()] = append(inputs[s.Table()], in)
		}
	}
	return inputs
}

// otherTables is what the rows of all tables but one have made and listed.
type otherTables struct {
	memoryStore
	listings []listing.Listing
}

func tablesOtherThan(table string, rows []*worksheet.Row) otherTables {
	rows = slices.DeleteFunc(slices.Clone(rows), func(row *worksheet.Row) bool { return row.Outcome.Table == table })
	others := otherTables{memoryStore: storeOf(rows)}
	for _, row := range rows {
		for _, posting := range row.Postings {
			others.listings = append(others.listings, posting.Listing)
		}
	}
	return others
}

func (o otherTables) Groups(_ context.Context, groups []listing.Group, _ int) ([]listing.Listing, error) {
	return slices.DeleteFunc(slices.Clone(o.listings), func(l listing.Listing) bool { return !slices.Contains(groups, l.Group) }), nil
}

// Before finds nothing, since a row's previous row is of its own table.
func (otherTables) Before(_ context.Context, places []listing.Place) ([]listing.Listing, error) {
	return make([]listing.Listing, len(places)), nil
}

func rowsOf(workbook *worksheet.Workbook, table string, inputs []worksheet.Input) (rows []*worksheet.Row) {
	for _, in := range inputs {
		rows = append(rows, workbook.Route("P", table).Rows(in)...)
	}
	return rows
}

// results returns all that would be stored of a table's rows, beside the workbook's hash.
func results(t *testing.T, workbook *worksheet.Workbook, table string, inputs []worksheet.Input, others otherTables) (lines []string) {
	rows := rowsOf(workbook, table, inputs)
	mustSettle(t, rows, others)
	for _, row := range rows {
		listing.Sort(row.Postings)
		lines = append(lines, fmt.Sprint(row.ID, verdict(row), row.Start, row.End, row.When, row.Location, row.Claims, row.Reads, row.Postings))
	}
	return lines
}

func TestTablesWithOneDigestJudgeAlike(t *testing.T) {
	for seed := range uint64(len(edits)) {
		r := rand.New(rand.NewPCG(seed, 7))
		some := func(count int) (chosen []edit) {
			for _, i := range r.Perm(len(edits))[:count] {
				if i != int(seed) {
					chosen = append(chosen, edits[i])
				}
			}
			return chosen
		}
		before := entangled.with(some(r.IntN(len(edits) / 2))...)
		old, next := load(t, before), load(t, before.with(edits[seed]).with(some(r.IntN(2))...).shuffled(r))
		inputs := randomInputs(r, old)

		// The other tables may have been judged by either workbook.
		var all []*worksheet.Row
		for _, s := range old.Worksheets() {
			all = append(all, rowsOf([]*worksheet.Workbook{old, next}[seed%2], s.Table(), inputs[s.Table()])...)
		}
		mustSettle(t, all, nil)
		same, _ := sameTables(old, next)
		for _, table := range same {
			others := tablesOtherThan(table, all)
			if diff := cmp.Diff(results(t, old, table, inputs[table], others), results(t, next, table, inputs[table], others)); diff != "" {
				t.Errorf("seed %d: table %s has the same digest, and other results:\n%s", seed, table, diff)
			}
		}
	}
}
