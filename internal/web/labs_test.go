package web_test

import (
	"bytes"
	"context"
	"fmt"
	"mime/multipart"
	"net/http"
	"os"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"

	"github.com/niclstream/niclstream/internal/eventually"
)

// Vials are keyed by their rack position, so a row keeps its rank when its tag is edited.
var vialsWorkbook = fstest.MapFS{"w.csv": {Data: []byte(`productID,table,fieldName,dataType,entryValidationRulesParser,role,sampleClass
P,vials,slot,string,,key,
P,vials,tag,string,[DOES_NOT_EXIST],,vial
P,splits,vial,string,[EXISTS],,vial
P,splits,part,string,[DOES_NOT_EXIST],,part
`)}}

func TestALabCannotTakeTheSampleOfAnother(t *testing.T) {
	d := startIdle(t, vialsWorkbook)
	d.StartWorker()
	crew, soil := d.script(crewToken), d.script(soilToken)
	crew.send("crew.csv", "slot,tag\n1,C1\n2,C2\n").is(http.StatusOK)
	soil.send("soil.csv", "slot,tag\n3,S1\n").is(http.StatusOK)
	sent := d.queued()

	const mistyped, taking = "slot,tag\n1,C1\n2,s1\n", `3 takes the sample "s1" from someone else's row`
	crew.send("crew.csv", mistyped, "mode", "replace").is(http.StatusForbidden).says(taking, "Nothing was sent").hides("soil.csv", "Soil lab")
	crew.postFile("/check", "crew.csv", mistyped, "mode", "replace").is(http.StatusUnprocessableEntity).says(taking)
	d.browser(crewToken).check("crew.csv", mistyped).says("can’t be submitted", taking).hides(`id="submit"`, "soil.csv")
	if d.queued() != sent {
		t.Error("a refused file was sent")
	}

	// A new row ranks later, and only loses.
	crew.send("late.csv", "slot,tag\n9,S1\n").is(http.StatusUnprocessableEntity).says("already made")

	// A waiting row keeps its rank too, and would take the part once its vial came.
	crew.send("early.csv", "vial,part\nC7,X\n").says("1 waiting")
	soil.send("parts.csv", "vial,part\nS1,X\nC1,Y\n").is(http.StatusOK)
	crew.send("more.csv", "slot,tag\n7,C7\n").is(http.StatusForbidden).says(`line 2 of early.csv (table splits), which this file lets through, takes the sample "X"`)

	// A lab may correct its own tag, though another's row then has to wait.
	crew.send("crew.csv", "slot,tag\n1,C3\n2,C2\n", "mode", "replace").is(http.StatusOK)

	d.script(operatorToken).send("crew.csv", mistyped, "mode", "replace", "lab", "Field crew").is(http.StatusOK).
		says(`warning: line 3 takes the sample "s1" from line 2 of soil.csv (table vials) by "Soil lab"`)
}

func TestWaitingUploadsOfOneLabShutNobodyOut(t *testing.T) {
	d := startIdle(t, os.DirFS(examplePath(t, "workbook")))
	d.StartWorker() // It makes the tables.
	d.AwaitIdle()
	d.StopWorkers()
	ctx, cancel := context.WithCancel(t.Context())
	var waiting sync.WaitGroup
	defer waiting.Wait()
	defer cancel()
	const places = 16 // of the two instances
	for i := range places {
		var body bytes.Buffer
		form := multipart.NewWriter(&body)
		part, err := form.CreateFormFile("file", fmt.Sprint(i, ".csv"))
		must(t, err)
		fmt.Fprint(part, coresHeader+core(fmt.Sprint("ALDER_01.", i)))
		must(t, form.Close())
		request, err := http.NewRequestWithContext(ctx, http.MethodPost, d.url+"/send?wait=true", &body)
		must(t, err)
		request.Header = d.script(crewToken).with("Content-Type", form.FormDataContentType()).header
		waiting.Go(func() {
			if answer, err := http.DefaultTransport.RoundTrip(request); err == nil {
				answer.Body.Close()
			}
		})
	}
	eventually.True(t, "all the uploads wait", func() bool { return d.queued() == places })
	d.script(soilToken).postFile("/send", "soil.csv", coresHeader+core("ALDER_01.S")).is(http.StatusAccepted)
}

func TestWrongTokensAreSlowedAndLogged(t *testing.T) {
	d := startIdle(t, nil)
	d.script("guess-0123456789abcdef").get("/").is(http.StatusUnauthorized)
	d.browser("guess-0123456789abcdef").get("/login").is(http.StatusOK)
	d.browser(soilToken).get("/login").is(http.StatusSeeOther)
	if got := time.Duration(d.delayed.Load()); got != 500*time.Millisecond {
		t.Errorf("the two wrong tokens were held back for %v", got)
	}
	if log := d.log.String(); strings.Count(log, "refused a token") != 2 || strings.Contains(log, "guess-") {
		t.Errorf("the log has:\n%s", log)
	}
}

func TestNoExportCarriesTerminalControls(t *testing.T) {
	d := start(t)
	const controls = "\x1b[2J\x07\x7f\u009b\u202e"
	crew := d.script(crewToken)
	file := coresHeader + strings.TrimSpace(core("ALDER_01.A")) + "x" + controls + "\n" + core("B"+controls)
	answers := []response{crew.send("f.csv", file, "upload", "u"+controls, "format", "jsonl").is(http.StatusUnprocessableEntity)}
	for _, path := range []string{"/failures.csv", "/outcomes.jsonl"} {
		answers = append(answers, crew.get(path, "table", "cores").is(http.StatusOK))
	}
	for _, answer := range answers {
		answer.says("[2J").hides("\x1b", "\x07", "\x7f", "\u009b", "\u202e")
	}
}
