package web_test

import (
	"net/http"
	"path/filepath"
	"testing"
	"testing/fstest"
)

var tins = fstest.MapFS{"rules.csv": {Data: []byte("productID,table,fieldName,dataType\nP,mass,tin,string\nP,mass,mass,real\nP,mass,day,dateTime\n")}}

func TestOtherFormatsAndTwoDigitYears(t *testing.T) {
	t.Parallel()
	d := startIdle(t, tins)
	crew := d.browser(crewToken)
	for _, path := range []string{"xls/mass.xls", "ods/mass.ods", "gzip/mass.csv.gz", "zip/mass.zip"} {
		crew.check(filepath.Base(path), readFile(t, "../../testdata/input-cases/"+path)).is(http.StatusOK).says("1 ready", "T1", "2.5")
	}
	const short = "tin,day\nT1,8/21/77\n"
	crew.check("mass.csv", short).says("1 with mistakes", "the option “Years from”")
	page := crew.check("mass.csv", short, "years-from", "1950").says("1 ready")
	d.StartWorker()
	outcomes := crew.postForm(page.submitAddress()).location()
	d.AwaitIdle()
	crew.get(outcomes).says("1 accepted")
}
