package web_test

import (
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/niclstream/niclstream/internal/shareddata"
	"github.com/niclstream/niclstream/internal/source/file"
	"github.com/niclstream/niclstream/internal/source/upload"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
)

func TestFailuresAreGroupedAndFiltered(t *testing.T) {
	t.Parallel()
	d := start(t)
	d.sendExample()
	operator := d.browser(operatorToken)
	all := operator.get("/failures").says("LOV cores_in rejected 1", "EXISTS moisture_in waiting 1", "Awaits ALDER_02-B")
	operator.get(all.find(`href="(/sample\?[^"]*)"`)[0]).says("No accepted record has made", "cores.csv, line 5 cores_in · Field crew rejected")
	for query, want := range map[string]int{
		"": 4, "table=cores": 2, "status=waiting": 1, "upload=moisture.csv&status=rejected": 1,
		"lab=Soil+lab": 2, "field=horizon&rule=LOV": 1, "rule=NONE": 0,
	} {
		listed := len(operator.get("/failures?" + query).is(http.StatusOK).find(`"row"><a href="(/record[^"]*)"`))
		exported := strings.Count(operator.get("/failures.csv?"+query).body, "\n") - 1
		if listed != want || exported != want {
			t.Errorf("%q lists %d and exports %d, want %d", query, listed, exported, want)
		}
	}
}

func TestPagesOfFailuresAreThoseOfTheWholeList(t *testing.T) {
	t.Parallel()
	d := start(t)
	d.sendExample()
	for _, name := range []string{"a", "b", "c"} {
		d.script(soilToken).send("moisture-"+name+".csv", moistureHeader+name+"1,,-1,-1\n"+name+"2,2025-06-13,-1,\n")
	}
	d.Send(stream.Message{Product: "SOIL.001", Table: "cores_in", Input: worksheet.Input{Data: []byte(`{"coreID":"of no upload"}`)}})
	d.AwaitIdle()
	for _, filter := range []sink.Filter{{}, {Status: worksheet.Rejected}, {Lab: new("Soil lab")}, {Rule: "REQUIRE"}, {Field: "freshMass", Rule: "GREATER_THAN"}} {
		var whole, paged []string
		note := func(ids *[]string) func(string, *worksheet.Outcome) error {
			return func(_ string, o *worksheet.Outcome) error {
				*ids = append(*ids, o.RecordID)
				return nil
			}
		}
		must(t, d.DB.Failures(t.Context(), filter, sink.Page{}, note(&whole)))
		for offset := 0; offset <= len(whole); offset += 3 {
			must(t, d.DB.FailuresPage(t.Context(), filter, sink.Page{Offset: offset, Limit: 3}, note(&paged)))
		}
		if len(whole) < 4 || !slices.Equal(paged, whole) {
			t.Errorf("%+v: the pages have %q, and the list %q", filter, paged, whole)
		}
	}
}

func TestRecordIsExplainedByTheWorkbookThatJudgedIt(t *testing.T) {
	t.Parallel()
	d := startIdle(t, keyless)
	d.StartWorker()
	crew := d.browser(crewToken)
	crew.send("bags.csv", "bagID,mass\nA,-1\n")
	record := crew.get("/failures").find(`href="(/record[^"]*)"`)[0]
	d.Publish(fstest.MapFS{"bags.csv": keyless["bags.csv"], "more.csv": {Data: []byte("productID,table,fieldName,dataType\nP,more,n,real\n")}})
	crew.get(record).says("rejected", "[GREATER_THAN(0)] ✗").hides("rules have changed since", "otherwise")
	d.Publish(fstest.MapFS{"bags.csv": {Data: []byte(strings.Replace(string(keyless["bags.csv"].Data), "THAN(0)", "THAN(-5)", 1))}})
	crew.get(record).says("rejected", "[GREATER_THAN(0)] ✗", "→ 'Field crew'", "rules have changed since", `"mass": "-1"`).hides("otherwise")
	d.Replay(sink.Scope{})
	crew.get(record).says("accepted", "[GREATER_THAN(-5)] → -1", "Makes the samples A").hides("rules have changed since", "otherwise")
}

var tree = fstest.MapFS{"tree.csv": {Data: []byte(`productID,table,fieldName,dataType,entryValidationRulesParser,sampleClass,barcodeOf
P,bags_in,bagID,string,[DOES_NOT_EXIST],bag,
P,bags_in,code,string,,,bagID
P,pools_in,bagID,string,[EXISTS],bag,
P,pools_in,poolID,string,[MIGHT_EXIST],pool,
P,vials_in,poolID,string,[EXISTS],pool,
P,vials_in,vialID,string,[DOES_NOT_EXIST],vial,
P,vials_in,slideID,string,[DOES_NOT_EXIST],slide,
`)}}

func TestLineage(t *testing.T) {
	t.Parallel()
	d := startIdle(t, tree)
	d.StartWorker()
	d.script(crewToken).send("bags.csv", "bagID,code\nbag1,C001\nbag2,\nbag3,\n").is(http.StatusOK)
	d.script(crewToken).send("pools.csv", "bagID,poolID\nBAG1,pool1\nbag2,POOL1\nbag3,pool2\n").is(http.StatusOK)
	d.script(soilToken).send("vials.csv", "poolID,vialID,slideID\npool1,v1,s1\npool2,v2,v2\n").is(http.StatusOK)
	for _, c := range []struct {
		token, tag string
		boxes      []string
	}{
		{operatorToken, "Pool1", []string{"pool1", "bag1", "bag2", "v1", "s1"}},
		{operatorToken, "c001", []string{"bag1", "pool1", "v1", "s1"}},
		{operatorToken, "s1", []string{"s1", "v1", "pool1", "bag1", "bag2"}},
		{crewToken, "pool1", []string{"pool1", "bag1", "bag2"}},
		{soilToken, "s1", []string{"s1", "v1", "pool1"}},
	} {
		page := d.browser(c.token).get("/sample", "tag", c.tag)
		boxes, arrows := page.find(`<text x="10" y="20">([^<]*)`), page.find(`class="arrow" d="([^"]*)"`)
		if !slices.Equal(boxes, c.boxes) || len(arrows) != len(boxes)-1 {
			t.Errorf("%s sees %s with %q and %d arrows, want %q", c.token, c.tag, boxes, len(arrows), c.boxes)
		}
	}
	d.browser(operatorToken).get("/sample", "tag", "v2").says("Several samples", "v2 slide", "v2 vial")
	d.browser(operatorToken).get("/sample", "tag", "v2", "class", "slide").says("A sample of class slide")
}

func TestPagesBeforeTheFirstWorkbookAndWithoutPostgres(t *testing.T) {
	t.Parallel()
	d := startIdle(t, nil)
	operator := d.browser(operatorToken)
	operator.get("/").is(http.StatusOK).says("No workbook has been published")
	operator.get("/upload").is(http.StatusServiceUnavailable).says("No workbook has been published")
	operator.get("/failures").is(http.StatusOK)
	operator.get("/nothing").is(http.StatusNotFound)
	d.DB.Close()
	for _, path := range []string{"/", "/failures.csv"} {
		operator.get(path).is(http.StatusServiceUnavailable).says("Try again").hides("pool")
	}
	if !strings.Contains(d.log.String(), "closed pool") {
		t.Errorf("the log lacks the cause:\n%s", d.log.String())
	}
}

// A check says what the workers then say, on real data with planted mistakes.
func TestCheckAgreesWithTheWorkers(t *testing.T) {
	t.Parallel()
	d := startIdle(t, os.DirFS(shareddata.Path(t, "neon", "litterfall", "workbook")))
	d.StartWorker()
	lab := d.script(soilToken)
	for _, folder := range []string{"faulty", "records"} {
		paths, err := filepath.Glob(filepath.Join(shareddata.Path(t, "neon", "litterfall", folder), "*.csv"))
		if err != nil || len(paths) == 0 {
			t.Fatal(paths, err)
		}
		for _, path := range paths {
			name, content := filepath.Base(path), readFile(t, path)
			_, checked, _ := strings.Cut(lab.postFile("/check", name, content, "mode", "replace").body, "would delete")
			_, judged, _ := strings.Cut(lab.send(name, content, "mode", "replace").body, ": deleted")
			if want, got := strings.Split(judged, "\n")[1:], strings.Split(checked, "\n")[1:]; len(want) < 2 || !slices.Equal(got, want) {
				t.Errorf("%s/%s was checked as\n%s\nand judged as\n%s", folder, name, checked, judged)
			}
		}
	}
	d.browser(soilToken).get("/").says("1,672 accepted", "0 rejected", "0 waiting")
}

func TestFulcrumRecordAndItsRows(t *testing.T) {
	t.Parallel()
	folder := os.DirFS(shareddata.Path(t, "neon", "fulcrum", "workbook"))
	d := startIdle(t, folder)
	d.StartWorker()
	saved := readFile(t, shareddata.Path(t, "neon", "fulcrum", "soil-cores.json"))
	content := file.Content{Name: "soil-cores.json", Bytes: strings.NewReader(saved), Size: int64(len(saved))}
	opened, err := file.Open(t.Context(), pipelinetest.Load(t, folder), content, file.Options{})
	must(t, err)
	plans, err := upload.Prepare(t.Context(), d.Stream, upload.Refuse, opened)
	must(t, err)
	_, err = plans[0].Send(t.Context(), nil)
	must(t, err)
	d.AwaitIdle()
	stored := d.Stored()
	row := stored[slices.IndexFunc(stored, func(o worksheet.Outcome) bool { return strings.Contains(o.RecordID, "/") })]
	parent, _, _ := strings.Cut(row.RecordID, "/")
	operator := d.browser(operatorToken)
	operator.get("/record", "table", row.Table, "id", row.RecordID).says("Field by field", "Part of "+parent, "form_values").hides("otherwise")
	operator.get("/record", "table", row.Table, "id", parent).says("Its rows", "accepted")
	d.browser(soilToken).get("/record", "table", row.Table, "id", row.RecordID).is(http.StatusNotFound)
}
