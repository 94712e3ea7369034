package web_test

import (
	"net/http"
	"testing"
	"testing/fstest"
)

func TestARecordsPageShowsThePeriodInForceAndAQualifierWithNoColumn(t *testing.T) {
	t.Parallel()
	d := startIdle(t, fstest.MapFS{"rules.csv": {Data: []byte(`productID,table,field,type,check,role,qualifierOf,description,validFrom,validUntil
P,weights,id,text,,key,,,,
P,weights,day,date,,start,,,,
P,weights,mass,number,[LESS_THAN(50)],,,On the spring scale,,2019-01-01
P,weights,mass,number,[LESS_THAN(90)],,,On the balance,2019-01-01,
P,weights,sign,text,,,mass,Below the limit of detection,,
`)}})
	d.StartWorker()
	d.script(crewToken).send("old.csv", "id,day,mass\nfirst,2015-06-01,<4\n").is(http.StatusOK)
	d.browser(operatorToken).get("/record?table=weights&id=first").
		says("until 2019-01-01 (rules.csv:4)").says("On the spring scale").hides("On the balance").says("Below the limit of detection")
}
