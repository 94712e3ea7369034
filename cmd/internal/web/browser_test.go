package web_test

import (
	"context"
	"flag"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

var screenshots = flag.String("screenshots", "", "save a picture of each page, wide and narrow, in this folder")

// A tab is a page of headless Chromium. Its methods fail the test on any error,
// and so does an exception, a breach of the content policy or an outside request.
type tab struct {
	*deployment
	ctx context.Context
}

func findChromium(t testing.TB) string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome", "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("CI") != "" {
		t.Fatal("Chromium is not installed")
	}
	t.Skip("Chromium is not installed, so the pages are not tried in a browser")
	return ""
}

func (d *deployment) openTab() tab {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(findChromium(d.t)), chromedp.WSURLReadTimeout(time.Minute))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, stopWaiting := context.WithTimeout(context.WithoutCancel(d.t.Context()), 4*time.Minute)
	ctx, stopBrowser := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	d.t.Cleanup(func() {
		closeTab()
		stopBrowser()
		stopWaiting()
	})
	must(d.t, chromedp.Listen(ctx, func(event any) {
		switch e := event.(type) {
		case *runtime.EventExceptionThrown:
			d.t.Errorf("a script failed: %v", e.ExceptionDetails)
		case *log.EventEntryAdded:
			if e.Entry.Source == "security" {
				d.t.Errorf("the browser complains: %s", e.Entry.Text)
			}
		case *network.EventRequestWillBeSent:
			if strings.HasPrefix(e.Request.URL, "http") && !strings.HasPrefix(e.Request.URL, d.url+"/") {
				d.t.Errorf("a page asked for %s", e.Request.URL)
			}
		}
	}))
	b := tab{d, ctx}
	b.do(chromedp.EmulateViewport(1200, 900))
	return b
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	must(b.t, chromedp.Do(b.ctx, steps...))
}

// load does what leads to another page, and waits for that.
func (b tab) load(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	_, err := chromedp.RunResponse(b.ctx, steps...)
	must(b.t, err)
}

func (b tab) visit(path string) { b.t.Helper(); b.do(chromedp.Navigate(b.url + path)) }

func (b tab) follow(selector string) { b.t.Helper(); b.load(chromedp.Click(chromedp.CSS(selector))) }

func evaluate[T any](b tab, expression string) T {
	b.t.Helper()
	result, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression))
	must(b.t, err)
	return result
}

func (b tab) texts(selector string) []string {
	b.t.Helper()
	return evaluate[[]string](b, fmt.Sprintf(`[...document.querySelectorAll(%q)].map(e => e.textContent)`, selector))
}

func (b tab) says(texts ...string) {
	b.t.Helper()
	response{t: b.t, request: "the page", body: strings.Join(strings.Fields(evaluate[string](b, "document.body.innerText")), " ")}.says(texts...)
}

func (b tab) signIn(token string) {
	b.t.Helper()
	b.do(chromedp.SendKeys(chromedp.CSS("[name=token]"), token))
	b.follow("main button")
}

// drop drags a file onto the drop zone.
func (b tab) drop(path string) chromedp.Action[chromedp.Void] {
	at := evaluate[[2]float64](b, `{
		const zone = document.querySelector(".drop"); zone.scrollIntoView();
		const box = zone.getBoundingClientRect(); [box.x + 20, box.y + 20] }`)
	return chromedp.Func(func(ctx context.Context, _ *chromedp.Target) (err error) {
		data := &input.DragData{Items: []*input.DragDataItem{}, Files: []string{path}, DragOperationsMask: 1}
		for _, kind := range []input.DispatchDragEventType{"dragEnter", "dragOver", "drop"} {
			if err == nil {
				_, err = chromedp.Call(ctx, input.DispatchDragEvent, input.DispatchDragEventParams{Type: kind, X: at[0], Y: at[1], Data: data})
			}
		}
		return err
	})
}

// submit sends the checked file, and watches until its rows are judged.
func (b tab) submit() {
	b.t.Helper()
	b.follow("#submit")
	b.do(chromedp.WaitVisible(chromedp.CSS("#done")))
}

func TestFromUploadThroughAFixToAcceptance(t *testing.T) {
	t.Parallel()
	for name, scripts := range map[string]bool{"with scripts": true, "without": false} {
		t.Run(name, func(t *testing.T) {
			d := start(t)
			b := d.openTab()
			_, err := chromedp.Call(b.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: !scripts})
			must(t, err)
			check := func(path string) {
				if scripts {
					b.load(b.drop(path))
					return
				}
				b.do(b.drop(path))
				b.follow("button.check")
			}
			d.script(soilToken).send("moisture.csv", moistureHeader+"ALDER_02-B,2025-06-13 09:15,10.20,8.16\n").is(http.StatusOK).says("1 waiting")

			b.visit("/upload")
			b.signIn(crewToken)
			b.follow(`.tables a[href*="cores_in"]`)
			b.says("Template for Excel", "One of: organic, mineral")
			check(examplePath(t, "records", "cores.csv"))
			if marked := b.texts("td.rejected mark"); !slices.Equal(marked, []string{"minerel", "3"}) || d.queued() != 1 {
				t.Errorf("the check marks %q, and the stream has %d messages", marked, d.queued())
			}
			b.submit()
			b.says("6 accepted", "2 rejected")
			b.follow(".records a")
			b.says("cores.csv, line 5", "[LOV] ✗")
			b.follow(`.facts a[href^="/outcomes"]`)

			check(correctedCores(t, "cores (fixed).csv"))
			b.says("8 ready", "replaces the earlier cores.csv")
			b.submit()
			b.says("Every row is accepted", "8 accepted")
			d.Settle()
			d.browser(soilToken).get("/").says("1 accepted", "0 waiting")

			b.follow(".viewer button")
			b.visit("/failures")
			b.says("Sign in")
		})
	}
}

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
	for name, path := range map[string]string{
		"overview": "/", "upload": "/upload", "table": "/upload?table=cores", "uploads": "/uploads",
		"outcomes": "/outcomes?table=moisture&upload=moisture.csv&lab=Soil+lab", "failures": "/failures",
		"record": "/record?table=moisture&id=ALDER_03-A", "find": "/sample", "sample": "/sample?tag=ALDER_01-A",
		"awaited": "/sample?tag=ALDER_02-B", "long": "/sample?tag=" + strings.Repeat("x", 300), "error": "/nothing",
	} {
		b.visit(path)
		b.inspect(name)
	}
}
