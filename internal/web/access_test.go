package web_test

import (
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/internal/web"
	"github.com/niclstream/niclstream/internal/web/access"
)

var (
	getRoutes = []string{"/", "/upload", "/template.csv", "/template.xlsx", "/drafts/X", "/drafts/X/failures.csv",
		"/uploads", "/outcomes", "/outcomes.jsonl", "/failures", "/failures.csv", "/record", "/sample", "/data", "/data/cores.csv", "/releases", "/releases/1.zip",
		"/drafts/X/columns", "/rules", "/rules/revisions/1/workbook.zip"}
	postRoutes = []string{"/drafts", "/drafts/X", "/check", "/send", "/drafts/X/columns", "/rules/drafts", "/rules/replays"}
)

func TestEveryRouteNeedsAToken(t *testing.T) {
	t.Parallel()
	d := start(t, func(c *web.Config) { c.Dev = true }) // tokens hold on a development stack too
	for _, token := range []string{"", "wrong-0123456789abcdef", operatorToken[1:], operatorToken + "x"} {
		for _, route := range getRoutes {
			d.script(token).get(route).is(http.StatusUnauthorized)
			if to := d.browser(token).get(route).location(); !strings.HasPrefix(to, "/login?") {
				t.Errorf("%s leads to %s", route, to)
			}
		}
		for _, route := range postRoutes {
			d.script(token).postFile(route, "cores.csv", coresHeader+core("ALDER_01-A")).is(http.StatusUnauthorized)
		}
	}
	if d.queued() != 0 {
		t.Error("something was sent")
	}
}

func TestSigningInAndOut(t *testing.T) {
	t.Parallel()
	d := start(t)
	visitor := client{d, http.Header{"Accept": {"text/html"}}}
	const typo = "soil-0123456789abcdeX"
	visitor.postForm("/login", "token", typo).is(http.StatusForbidden).says("not known").hides(typo)

	signedIn := visitor.with("X-Forwarded-Proto", "https").postForm("/login", "token", " "+soilToken+"\n", "next", "/failures?status=waiting")
	cookie, err := http.ParseSetCookie(signedIn.header.Get("Set-Cookie"))
	must(t, err)
	if signedIn.location() != "/failures?status=waiting" || !cookie.HttpOnly || !cookie.Secure || cookie.SameSite != http.SameSiteLaxMode || strings.Contains(cookie.Value, soilToken) {
		t.Errorf("signing in gave %v", signedIn.header)
	}
	lab := visitor.with("Cookie", cookie.Name+"="+cookie.Value)
	lab.get("/").is(http.StatusOK).says("Soil lab")
	if gone, err := http.ParseSetCookie(lab.postForm("/logout").header.Get("Set-Cookie")); err != nil || gone.MaxAge >= 0 {
		t.Errorf("signing out gave %v, %v", gone, err)
	}
	for _, next := range []string{"https://other.example/", "//other.example", `/\other.example`, "/%2Fother.example/ x", "/\t/other.example", ""} {
		if to := visitor.postForm("/login", "token", soilToken, "next", next).location(); to != "/" {
			t.Errorf("next=%q leads to %s", next, to)
		}
	}
	if log := d.log.String(); strings.Contains(log, "0123456789") || !strings.Contains(log, "refused a sign-in") {
		t.Errorf("the log is:\n%s", log)
	}
}

func TestCrossSitePostsDoNothing(t *testing.T) {
	t.Parallel()
	d := start(t)
	crew := d.browser(crewToken)
	submit := crew.check("cores.csv", coresHeader+core("ALDER_01-A")).submitAddress()
	for _, forger := range []client{
		crew.with("Sec-Fetch-Site", "cross-site"), crew.with("Sec-Fetch-Site", "same-site"),
		crew.with("Origin", "https://other.example"), crew.with("Origin", "null"),
	} {
		for _, route := range append([]string{submit, "/login", "/logout"}, postRoutes...) {
			forger.postFile(route, "cores.csv", coresHeader+core("ALDER_01-A")).is(http.StatusForbidden).says("another site")
		}
	}
	if d.queued() != 0 {
		t.Fatal("something was sent")
	}
	crew.with("Origin", d.url).postForm(submit).is(http.StatusSeeOther)
}

func TestDevelopmentStackIsOpenOnlyToItsMachine(t *testing.T) {
	t.Parallel()
	var open web.Config
	d := start(t, func(c *web.Config) {
		c.Dev, c.Tokens = true, access.Tokens{}
		open = *c
	})
	anyone := client{d, http.Header{}}
	for _, host := range []string{"localhost:8080", "127.0.0.1", "[::1]:8080"} {
		anyone.with("Host", host).get("/").is(http.StatusOK)
	}
	for _, host := range []string{"rebound.example:8080", "localhost.example", "127.0.0.1.example"} {
		anyone.with("Host", host).get("/failures.csv").is(http.StatusForbidden)
	}
	anyone.with("Origin", "https://other.example").send("cores.csv", coresHeader+core("ALDER_01-A")).is(http.StatusForbidden)

	fromAfar := httptest.NewRecorder() // its request has a peer that is not loopback
	web.New(open).ServeHTTP(fromAfar, httptest.NewRequest(http.MethodGet, "http://localhost/", nil))
	if fromAfar.Code != http.StatusForbidden {
		t.Errorf("another machine got %d", fromAfar.Code)
	}
}

func TestALabSeesOnlyItsOwn(t *testing.T) {
	t.Parallel()
	d := start(t)
	d.sendExample()
	lab, operator := d.browser(soilToken), d.browser(operatorToken)
	crews := []string{"cores.csv", "Field crew", "minerel", "MESA_01-B", "bottomDepth"}

	operator.get("/").says("11 accepted", "3 rejected", "1 waiting")
	lab.get("/").says("5 accepted", "1 rejected", "1 waiting").hides("queued")
	for _, path := range []string{"/uploads", "/failures", "/failures.csv", "/outcomes.jsonl"} {
		operator.get(path).says("cores.csv", "moisture.csv")
		lab.get(path).says("moisture.csv").hides(crews...)
		lab.get(path, "table", "cores", "lab", "").is(http.StatusOK).hides(crews...)
		lab.get(path, "lab", "Field crew").is(http.StatusOK).hides("cores.csv", "minerel")
	}
	lab.get("/upload", "table", "cores").hides("cores.csv", "Field crew")
	for _, page := range []string{"/outcomes?table=cores&upload=cores.csv&lab=Field+crew", "/record?table=cores&id=ALDER_02-B"} {
		operator.get(page).is(http.StatusOK).says("minerel")
		lab.get(page).is(http.StatusNotFound).hides("minerel")
	}

	operator.get("/sample", "tag", "ALDER_01-A").says("cores.csv, line 2", "moisture.csv, line 2")
	lab.get("/sample", "tag", "ALDER_01-A").says("moisture.csv, line 2", "someone else").hides(crews...)
	lab.get("/sample", "tag", "ALDER_02-B").says("No accepted record", "moisture.csv, line 5").hides(crews...)
	d.script(crewToken).send("more.csv", coresHeader+core("ALDER_01-Z")).is(http.StatusOK)
	lab.get("/sample", "tag", "ALDER_01-Z").says("None of your lab’s records").hides("more.csv", "cores_in")

	submit := d.browser(crewToken).check("new.csv", coresHeader+core("ALDER_01-Y")).submitAddress()
	for _, other := range []client{lab, operator} {
		other.get(submit).is(http.StatusNotFound)
		other.postForm(submit).is(http.StatusNotFound)
	}
}

func TestALabChangesOnlyItsOwn(t *testing.T) {
	t.Parallel()
	d := startIdle(t, os.DirFS(examplePath(t, "workbook")))
	crew, lab := d.script(crewToken), d.script(soilToken)
	crew.postFile("/send", "cores.csv", coresHeader+core("ALDER_01-A")).is(http.StatusAccepted)
	takeover := coresHeader + core("ALDER_01-N") + core("ALDER_01-A")
	refused := func() {
		t.Helper()
		lab.send("cores.csv", takeover, "mode", "replace").is(http.StatusForbidden).says("line 3").hides("Field crew")
		d.browser(soilToken).check("cores.csv", takeover).says("can’t be submitted", "1 ready", "someone else has sent").hides(`id="submit"`)
	}
	refused() // while the crew's row is queued
	d.StartWorker()
	d.AwaitIdle()
	refused()

	lab.send("cores.csv", coresHeader, "lab", "Field crew", "mode", "replace").is(http.StatusForbidden)
	lab.send("cores.csv", coresHeader+core("ALDER_01-N"), "mode", "replace").is(http.StatusOK).says("deleted 0 rows")
	crew.get("/outcomes.jsonl").says(`"record_id":"ALDER_01-A"`, `"status":"accepted"`)
	lab.send("records.json", `{"records":[{"id":"ALDER_01-A","form_id":"f","version":9,"form_values":{}}]}`, "table", "cores").is(http.StatusBadRequest).says("Fulcrum")

	d.browser(operatorToken).check("fix.csv", takeover).says("overwrites 2 rows")
	d.script(operatorToken).send("cores.csv", coresHeader, "lab", "Field crew", "mode", "replace").says("deleted 1 row")
	lab.send("cores.csv", takeover, "mode", "replace").is(http.StatusOK) // a deleted row's key is free
}
