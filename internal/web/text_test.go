package web_test

import (
	"encoding/csv"
	"net/http"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

func TestUsersTextStaysText(t *testing.T) {
	t.Parallel()
	d := start(t)
	const (
		markup = `<script>alert(1)</script><img src=x onerror='alert(2)'>`
		tag    = "ALDER_01" + markup + "'; drop table nicl.record; --"
		name   = `=cmd()<img src=x>&table=%00 #"é.csv`
	)
	file := strings.TrimSpace(coresHeader) + ",<img src=y>\n" + core(tag) + "ALDER_01,2025-06-10 08:40,ALDER_01-B,=cmd(),0,-1.5,11," + markup + "\n"
	crew := d.browser(crewToken)
	check := crew.check(name, file)
	outcomes := crew.get(crew.postForm(check.submitAddress()).location())
	d.AwaitIdle()
	for want, page := range map[string]response{
		markup:         check,
		name:           outcomes,
		"'=cmd()'":     crew.get("/failures", "upload", name),
		"cores_in":     crew.get("/uploads"),
		"[REQUIRE]":    crew.get("/record", "table", "cores", "id", "ALDER_01-B"),
		"Lineage":      crew.get("/sample", "tag", tag),
		"No failure":   crew.get("/failures", "field", markup, "rule", markup, "upload", tag),
		"has no table": crew.get("/upload", "table", markup),
	} {
		page.says(want)
		if strings.Contains(page.body, "<script>") || strings.Contains(page.body, "<img src=x") || strings.Contains(page.body, "<img src=y") {
			t.Errorf("%s has the user's markup", page.request)
		}
		if policy := page.header.Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'none'") {
			t.Errorf("%s has the policy %q", page.request, policy)
		}
		for _, address := range page.find(`\s(?:href|src|action)="([^"<]*)"`) {
			if !strings.HasPrefix(address, "/") && !strings.HasPrefix(address, "#") || strings.HasPrefix(address, "//") {
				t.Errorf("%s leads outside, to %s", page.request, address)
			}
		}
	}
	for _, path := range []string{"/failures.csv", check.find(`href="(/drafts/[^"]*failures.csv[^"]*)"`)[0]} {
		crew.get(path).says("\ufeffproduct,")
		rows, err := csv.NewReader(strings.NewReader(d.script(crewToken).get(path).is(http.StatusOK).body)).ReadAll()
		must(t, err)
		if len(rows) != 3 || rows[0][0] != "product" || !slices.Contains(rows[1], "'=cmd()") || !slices.Contains(rows[1], "'"+name) || !slices.Contains(rows[2], "-1.5") {
			t.Errorf("%s is %q", path, rows)
		}
	}
}

func TestTextThatCanNotBeStoredIsRefused(t *testing.T) {
	t.Parallel()
	d := start(t)
	operator := d.browser(operatorToken)
	for _, bad := range []string{"%00", "a%FFb", "%ED%A0%80", "%zz"} {
		for _, route := range getRoutes {
			for _, name := range []string{"table", "upload", "lab", "id", "tag", "field"} {
				operator.get(route + "?" + name + "=" + bad).is(http.StatusBadRequest)
			}
		}
	}
	operator.get("/drafts/%00").is(http.StatusBadRequest)
	operator.get("/drafts/%2A.%3E").is(http.StatusNotFound)
	operator.get("/static/..%2Fsite.go").is(http.StatusNotFound)
	for _, bad := range []string{"a\x00", "a\xff", strings.Repeat("a", 600), strings.Repeat("a", 2000)} {
		operator.send("cores.csv", coresHeader+core("ALDER_01-A"), "upload", bad).is(http.StatusBadRequest)
	}
	for _, page := range []string{"-1", "x", "99999999999999999999999"} {
		operator.get("/failures", "page", page).is(http.StatusOK)
		operator.get("/uploads", "page", page).is(http.StatusOK)
	}
	if log := d.log.String(); log != "" {
		t.Errorf("bad input passed for the server's trouble:\n%s", log)
	}
}

func TestRecordThatCanNotBeReadHasAPage(t *testing.T) {
	t.Parallel()
	d := start(t)
	d.Send(stream.Message{Product: "SOIL.001", Table: "cores_in", Input: worksheet.Input{Data: []byte("<b>not JSON \x00\xff")}},
		stream.Message{Product: "NONE", Table: "lost", Input: worksheet.Input{Data: []byte(`{"kept":1}`)}})
	d.AwaitIdle()
	operator := d.browser(operatorToken)
	operator.get("/").says("not in the workbook")
	links := operator.get("/failures").find(`href="(/record[^"]*)"`)
	if len(links) != 2 {
		t.Fatalf("the failures lead to %q", links)
	}
	if page := operator.get(links[0]).is(http.StatusOK).says("<b>not JSON"); !utf8.ValidString(page.body) || strings.ContainsRune(page.body, 0) {
		t.Error("the page is not valid text")
	}
	operator.get(links[1]).is(http.StatusOK).says(`"kept": 1`, "has no table")
}
