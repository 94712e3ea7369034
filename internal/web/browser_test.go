package web_test

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"os/exec"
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
			b.follow(".grid tbody th a")
			b.says("cores.csv, line 5", "[LOV] ✗")
			b.follow(`.facts a[href^="/outcomes"]`)

			check(correctedCores(t, "cores (fixed).csv"))
			b.says("8 ready", "replaces the earlier cores.csv")
			b.submit()
			b.says("Every row is accepted", "8 accepted")
			d.AwaitIdle()
			d.browser(soilToken).get("/").says("1 accepted", "0 waiting")

			b.follow(".viewer button")
			b.visit("/failures")
			b.says("Sign in")
		})
	}
}
