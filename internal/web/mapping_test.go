package web_test

import (
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/niclstream/niclstream/internal/eventually"
)

const (
	ownHeaders = "plotID,collectDate,Core,Layer,topDepth,Bottom depth (cm),Initials\n"
	ownRow     = "ALDER_01,2025-06-10 08:40,ALDER_01-A,organic,0,6.5,JS\n"
)

// answer posts the step that maps columns, with headers and fields in turn.
func (c client) answer(step response, pairs ...string) response {
	c.t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		pairs[i] = `column "` + pairs[i] + `"`
	}
	return c.postForm(step.find(`method="post" action="(/drafts/[^"]+)"`)[0], pairs...)
}

func TestAMappingIsRememberedForOneLabAndTravelsWithTheRecords(t *testing.T) {
	t.Parallel()
	d := start(t)
	crew := d.browser(crewToken)
	step := crew.check("cores.csv", ownHeaders+ownRow).says("Which field is each for?", "Layer organic")
	if guessed := step.find(`value="([^"]*)" selected`); !slices.Equal(guessed, []string{"coreID", "bottomDepth"}) {
		t.Errorf("it guesses %q", guessed)
	}
	crew.answer(step, "Core", "coreID", "Layer", "coreID").is(http.StatusBadRequest).says("can’t both be coreID")
	crew.answer(step, "Layer", "plotID").is(http.StatusBadRequest).says("can’t be for that field")
	checked := crew.get(crew.answer(step, "Core", "coreID", "Layer", "horizon", "Bottom depth (cm)", "bottomDepth", "Initials", "").location())
	crew.get(crew.postForm(checked.says("1 ready", `"Layer" as horizon`).submitAddress()).location())
	d.AwaitIdle()

	// The lab's next file raises no question, whatever its name and format, but another lab's does.
	next := strings.ReplaceAll(ownRow, "-A", "-B")
	crew.check("week 2.csv", strings.ToUpper(ownHeaders)+next).says("1 ready")
	d.script(crewToken).send("week3.jsonl", `{"plotID":"ALDER_01","collectDate":"2025-06-10 08:40","Core":"ALDER_01-C","Layer":"mineral","Bottom depth (cm)":7.50}`).says("1 accepted")
	d.browser(soilToken).check("cores.csv", ownHeaders+next).says("Which field is each for?")
	// The workbook's own name comes first.
	crew.check("cores2.csv", "horizon,"+ownHeaders+"peat,"+next).says("Which field is each for?", "Layer organic")

	// What is chosen later changes no stored row.
	again := crew.get(checked.find(`href="(/drafts/[^"]+/columns[^"]*)"`)[0])
	crew.answer(again, "Layer", "remarks").location()
	operator := d.browser(operatorToken)
	replay := operator.postForm("/rules/replays").location()
	eventuallySays(t, operator, replay, "0 rows changed, and 2 did not")
	crew.get("/record", "table", "cores", "id", "ALDER_01-A").says("accepted", `"horizon": "organic"`, `Layer\" as horizon`)
	crew.get("/outcomes/corrected.csv", "table", "cores", "upload", "cores.csv").says("horizon", "organic").hides("mapped")
}

func TestOnlyTheQuestionThatAFileRaisesIsAsked(t *testing.T) {
	t.Parallel()
	crew := start(t).browser(crewToken)
	asked := func(r response) []string { return slices.Compact(r.find(`type="radio" name="([^"]*)"`)) }
	dates := crew.check("cores.csv", "coreID,collectDate\nA,03/04/2025\n", "upload", "May")
	if got := asked(dates.says("What comes first in its dates?").hides("The year:")); !slices.Equal(got, []string{"date-order"}) {
		t.Errorf("it asks for %q", got)
	}
	if got := asked(crew.check("data.csv", "Tag,Weight\nA,1\n")); !slices.Equal(got, []string{"table"}) {
		t.Errorf("it asks for %q", got)
	}
	crew.check("data.csv", "Tag,Weight\nA,1\n", "table", "moisture").says("Which field is each for?")
	// No field is left that the extra column could be for.
	crew.check("cores.csv", "Initials,"+coresHeader+"JS,"+core("ALDER_01-A")).says("1 ready").hides("/columns")
}

func TestColumnsAreMappedInABrowser(t *testing.T) {
	t.Parallel()
	d := start(t)
	path := filepath.Join(t.TempDir(), "cores.csv")
	must(t, os.WriteFile(path, []byte(ownHeaders+strings.Replace(ownRow, "2025-06-10", "10/06/2025", 1)), 0o600))
	b := d.openTab()
	b.visit("/upload")
	b.signIn(crewToken)
	b.load(b.drop(path))
	b.inspect("mapping")
	evaluate[string](b, `document.querySelector("#column-1").value = "horizon"`)
	b.follow("#map")
	b.inspect("question")
	b.do(chromedp.Click(chromedp.CSS(`[type=radio][value=dmy]`)))
	b.follow("#answer")
	b.inspect("mapped")
	b.submit()
	b.says("1 accepted")
}

func eventuallySays(t *testing.T, c client, path, text string) {
	t.Helper()
	eventually.True(t, "the end of "+path, func() bool { return c.get(path).header.Get("Refresh") == "" })
	c.get(path).says(text)
}
