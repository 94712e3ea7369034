package web_test

import (
	"archive/zip"
	"bytes"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
)

func editedRules(t *testing.T, pairs ...string) string {
	t.Helper()
	return strings.NewReplacer(pairs...).Replace(readFile(t, examplePath(t, "workbook", "soil.csv")))
}

func shallowerRules(t *testing.T) string {
	t.Helper()
	return editedRules(t, "[LESS_THAN_OR_EQUAL_TO(30)]", "[LESS_THAN_OR_EQUAL_TO(10)]")
}

// propose drops a workbook, and returns the address of its page.
func (c client) propose(name, content string) string {
	c.t.Helper()
	return c.postFile("/rules/drafts", name, content).location()
}

func TestOnlyOperatorsReachTheRules(t *testing.T) {
	t.Parallel()
	d := start(t)
	draft := d.browser(operatorToken).propose("soil.csv", shallowerRules(t))
	for _, token := range []string{crewToken, readerToken} {
		other := d.browser(token)
		other.get("/").hides(`href="/rules"`)
		for _, path := range []string{"/rules", "/rules/table?table=cores", "/rules/revisions/1", "/rules/revisions/1/workbook.zip", "/rules/revisions/1/restore", draft, "/rules/replays/x"} {
			other.get(path).is(http.StatusForbidden)
		}
		for _, path := range []string{"/rules/drafts", draft, "/rules/revisions/1/restore", "/rules/replays"} {
			other.postForm(path, "base", "1").is(http.StatusForbidden)
		}
	}
}

func TestAWorkbookIsRefusedInThePages(t *testing.T) {
	t.Parallel()
	d := start(t)
	d.sendExample()
	operator := d.browser(operatorToken)

	broken := operator.propose("soil.csv", editedRules(t, "[LOV]", "[LOVE]"))
	operator.get(broken).says("The workbook has errors", "unknown function LOVE", "soil.csv, line 6").hides(`id="publish"`)
	operator.postForm(broken, "base", "1").is(http.StatusBadRequest)

	rekeyed := operator.propose("soil.csv", editedRules(t, "[STARTS_WITH(plotID)],,key,", "[STARTS_WITH(plotID)],,,"))
	operator.get(rekeyed).says("changes the key of SOIL.001/cores_in").hides(`id="publish"`)
	operator.postForm(rekeyed, "base", "1").is(http.StatusBadRequest)

	onlyCores, _, _ := strings.Cut(editedRules(t), "SOIL.001,moisture_in")
	dropped := operator.propose("soil (1).csv", onlyCores)
	operator.get(dropped).says("takes the place of soil.csv", "Drop the table SOIL.001/moisture_in")
	operator.postForm(dropped, "base", "1").is(http.StatusBadRequest).says("tick its box")

	operator.get(operator.propose("notes.docx", "notes")).is(http.StatusBadRequest).says("no part of a workbook")
	operator.get(operator.propose("rules.zip", "not one")).is(http.StatusBadRequest).says("can't be read as a workbook")

	// What was looked at beside revision 1 does not replace revision 2.
	operator.postForm(operator.propose("soil.csv", shallowerRules(t)), "base", "1").location()
	operator.postForm(dropped, "base", "1", "remove", "SOIL.001/moisture_in").is(http.StatusConflict)
	operator.get("/rules").says("Revision 2, published", "Older rules judged").hides("Revision 3")
	operator.get("/rules/revisions/3").is(http.StatusNotFound)
}

func TestAZippedFolderIsTheFirstWorkbookAndComesBackTheSame(t *testing.T) {
	t.Parallel()
	operator := startIdle(t, nil).browser(operatorToken)
	operator.get("/rules").says("No workbook has been published yet")
	var zipped bytes.Buffer
	archive := zip.NewWriter(&zipped)
	for _, name := range []string{"soil.csv", "reference/lovs.csv", "reference/locations.csv"} {
		for _, folder := range []string{"workbook/", "__MACOSX/workbook/"} {
			file, err := archive.Create(folder + name)
			must(t, err)
			_, err = io.WriteString(file, readFile(t, examplePath(t, "workbook", name)))
			must(t, err)
		}
	}
	must(t, archive.Close())
	operator.postForm(operator.propose("workbook.zip", zipped.String()), "base", "0").location()

	download := operator.get("/rules/revisions/1/workbook.zip").is(http.StatusOK)
	operator.get(operator.propose("workbook-1.zip", download.body)).says("These are the current rules already").hides(`id="publish"`)
	lists := readFile(t, examplePath(t, "workbook", "reference", "lovs.csv"))
	operator.get(operator.propose("lovs.csv", strings.Replace(lists, "organic", "peat", 1))).says("takes the place of reference/lovs.csv", "horizon,peat")
}

func TestTheBoxTriesScriptsOnStoredRows(t *testing.T) {
	t.Parallel()
	d := start(t)
	d.sendExample()
	try := func(field, create, check string, more ...string) response {
		return d.browser(operatorToken).get("/rules/table", append(more, "table", "cores", "field", field, "create", create, "check", check)...).is(http.StatusOK)
	}
	try("bottomDepth", "", "[REQUIRE]").says("1 of 8 rows would be rejected", "accepted instead of rejected")
	try("bottomDepth", "[@ * 1000]", "").says("6.5 6500")
	try("bottomDepth", "", "[REQIRE]").says("unknown function REQIRE").hides("would be rejected")
	try("bottomDepth", "", "[REQUIRE]", "rows", "all").says("Newly accepted")
	try("horizon", "", "[NO_DUPLICATE]").says("Newly rejected or waiting", "NO_DUPLICATE")
	d.browser(operatorToken).get("/rules").says("Revision 1, published")
}

func TestFromADroppedWorkbookThroughAReplayAndBack(t *testing.T) {
	t.Parallel()
	d := start(t)
	d.sendExample()
	path := filepath.Join(t.TempDir(), "soil.csv")
	must(t, os.WriteFile(path, []byte(strings.Replace(shallowerRules(t), "Notes from the field,string,,,", "Notes from the field,string,,,[NO_DUPLICATE]", 1)), 0o600))
	b := d.openTab()
	publish := func() {
		b.follow("#publish")
		b.do(chromedp.WaitVisible(chromedp.CSS("#done")))
	}
	b.visit("/rules")
	b.signIn(operatorToken)
	b.load(b.drop(path))
	b.says("[LESS_THAN_OR_EQUAL_TO(10)]", "accepted → rejected", "These tables must be replayed: SOIL.001/cores_in")
	b.inspect("rules-candidate")
	publish()
	b.says("accepted → rejected")
	b.inspect("rules-replay")
	b.visit("/rules")
	b.says("cores_in: bottomDepth changed, remarks changed")
	b.inspect("rules")
	b.follow(`.tables a`)
	b.follow(`a[href*="field=bottomDepth"]`)
	b.inspect("rules-box")
	b.visit("/rules/revisions/1")
	b.inspect("rules-revision")
	b.follow("#restore")
	b.says("What differs from revision 2", "rejected → accepted")
	publish()
	d.browser(crewToken).get("/").says("6 accepted", "2 rejected")
	d.browser(operatorToken).get("/rules").says("back to revision 1").hides("Older rules judged")
}
