package web_test

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/jackc/pgx/v5"
	"github.com/xuri/excelize/v2"

	"github.com/niclstream/niclstream/internal/web"
	"github.com/niclstream/niclstream/internal/web/access"
)

const (
	crewCores = "/outcomes?table=cores&upload=cores.csv&lab=Field+crew"
	adaToken  = "ada-0123456789abcdef"
)

// withAda adds an operator whose name is markup.
func withAda(t *testing.T) func(*web.Config) {
	tokens, err := access.Parse(operatorToken+";<b>Ada</b> = "+adaToken, "Field crew="+crewToken+";Soil lab="+soilToken)
	must(t, err)
	return func(config *web.Config) { config.Tokens = tokens }
}

// amend posts an amendment as a script, waits for it, and returns its ID.
func (c client) amend(path string, pairs ...string) string {
	c.t.Helper()
	var line struct{ Amendment string }
	must(c.t, json.Unmarshal([]byte(c.postForm(path, append(pairs, "wait", "true")...).is(http.StatusOK).body), &line))
	return line.Amendment
}

// submit posts a form as a browser, and returns the page that it leads to.
func (c client) submit(path string, pairs ...string) response {
	c.t.Helper()
	next, _, _ := strings.Cut(c.postForm(path, pairs...).location(), "#")
	return c.get(next).is(http.StatusOK)
}

func misspelt(id string) string { return strings.Replace(core(id), "organic", "organik", 1) }

func TestACorrectionFreesAWaitingRowUntilItIsUndone(t *testing.T) {
	t.Parallel()
	d := start(t, withAda(t))
	d.sendExample()
	ada, soil := d.browser(adaToken), d.browser(soilToken)
	ada.get("/failures").says("Fix this 1 to free 1 horizon LOV", "It would be made by cores.csv, line 5, which is rejected", "Use mineral", "2025-06-10")
	soil.get("/failures").says("made by a row that someone else has sent, which is rejected").hides("cores.csv", "minerel", "What to fix first")

	id := d.script(adaToken).amend("/correct", "table", "cores", "id", "ALDER_02-B", "cell.horizon", "mineral", "reason", "<i>typo</i>")
	soil.get("/", "done", id).says("0 waiting").hides("Corrected")
	page := ada.get("/record", "table", "cores", "id", "ALDER_02-B")
	if page.says("by <b>Ada</b>", "<i>typo</i>", "minerel → mineral", "Version 1"); strings.Contains(page.body, "<b>Ada") || strings.Contains(page.body, "<i>") {
		t.Error("a name or a reason became markup")
	}
	d.script(crewToken).get("/history.jsonl", "table", "cores", "id", "ALDER_02-B").says(`"kind":"correction"`, `"by":"<b>Ada</b>"`)
	d.script(crewToken).get("/outcomes/corrected.csv", "table", "cores", "upload", "cores.csv").says(coresHeader, "ALDER_02-B,mineral,4,28")

	ada.submit(page.find(`action="(/undo[^"]*)"`)[0], "reason", "the bag says so").says("Undone.", "the bag says so", "rejected")
	soil.get("/").says("1 waiting")
}

func TestWhoMayAmend(t *testing.T) {
	t.Parallel()
	d := start(t)
	d.sendExample()
	correction := []string{"table", "cores", "id", "ALDER_02-B", "cell.horizon", "mineral", "reason", "typo"}
	waiver := []string{"table", "cores", "id", "MESA_01-B", "field", "bottomDepth", "rule", "GREATER_THAN", "reason", "as measured"}
	operator, crew, soil := d.script(operatorToken), d.script(crewToken), d.script(soilToken)
	soil.postForm("/correct", correction...).is(http.StatusNotFound)
	soil.get("/history.jsonl", "table", "cores", "id", "ALDER_02-B").is(http.StatusNotFound)
	soil.get("/outcomes/marked.xlsx", "table", "cores", "upload", "cores.csv", "lab", "Field crew").is(http.StatusNotFound)
	soil.postForm("/withdraw", "table", "cores", "id", "ALDER_02-B").is(http.StatusNotFound)
	soil.postForm("/withdraw", "table", "cores", "upload", "cores.csv").is(http.StatusNotFound).hides("Field crew")
	soil.postForm("/withdraw", "table", "cores", "upload", "cores.csv", "lab", "Field crew").is(http.StatusForbidden)
	crew.postForm("/waive", waiver...).is(http.StatusForbidden)
	d.browser(crewToken).get(crewCores).hides("/waive")
	for _, path := range []string{"/correct", "/waive", "/undo", "/restore", "/withdraw", "/drafts/x/row"} {
		d.script(readerToken).postForm(path).is(http.StatusForbidden)
		operator.with("Sec-Fetch-Site", "cross-site").postForm(path, correction...).is(http.StatusForbidden).says("another site")
		operator.with("Origin", "https://elsewhere.example").postForm(path, correction...).is(http.StatusForbidden)
	}
	operator.get("/correct", correction...).is(http.StatusNotFound)
	operator.postForm("/correct", correction[:6]...).is(http.StatusBadRequest).says("needs a reason")
	operator.postForm("/correct", "table", "cores", "id", "ALDER_02-B", "cell.coreID", "X", "reason", "r").is(http.StatusBadRequest).says("key field")
	operator.postForm("/waive", "table", "cores", "all", "true", "uplaod", "x", "reason", "r").is(http.StatusBadRequest).says(`no field "uplaod"`)
	operator.postForm("/waive", "table", "cores", "reason", "r").is(http.StatusBadRequest)
	operator.postForm("/waive", "all", "true", "shown", "1", "reason", "r").is(http.StatusConflict).says("Load the page again")
	d.browser(operatorToken).get("/").says("3 rejected")

	corrected, waived := crew.amend("/correct", append(correction, "by", "someone else")...), operator.amend("/waive", append(waiver, "by", "Grace")...)
	d.browser(operatorToken).get("/failures", "status", "waived").says("by Grace")
	crew.get("/history.jsonl", "table", "cores", "id", "ALDER_02-B").hides("someone else")
	d.browser(soilToken).check("theirs.csv", readFile(t, examplePath(t, "records", "cores.csv"))).says("someone else has sent").hides("typo", "Grace", "is corrected")
	crew.postForm("/correct", correction...).is(http.StatusConflict)
	soil.postForm("/undo", "amendment", corrected, "reason", "r").is(http.StatusNotFound)
	crew.postForm("/undo", "amendment", waived, "reason", "r").is(http.StatusForbidden)
	crew.amend("/undo", "amendment", corrected, "reason", "r")
}

func TestWarnedAndWaivedRowsStayVisible(t *testing.T) {
	t.Parallel()
	d := start(t)
	d.sendExample()
	operator := d.browser(operatorToken)
	form := operator.get("/failures").says("Accept 3 failures anyway").find(`action="(/waive\?all[^"]*)"`)[0]
	operator.submit(form, "reason", "as measured").says("Accepted 2 failures anyway", "Accepted 1 failure anyway", "No failure matches")
	operator.get("/").says("1 accepted with a warning", "3 accepted anyway", "0 waiting")
	operator.get("/uploads").says("1 warned", "2 waived")
	operator.get(crewCores).says("Every row is accepted, but 1 with a warning, and 2 in spite of a failure.", "Fahrenheit")
	operator.get("/failures", "status", "waived", "rule", "LOV").says("Accepted anyway: horizon", "as measured").hides("81.4")
	conn, err := pgx.Connect(t.Context(), d.DatabaseURL)
	must(t, err)
	defer conn.Close(t.Context())
	var warned, waived string
	must(t, conn.QueryRow(t.Context(), `select (select record_id || ' ' || field from nicl.warning),
		(select record_id || ' ' || "by" || ' ' || reason from nicl.waived where rule = 'LOV' and at is not null)`).Scan(&warned, &waived))
	if warned != "MESA_02-A soilTemp" || waived != "ALDER_02-B operator as measured" {
		t.Errorf("the views have %q and %q", warned, waived)
	}
	d.script(crewToken).get("/failures.csv", "status", "warned").says("MESA_02-A,warned,Field crew,cores.csv,9,soilTemp")
	d.script(soilToken).get("/failures.csv", "status", "warned").hides("MESA")
	d.script(crewToken).send("extra.csv", strings.Replace(coresHeader, "remarks", "colour", 1)+core("ALDER_01-Z"))
	operator.get("/").says("1 accepted with a warning")
}

func TestADraftIsCorrectedAndItsFileKept(t *testing.T) {
	t.Parallel()
	d := start(t)
	crew := d.browser(crewToken)
	page := crew.check("cores.csv", coresHeader+misspelt("ALDER_01-A")+misspelt("ALDER_01-B")+strings.TrimSuffix(misspelt("ALDER_01-C"), "\n")+"=1+1\n")
	row := page.says("3 with mistakes", "Apply to all 3").find(`action="([^"]*/row[^"]*)"`)[0]
	marked := crew.get(page.find(`href="([^"]*marked.xlsx[^"]*)"`)[0]).body
	book, err := excelize.OpenReader(strings.NewReader(marked))
	must(t, err)
	defer book.Close()
	comments, err := book.GetComments("Data")
	must(t, err)
	if text, _ := book.GetCellValue("Data", "H4"); text != "=1+1" || len(comments) != 3 || comments[0].Cell != "D2" || !strings.Contains(comments[0].Text, "organik") {
		t.Errorf("the marked file has the cell %q and the notes %+v", text, comments)
	}

	d.script(crewToken).postFile("/check", "cores.xlsx", marked).is(http.StatusUnprocessableEntity).says("3 rejected").hides("warning")

	crew.postForm(row, "cell.coreID", "X").is(http.StatusBadRequest).says("key field")
	d.browser(soilToken).postForm(row, "cell.horizon", "mineral").is(http.StatusNotFound)
	crew.submit(row, "cell.horizon", "organic", "alike", "LOV", "value", "organik").says("3 ready", "Why 3 cells")
	crew.submit(row, "cell.horizon", "organik").says("2 ready", "Why 2 cells")
	crew.get(row).says("The row would be rejected")
	page = crew.submit(row, "cell.horizon", "mineral", "was.horizon", "organik", "cell.topDepth", "stale", "was.topDepth", "stale").says("3 ready")
	corrected := crew.get(page.find(`href="([^"]*corrected.csv[^"]*)"`)[0]).says("ALDER_01-A,mineral,0,", "ALDER_01-C,organic", `" =1+1"`)
	d.script(crewToken).postFile("/check", "cores.csv", corrected.body).is(http.StatusOK)
	if d.queued() != 0 {
		t.Error("correcting a draft sent something")
	}

	crew.submit(page.submitAddress(), "reason", "read from the bags")
	d.AwaitIdle()
	crew.get(crewCores).says("Every row is accepted.")
	crew.get("/record", "table", "cores", "id", "ALDER_01-A").says("organik → mineral", "read from the bags", `"horizon": "organik"`)
}

func TestOneCorrectionMendsAllRowsOfAFileThatFailAlike(t *testing.T) {
	t.Parallel()
	d := start(t)
	d.script(crewToken).send("cores.csv", coresHeader+misspelt("ALDER_01-A")+misspelt("ALDER_01-B")+strings.Replace(core("ALDER_01-C"), "organic", "minerel", 1))
	d.script(crewToken).send("other.csv", coresHeader+misspelt("ALDER_01-D"))
	crew := d.browser(crewToken)
	form := crew.get(crewCores).says("Apply to all 2").find(`action="(/correct[^"]*)"`)[0]
	crew.submit(form, "cell.horizon", "organic", "alike", "LOV", "value", "organik", "reason", "typo").says("Corrected 2 cells in 2 rows", "is now accepted", "1 rejected")
	crew.get("/").says("2 rejected")
}

func TestAKeyTwiceIsMarkedAndNotSent(t *testing.T) {
	t.Parallel()
	d := start(t)
	crew := d.browser(crewToken)
	draft := crew.postFile("/drafts", "cores.csv", coresHeader+core("ALDER_01-A")+core("ALDER_01-B")+core("alder_01-a")).location()
	page := crew.get(draft).is(http.StatusOK).says("1 ready", "2 with mistakes", "same key as line 4", "same key as line 2", "can’t be submitted").hides("DOES_NOT_EXIST")
	if marked := page.find(`<mark>([^<]*)`); !slices.Equal(marked, []string{"ALDER_01-A", "alder_01-a"}) {
		t.Errorf("the grid marks %q", marked)
	}
	if crew.postForm(draft).is(http.StatusBadRequest); d.queued() != 0 {
		t.Error("rows were sent")
	}
}

func TestNoOverwriteIsSilentAndAVersionCanBeRestored(t *testing.T) {
	t.Parallel()
	d := start(t)
	d.sendExample()
	file := coresHeader + core("ALDER_01-A") + misspelt("ALDER_01-B") + core("ALDER_02-B")
	replaces, displaces := `replaces 2 accepted rows of the upload "cores.csv" by "Field crew" with the same key (lines 2, 3)`, "takes 1 accepted row out of the data: the row with the same key (line 3)"
	d.browser(operatorToken).check("late.csv", file).says(replaces, displaces, "this rejected row would displace the accepted row")
	d.browser(soilToken).check("late.csv", file).hides("Field crew")
	d.script(crewToken).postFile("/check", "cores.csv", file, "mode", "append").says(displaces).hides("it replaces")
	d.script(operatorToken).send("late.csv", file).says(replaces, displaces)

	operator := d.browser(operatorToken)
	form := operator.get("/record", "table", "cores", "id", "ALDER_01-B").says("Version 2").find(`action="(/restore[^"]*)"`)[0]
	operator.submit(form, "reason", "sent by mistake").says("Restored the earlier version", "is now accepted")
}

func TestALabWithdrawsItsFileOrARow(t *testing.T) {
	t.Parallel()
	d := start(t)
	d.sendExample()
	crew := d.browser(crewToken)
	crew.submit(crew.get("/record", "table", "cores", "id", "MESA_01-B").find(`action="(/withdraw[^"]*)"`)[0]).says("Deletion")
	crew.submit(crew.get(crewCores).says("Withdraw 7 rows").find(`action="(/withdraw[^"]*)"`)[0]).says("has no rows now")
	d.browser(soilToken).get("/failures").says("No row that would make it has been sent")
	d.script(soilToken).postForm("/withdraw", "table", "moisture", "upload", "moisture.csv", "wait", "true").is(http.StatusOK).says("deleted 7 rows")
}

func TestSamplesAreFoundByPartAndByWantOfAResult(t *testing.T) {
	t.Parallel()
	d := start(t)
	d.sendExample()
	operator, soil := d.browser(operatorToken), d.browser(soilToken)
	operator.get("/sample", "tag", "der_01").says("ALDER_01-A", "ALDER_01-B", "2025-06-10").hides("MESA")
	operator.get("/sample", "tag", "%").hides("ALDER")
	d.script(crewToken).send("more.csv", coresHeader+core("ALDER_01-CORE"))
	soil.get("/sample", "tag", "der_01").says("ALDER_01-A").hides("ALDER_01-CORE")
	tags := operator.get(operator.get("/sample").find(`href="(/outstanding[^"]*)"`)[0]).find(`class="tag"[^>]*>([^<]*)`)
	if !slices.Equal(tags, []string{"ALDER_01-CORE", "ALDER_03-A"}) {
		t.Errorf("the samples without a result are %q", tags)
	}

	d.script(soilToken).send("typo.csv", moistureHeader+"ALDER_01-C0RE,2025-06-13 09:00,5,2\n")
	operator.get("/failures", "upload", "typo.csv").says("No row that would make it has been sent. Near to it: ALDER_01-CORE")
	soil.get("/failures", "upload", "typo.csv").hides("ALDER_01-CORE")
}

func TestALabsCorrectionTakesNoSampleOfAnother(t *testing.T) {
	t.Parallel()
	const rules = "productID,table,fieldName,dataType,entryValidationRulesParser\nP,vials,tag,string,[DOES_NOT_EXIST]\n"
	d := startIdle(t, fstest.MapFS{"vials.csv": {Data: []byte(rules)}})
	d.StartWorker()
	crew := d.script(crewToken)
	id := crew.send("vials.csv", "tag\nA1\n", "format", "jsonl").find(`"record_id":"([^"]*)"`)[0]
	d.script(soilToken).send("vials.csv", "tag\nB1\n").is(http.StatusOK)
	crew.postForm("/correct", "table", "vials", "id", id, "cell.tag", "b1", "reason", "typo").is(http.StatusForbidden).says("from someone else's row")
	crew.amend("/correct", "table", "vials", "id", id, "cell.tag", "A2", "reason", "typo")
	d.browser(operatorToken).get("/").says("2 accepted", "0 rejected")
}
