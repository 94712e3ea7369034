package web_test

import (
	"net/http"
	"strings"
	"testing"
	"testing/fstest"
)

func TestARecordsPageNamesTheRowsThatItReadAndLinksOnlyWhatTheViewerMaySee(t *testing.T) {
	t.Parallel()
	d := startIdle(t, fstest.MapFS{"rules.csv": {Data: []byte(`productID,table,field,type,create,role
P,weights,id,text,,key
P,weights,mass,number,,
P,weights,gain,number,[mass - PREVIOUS(mass)],
`)}})
	d.StartWorker()
	d.script(crewToken).send("theirs.csv", "id,mass\nfirst,40\n").is(http.StatusOK)
	d.script(soilToken).send("ours.csv", "id,mass\nsecond,45\n").is(http.StatusOK)

	const page, link = "/record?table=weights&id=second", "id=first"
	operator := d.browser(operatorToken).get(page).says("PREVIOUS: theirs.csv:2 of weights, where mass is 40")
	lab := d.browser(soilToken).get(page).says("PREVIOUS: theirs.csv:2 of weights").hides("Field crew")
	if !strings.Contains(operator.body, link) || strings.Contains(lab.body, link) {
		t.Error("only the operator should have a link to the other lab's record")
	}
}
