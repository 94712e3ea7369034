package web_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"testing/fstest"
)

// shownIDs returns the records of a Data page, in order.
func (r response) shownIDs() string {
	r.t.Helper()
	return strings.Join(r.is(http.StatusOK).find(`<th scope="row" title="([^"]*)"`), " ")
}

func TestTheDataPage(t *testing.T) {
	t.Parallel()
	d := start(t)
	d.sendExample()
	operator := d.browser(operatorToken)
	page := operator.get(operator.get("/").find(`href="(/data[^"]*cores[^"]*)"`)[0])
	page.says("6 accepted rows", "soilTemp celsius", "11.2 to 71 0% blank", "mineral 67% organic 33%", "67% blank",
		"roots, some charcoal", "soilTemp: warned", "6 accepted 2 rejected").hides("minerel")

	for want, query := range map[string][]string{
		"ALDER_01-A ALDER_01-B ALDER_02-A ALDER_03-A MESA_01-A MESA_02-A": nil,
		"ALDER_02-A ALDER_01-A MESA_01-A ALDER_03-A MESA_02-A ALDER_01-B": {"sort", "bottomDepth"},
		"ALDER_03-A ALDER_02-A ALDER_01-A ALDER_01-B MESA_01-A MESA_02-A": {"sort", "remarks", "order", "desc"},
		"MESA_02-A MESA_01-A":   {"location", "MESA", "sort", "collectDate", "order", "desc"},
		"MESA_01-A MESA_02-A":   {"since", "2025-06-11"},
		"ALDER_01-A ALDER_02-A": {"field", "horizon", "value", "organic"},
		"ALDER_01-A":            {"field", "bottomDepth", "value", "6.5"},
		"MESA_02-A":             {"flagged", "true"},
		"":                      {"lab", "Soil lab"},
	} {
		if got := operator.get("/data", append(query, "table", "cores")...).shownIDs(); got != want {
			t.Errorf("%q shows %q, want %q", query, got, want)
		}
	}
	operator.get("/data/cores").says("6 accepted rows")
	operator.get("/data", "table", "cores", "sort", "horizn").is(http.StatusBadRequest).says("did you mean horizon")
	operator.get("/data", "table", "cores", "since", "June").is(http.StatusBadRequest).says("is not a time")
	operator.get("/data/core.csv").is(http.StatusNotFound).says("did you mean")
	operator.get("/data/cores.xls").is(http.StatusNotFound).says(".csv, .xlsx, .parquet or .jsonl")
}

func TestDownloadsHaveThePagesFilters(t *testing.T) {
	t.Parallel()
	d := start(t)
	d.sendExample()
	page := d.browser(readerToken).get("/data", "table", "cores", "location", "MESA", "sort", "horizon")
	links := page.find(`class="button" href="(/data/[^"]*)"`)
	if len(links) != 4 {
		t.Fatalf("the downloads are %q", links)
	}
	page.says(`readr::read_csv(url("`+d.url+links[0]+`"`, `pandas.read_csv("`+d.url+links[0]+`"`, `col_types = "cccTccdddcc"`).hides(readerToken)
	for i, start := range []string{"record_id,uid,plotID,", "PK", "PAR1", `{"record_id":"MESA_01-A"`} {
		file := d.script(readerToken).get(links[i]).is(http.StatusOK).hides("ALDER")
		if !strings.HasPrefix(file.body, start) || !strings.HasPrefix(file.header.Get("Content-Disposition"), "attachment; filename=cores_in.") {
			t.Errorf("%s gives %v and %.40q", links[i], file.header, file.body)
		}
	}
	d.browser(readerToken).get("/data/SOIL.001/cores_in.csv").says("\ufeffrecord_id", "ALDER_01-A")
}

func TestALabSeesOnlyItsOwnData(t *testing.T) {
	t.Parallel()
	d := start(t)
	d.sendExample()
	for _, path := range []string{"/data/cores", "/data/cores.csv", "/data/cores.jsonl"} {
		d.script(soilToken).get(path, "lab", "Field crew").is(http.StatusOK).hides("ALDER", "cores.csv\"", "6 accepted")
		d.script(crewToken).get(path).says("ALDER_01-A")
	}
}

func TestAReaderSeesOnlyDataAndChangesNothing(t *testing.T) {
	t.Parallel()
	d := start(t)
	d.sendExample()
	reader, sent := d.browser(readerToken), d.queued()
	for _, route := range getRoutes {
		if forReaders := route == "/" || strings.HasPrefix(route, "/data") || strings.HasPrefix(route, "/releases"); !forReaders {
			reader.get(route).is(http.StatusForbidden)
		}
	}
	for _, route := range postRoutes {
		reader.postFile(route, "more.csv", coresHeader+core("ALDER_01-Z")).is(http.StatusForbidden)
	}
	for _, path := range []string{"/", "/data/cores", "/data/moisture"} {
		for _, to := range reader.get(path).says("Reader").find(`<a [^>]*href="(/[^"]*)"`) {
			reader.get(to).is(http.StatusOK)
		}
	}
	if d.queued() != sent {
		t.Error("something was sent")
	}
}

func TestALongTableIsPagedAndSampled(t *testing.T) {
	t.Parallel()
	d := startIdle(t, fstest.MapFS{"rules.csv": {Data: []byte("table,fieldName,dataType,role,parserToCreate\n" +
		"t,n,integer,key,\nt,day,date,start,\nt,wet,boolean,,\nt,<i>tags,string,,[SPLIT_BY('|')]\n")}})
	d.StartWorker()
	var file strings.Builder
	file.WriteString("n,day,wet,<i>tags\n")
	for n := range 12_000 {
		fmt.Fprintf(&file, "%d,2024-05-%02d,%t,<script>|t%d\n", n, 1+n%30, n%2 == 0, n%1000)
	}
	d.script(crewToken).send("t.csv", file.String()).is(http.StatusOK)
	operator := d.browser(operatorToken)
	operator.get("/data/t", "page", "3").says("101–150 of 12,000", "of a sample of", "2024-05-01 to 2024-05-30", "<script> 50%", "estimated")
	if body := operator.get("/data/t").body; strings.Contains(body, "<script>") || strings.Contains(body, "<i>") {
		t.Error("a value or a name became markup")
	}
	operator.get("/data/t", "field", "<i>tags", "value", "t7", "until", "2024-05-09").says("4 accepted rows")
	operator.get("/data/t.jsonl", "field", "n", "value", "2").says(`"n":2,"day":"2024-05-03","wet":true,`)
}
