package judge

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/niclstream/niclstream/internal/crowd"
	"github.com/niclstream/niclstream/internal/record"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// A pouring that comes before the one that it needs is judged again, and may move to another generation.
const vatWorksheets = `productID,table,fieldName,dataType,parserToCreate,entryValidationRulesParser,role,sampleClass,barcodeOf
P.1,pour,parent,string,,[EXISTS],,vat,
P.1,pour,began,dateTime,,,start,,
P.1,pour,ended,dateTime,,,end,,
P.1,pour,tag,string,,[MIGHT_EXIST],,vat,
P.1,pour,code,string,,,,,tag
P.1,early,parent,string,,[EXISTS],,,
P.1,early,began,dateTime,[DERIVE_FROM_SAMPLE_TREE('vat')],,start,,
P.1,early,tag,string,,[DOES_NOT_EXIST],pooled,vat,
P.1,late,parent,string,,[EXISTS],,vat,
P.1,late,code,string,,,,,parent
P.1,late,ended,dateTime,[DERIVE_FROM_SAMPLE_TREE('vat')],,end,,
P.1,late,tag,string,,[MIGHT_EXIST],,vat,
`

func TestACheckOfCrowdsGivesWhatOnePassDoes(t *testing.T) {
	workbook, findings, err := worksheet.Load(fstest.MapFS{"vats.csv": {Data: []byte(vatWorksheets)}})
	if workbook == nil {
		t.Fatal(findings, err)
	}
	book, random := &Book{Workbook: workbook}, rand.New(rand.NewPCG(3, 3))
	pick := func(options ...string) string { return options[random.IntN(len(options))] }
	for run := range 30 {
		var files [][]Message
		for i, table := range [][]string{
			{"pour", "parent", "began", "ended", "tag", "code"}, {"pour", "began", "ended", "tag", "code"},
			{"early", "parent", "tag"}, {"late", "parent", "code", "tag"},
		} {
			rows := make([][]string, 10+random.IntN(40))
			for r := range rows {
				cells := map[string]string{
					"parent": pick("V0", "V0", "V1", "V2", ""), "tag": pick("V0", "V0", "V0", "V1", "V1", "V2"), "code": pick("", "", "", "", "B0"),
					"began": fmt.Sprint("2020-01-", 10+random.IntN(20)), "ended": fmt.Sprint("2020-03-", 10+random.IntN(20)),
				}
				for _, column := range table[1:] {
					rows[r] = append(rows[r], cells[column])
				}
			}
			files = append(files, fileOf(book, table[0], fmt.Sprint(i, ".csv"), table[1:], rows...))
		}
		random.Shuffle(len(files), func(a, b int) { files[a], files[b] = files[b], files[a] })
		if diff := cmp.Diff(allAtOnce(t, slices.Concat(files...)), checked(t, book, 1+random.IntN(12), false, files...)); diff != "" {
			t.Fatalf("run %d: one pass (-) and the check (+) differ:\n%s", run, diff)
		}
	}
}

func TestFilesYieldTheRepresentativesOfTheClaimsThatStay(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	for run := range 50 {
		files, leftOut := newClaimFiles(), map[number]bool{}
		var staying []*sample.Claim
		for n := range number(40) {
			c := &sample.Claim{
				Tag: "V", Shared: true, Pooled: random.IntN(4) == 0, Location: fmt.Sprint(random.IntN(2)), Position: uint64(n),
				Start: received.AddDate(0, 0, random.IntN(9)), End: received.AddDate(0, 0, random.IntN(9)),
			}
			files.add(c, n)
			switch random.IntN(4) {
			case 0:
				files.remove(c, n)
			case 1:
				leftOut[n] = true
			default:
				staying = append(staying, c)
			}
		}
		for _, sight := range []crowd.Sight{crowd.Presence, crowd.Extent, crowd.Everything} {
			var want []number
			for i, roles := range crowd.RolesOf(staying) {
				if sight == crowd.Everything || roles&(crowd.FirstOfKind|crowd.Roles(sight)) != 0 {
					want = append(want, number(staying[i].Position))
				}
			}
			got := files.makers(record.ClaimQuery{Keys: []sample.Key{sample.KeyOf("V")}, Sight: sight}, leftOut)
			if slices.Sort(got); !slices.Equal(slices.Compact(got), want) {
				t.Fatalf("run %d, sight %d: the files yield %v, want %v", run, sight, got, want)
			}
		}
	}
}
