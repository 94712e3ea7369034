package web_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/niclstream/niclstream/internal/shareddata"
)

var screenshots = flag.String("screenshots", "", "save a picture of each page, wide and narrow, in this folder")

// flaws lists what makes a page hard to use: on a phone, or with a screen reader.
const flaws = `[
	document.documentElement.scrollWidth > document.documentElement.clientWidth && "it scrolls sideways",
	document.querySelectorAll("h1").length != 1 && "it has not one h1",
	...[...document.querySelectorAll("input:not([type=hidden]), select")].map(e => !e.labels.length && e.name + " has no label"),
	...[...document.querySelectorAll("a, button")].map(e => !e.textContent.trim() && e.outerHTML + " has no text"),
	...[...document.querySelectorAll("[aria-describedby]")].flatMap(e => e.getAttribute("aria-describedby").split(" "))
		.map(id => !document.getElementById(id) && id + " is missing"),
	...[...document.querySelectorAll("[id]")].map(e => document.getElementById(e.id) != e && e.id + " is there twice"),
].filter(Boolean)`

// inspect looks at the current page, wide and narrow.
func (b tab) inspect(name string) {
	b.t.Helper()
	for _, width := range []int64{360, 1200} {
		b.do(chromedp.EmulateViewport(width, 600))
		if found := evaluate[[]string](b, flaws); len(found) > 0 {
			b.t.Errorf("%s at %d pixels: %q", name, width, found)
		}
		if *screenshots != "" {
			picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
			must(b.t, err)
			must(b.t, os.WriteFile(filepath.Join(*screenshots, fmt.Sprintf("%s-%d.png", name, width)), picture, 0o600))
		}
	}
}

func TestEveryPageFitsAndIsLabelled(t *testing.T) {
	t.Parallel()
	d := start(t)
	b := d.openTab()
	b.visit("/upload")
	b.inspect("login")
	b.signIn(crewToken)
	b.load(b.drop(examplePath(t, "records", "cores.csv")))
	b.inspect("check")
	d.sendExample()
	b.visit(d.browser(crewToken).postFile("/drafts", "cores.csv", readFile(t, correctedCores(t, "cores.csv"))).location())
	b.inspect("replace")
	b.visit(d.browser(crewToken).postFile("/drafts", "cores.csv", "coreID,collectDate\nA,03/04/2025\n").location())
	b.inspect("unclear")
	b.follow(".viewer button")
	b.signIn(operatorToken)
	d.release("2025.1")
	for name, path := range map[string]string{
		"overview": "/", "upload": "/upload", "table": "/upload?table=cores", "uploads": "/uploads",
		"outcomes": "/outcomes?table=moisture&upload=moisture.csv&lab=Soil+lab", "failures": "/failures",
		"record": "/record?table=moisture&id=ALDER_03-A", "find": "/sample", "sample": "/sample?tag=ALDER_01-A",
		"awaited": "/sample?tag=ALDER_02-B", "long": "/sample?tag=" + strings.Repeat("x", 300), "error": "/nothing",
		"part": "/sample?tag=alder", "outstanding": "/outstanding?table=moisture", "warned": "/failures?status=warned", "history": "/history?table=cores&id=MESA_01-B",
		"releases": "/releases", "report": "/releases/2025.1.html", "data": "/data?table=cores&sort=soilTemp", "no-data": "/data?table=cores&location=none",
	} {
		b.visit(path)
		b.inspect(name)
	}
}

// Real tables are wide, their tags long, and their samples four generations deep.
func TestRealDataFits(t *testing.T) {
	t.Parallel()
	d := startIdle(t, os.DirFS(shareddata.Path(t, "neon", "litterfall", "workbook")))
	b := d.openTab()
	d.StartWorker()
	paths, err := filepath.Glob(filepath.Join(shareddata.Path(t, "neon", "litterfall", "faulty"), "*.csv"))
	must(t, err)
	lab := d.script(soilToken)
	for _, path := range paths {
		lab.postFile("/send", filepath.Base(path), readFile(t, path))
	}
	d.AwaitIdle()
	b.visit("/upload")
	b.signIn(soilToken)
	b.load(b.drop(paths[slices.IndexFunc(paths, func(path string) bool { return strings.Contains(path, "massdata") })]))
	b.inspect("real-check")
	b.visit("/data?table=ltr_massdata")
	b.inspect("real-data")
	b.visit("/failures")
	b.inspect("real-failures")
	b.visit(d.browser(soilToken).get("/outcomes", "table", "ltr_chemistrySubsampling", "upload", "ltr_chemistrySubsampling_in.csv", "status", "accepted").
		find(`href="(/record[^"]*)"`)[0])
	b.inspect("real-record")
	b.follow(".samples a")
	b.inspect("real-sample")
	if boxes := b.texts(".lineage rect"); len(boxes) < 4 {
		t.Errorf("the lineage has %d samples", len(boxes))
	}
}
