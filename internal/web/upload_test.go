package web_test

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/xuri/excelize/v2"
)

const markedCells = `<mark>([^<]*)</mark>`

func TestCheckMarksCellsAndSendsNothing(t *testing.T) {
	t.Parallel()
	d := start(t)
	page := d.browser(crewToken).check("cores.csv", readFile(t, examplePath(t, "records", "cores.csv"))).is(http.StatusOK)
	page.says("6 ready, 1 with a warning", "2 with mistakes", "Submit 8 rows")
	if marked := page.find(markedCells); !slices.Equal(marked, []string{"minerel", "3", "71"}) {
		t.Errorf("the marked cells are %q", marked)
	}
	d.browser(crewToken).check("cores.csv", "plotID,coreID,horizn\nALDER_01,ALDER_01-A,organic\n").
		says("Which field is each for?", "horizn organic", "A guess")
	if d.queued() != 0 {
		t.Error("something was sent")
	}
}

func TestLongFileIsPaged(t *testing.T) {
	t.Parallel()
	d := start(t)
	file := coresHeader
	for i := range 500 {
		file += strings.Replace(core(fmt.Sprint("ALDER_01-", i)), "organic", []string{"organic", fmt.Sprint("bad", i)}[i%2], 1)
	}
	crew := d.browser(crewToken)
	first := crew.check("cores.csv", file).says("250 with mistakes", "By kind", "1–200 of 250")
	second := crew.get(first.find(`rel="next" href="([^"]*)"`)[0]).says("201–250 of 250").hides(`rel="next"`)
	if marked := second.find(markedCells); len(marked) != 50 || marked[0] != "bad401" {
		t.Errorf("the second page marks %q", marked)
	}
	outcomes := crew.postForm(second.submitAddress()).location()
	d.AwaitIdle()
	for _, path := range []string{outcomes, "/failures"} {
		var records []string
		for next := []string{path}; len(next) > 0; {
			page := crew.get(next[0])
			records, next = append(records, page.find(`href="(/record[^"#]*)"`)...), page.find(`rel="next" href="([^"]*)"`)
		}
		if slices.Sort(records); len(records) != 250 || len(slices.Compact(records)) != 250 {
			t.Errorf("the pages of %s list %d records", path, len(records))
		}
	}
}

// keyless is a table whose rows get new IDs when they are corrected.
var keyless = fstest.MapFS{"bags.csv": {Data: []byte(`productID,table,fieldName,dataType,parserToCreate,entryValidationRulesParser
P,bags_in,bagID,string,,[REQUIRE][DOES_NOT_EXIST]
P,bags_in,mass,real,,[GREATER_THAN(0)]
P,bags_in,lab,string,[DEFAULT_TO_LAB_LOGGED_IN],
`)}}

func TestAnUploadIsNoRivalOfItsReplacement(t *testing.T) {
	t.Parallel()
	d := startIdle(t, keyless)
	crew := d.browser(crewToken)
	const first, corrected = "bagID,mass\nA,1\nB,2\nC,3\n", "bagID,mass\nA,1\nB,2.5\n"
	crew.postFile("/send", "bags.csv", first).is(http.StatusAccepted)
	crew.check("bags.csv", corrected).says("deletes 2 rows") // though they are only queued
	d.StartWorker()
	d.AwaitIdle()

	crew.check("bags.csv", first).says("3 ready", "sent this file before")
	crew.check("bags.csv", corrected, "mode", "append").says("1 ready", "already made by line 3 of bags.csv")
	crew.check("other.csv", corrected).says("0 ready")
	d.browser(soilToken).check("bags.csv", corrected, "mode", "replace").says("0 ready", "deletes no row")
	page := crew.check("bags.csv", corrected).says("2 ready", "deletes 2 rows", "Replace the earlier file")
	if names := page.find(`type="hidden" name="upload" value="([^"]*)"`); !slices.Equal(names, []string{"bags.csv"}) {
		t.Errorf("a further correction would go to %q", names)
	}
	crew.postForm(strings.Replace(page.submitAddress(), "mode=replace", "mode=", 1)).is(http.StatusConflict)
	outcomes := crew.postForm(page.submitAddress()).location()
	d.AwaitIdle()
	crew.get(outcomes).says("Every row is accepted", "2 accepted", "2 replaced or deleted")
	crew.get("/outcomes.jsonl", "status", "accepted").says("Field crew")
}

func TestRivalsFarApartInALargeFile(t *testing.T) {
	t.Parallel()
	d := startIdle(t, keyless)
	var file strings.Builder
	file.WriteString("bagID,mass\n")
	for i := range 10_500 { // more than is settled at once
		fmt.Fprintf(&file, "bag-%d,1\n", i)
	}
	file.WriteString("BAG-7,2\n")
	d.script(crewToken).postFile("/check", "bags.csv", file.String()).is(http.StatusUnprocessableEntity).
		says("bags.csv:10502: rejected", "line 9 of bags.csv", "10,500 accepted, 1 rejected")
}

func TestOutcomesAreWatchedUntilAWorkerComes(t *testing.T) {
	t.Parallel()
	d := startIdle(t, keyless)
	crew := d.browser(crewToken)
	page := crew.get(crew.postForm(crew.check("bags.csv", "bagID\nA\n").submitAddress()).location()).says("not final")
	d.browser(operatorToken).get("/").says("1 queued")
	crew.get("/outcomes", "table", "bags", "upload", "bags.csv").says("may change")
	d.StartWorker()
	d.AwaitIdle()
	_, next, _ := strings.Cut(page.header.Get("Refresh"), "url=")
	if page = crew.get(next).says("Every row is accepted"); page.header.Get("Refresh") != "" {
		t.Error("the page still refreshes")
	}
}

func TestUnclearFileIsDecidedWithoutUploadingAgain(t *testing.T) {
	t.Parallel()
	d := start(t)
	crew := d.browser(crewToken)
	file := coresHeader + strings.Replace(core("ALDER_01-A"), "2025-06-10", "03/04/2025", 1)
	d.script(crewToken).send("cores.csv", file).is(http.StatusBadRequest).says("-F date-order=dmy or -F date-order=mdy")
	draft := crew.postFile("/drafts", "cores.csv", file).location()
	crew.get(draft).is(http.StatusBadRequest).says("the option “Date order”").hides("--date-order", `id="submit"`)
	crew.postForm(crew.get(draft, "date-order", "dmy").says("1 ready").submitAddress())
	d.AwaitIdle()
	crew.get("/outcomes.jsonl").says("2025-04-03T15:40:00Z")
}

func TestTemplatesCanBeFilledIn(t *testing.T) {
	t.Parallel()
	d := start(t)
	crew := d.script(crewToken)
	if got := crew.get("/template.csv", "table", "moisture").is(http.StatusOK).body; got != "\ufeffcoreID,weighDate,freshMass,dryMass\r\n" {
		t.Errorf("the template is %q", got)
	}
	crew.get("/upload", "table", "moisture").says("dryMass required", "More than 0 At most freshMass").hides("Water as a share")
	book, err := excelize.OpenReader(strings.NewReader(crew.get("/template.xlsx", "table", "cores").is(http.StatusOK).body))
	must(t, err)
	defer book.Close()
	must(t, book.SetSheetRow("Data", "A2", &[]string{"ALDER_01", "2025-06-10 08:40", "ALDER_01-A", "organic", "0", "6.5"}))
	filled, err := book.WriteToBuffer()
	must(t, err)
	crew.postFile("/check", "cores_in.xlsx", filled.String()).is(http.StatusOK).says("1 row: 1 accepted").hides("warning")
	crew.get("/template.csv", "table", "moistur").is(http.StatusNotFound).says("moisture_in")
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestBadPostsAreNamed(t *testing.T) {
	t.Parallel()
	d := start(t)
	crew, file := d.script(crewToken), coresHeader+core("ALDER_01-A")
	crew.postForm("/send", "file", "cores.csv").is(http.StatusBadRequest).says("-F file=@")
	crew.postFile("/send", "", "").is(http.StatusBadRequest).says("No file came")
	crew.send("cores.csv", "").is(http.StatusBadRequest)
	crew.send("cores.csv", file+core("ALDER_01-A")).is(http.StatusBadRequest).says("same key as line 2")
	crew.send("cores.csv", file, "replace", "true").is(http.StatusBadRequest).says("no field", "mode")
	for _, option := range []string{"mode", "date-order", "years-from", "decimal", "encoding", "format", "wait"} {
		crew.postFile("/send", "cores.csv", file, option, "other").is(http.StatusBadRequest).says("must be")
	}
	const opening = "--edge\r\nContent-Disposition: form-data; name=file; filename=cores.csv\r\n\r\n"
	form := crew.with("Content-Type", "multipart/form-data; boundary=edge")
	form.do(http.MethodPost, "/send", strings.NewReader(opening+file)).is(http.StatusBadRequest).says("did not arrive whole")
	tooLarge := io.MultiReader(strings.NewReader(opening), io.LimitReader(endless{}, 256<<20+1), strings.NewReader("\r\n--edge--\r\n"))
	form.do(http.MethodPost, "/send", tooLarge).is(http.StatusRequestEntityTooLarge).says("256 MiB")
	if d.queued() != 0 {
		t.Error("something was sent")
	}
}

func TestCurl(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("curl"); err != nil && os.Getenv("CI") == "" {
		t.Skip("curl is not installed")
	}
	d := start(t)
	curl := func(path string, fields ...string) response {
		t.Helper()
		args := []string{"-sS", "--noproxy", "*", "-w", "status %{http_code}", "-H", "Authorization: Bearer " + crewToken, d.url + path}
		for _, field := range fields {
			args = append(args, "-F", field)
		}
		output, err := exec.CommandContext(t.Context(), "curl", args...).CombinedOutput()
		must(t, err)
		return response{t: t, request: "curl " + path, body: string(output)}
	}
	faulty := "file=@" + examplePath(t, "records", "cores.csv")
	curl("/check", faulty).says("cores.csv:5: rejected: horizon", "8 rows: 6 accepted, 2 rejected", "status 422")
	curl("/check", faulty, "format=jsonl").says(`"line":5,"status":"rejected"`).hides("8 rows")
	curl("/send", faulty).says("sent 8 rows to cores_in", "status 202")
	corrected := "file=@" + correctedCores(t, "cores.csv")
	curl("/send", corrected).says("-F mode=replace", "status 409")
	curl("/check", corrected).says("a replace would delete 0 rows of the upload's 8", "status 200")
	curl("/send", corrected, "mode=replace", "wait=true").says("8 rows: 8 accepted", "status 200")
	curl("/failures.csv").says("product,table,").hides("cores.csv")
}

// correctedCores writes the example's cores without their mistakes.
func correctedCores(t testing.TB, name string) (path string) {
	path = t.TempDir() + "/" + name
	corrected := strings.NewReplacer("minerel", "mineral", "18,3,", "18,30,").Replace(readFile(t, examplePath(t, "records", "cores.csv")))
	must(t, os.WriteFile(path, []byte(corrected), 0o600))
	return path
}
