package web_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/niclstream/niclstream/internal/shareddata"
)

// withoutScripts turns off those of the pages. The test's own still run.
func (b tab) withoutScripts() {
	_, err := chromedp.Call(b.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true})
	must(b.t, err)
}

// find returns a selector of the first element that an expression gives.
func (b tab) find(expression string) string {
	b.t.Helper()
	if !evaluate[bool](b, `{
		document.querySelector("[data-found]")?.removeAttribute("data-found");
		const found = `+expression+`; found?.setAttribute("data-found", ""); found?.scrollIntoView({block: "center"}); !!found }`) {
		b.t.Fatalf("the page has no %s:\n%s", expression, evaluate[string](b, "document.body.innerText"))
	}
	return "[data-found]"
}

// inLine returns a selector of something in a grid's row.
func (b tab) inLine(line int, selector string) string {
	b.t.Helper()
	return b.find(fmt.Sprintf(`[...document.querySelectorAll(".grid th a")].find(a => a.textContent == "%d")?.closest("tbody").querySelector(%q)`, line, selector))
}

func (b tab) click(selector string) { b.t.Helper(); b.do(chromedp.Click(chromedp.CSS(selector))) }

// fill puts a value in a control, in place of what it has.
func (b tab) fill(selector, value string) {
	b.t.Helper()
	if !evaluate[bool](b, fmt.Sprintf(`{ const e = document.querySelector(%q); e.value = %q; e.checkVisibility() && e.value == %[2]q }`, selector, value)) {
		b.t.Fatalf("%s is hidden, or does not take %q", selector, value)
	}
}

// correct clicks a line's first rejected cell, and gives it another text.
func (b tab) correct(line int, cell, reason string) {
	b.t.Helper()
	b.click(b.inLine(line, "td.rejected .cell"))
	b.fill(`:popover-open [name^="cell."]`, cell)
	if reason != "" {
		b.fill(":popover-open .correct [name=reason]", reason)
	}
	b.follow(":popover-open .primary")
}

func TestFaultyLitterfallIsMendedWithoutTouchingAFile(t *testing.T) {
	t.Parallel()
	faulty := shareddata.Path(t, "neon", "litterfall", "faulty")
	d := startIdle(t, os.DirFS(shareddata.Path(t, "neon", "litterfall", "workbook")))
	b := d.openTab()
	b.withoutScripts()
	d.StartWorker()
	for _, table := range []string{"ltr_fielddata_in", "ltr_massdata_in", "ltr_chemistrySubsampling_in", "ltr_lignin_in", "bgc_CNiso_externalAnalysis_in"} {
		d.script(operatorToken).postFile("/send", table+".csv", readFile(t, filepath.Join(faulty, table+".csv")))
	}
	d.AwaitIdle()
	open := func(table string) { b.visit("/outcomes?" + encode("table", table, "upload", table+".csv")) }
	const why = "as on the data sheet"

	// One file is mended before it is sent.
	b.visit("/upload")
	b.signIn(operatorToken)
	b.do(b.drop(filepath.Join(faulty, "ltr_pertrap_in.csv")))
	b.follow("button.check")
	b.correct(22, "Elevated", "")
	b.correct(36, "CLBJ_024.basePlot.ltr", "")
	b.inspect("mend-draft")
	b.follow(b.inLine(67, "th a"))
	b.fill(`#cells [name="cell.samplingProtocolVersion"]`, "NEON.DOC.001710vE")
	b.inspect("mend-draft-row")
	b.follow("#cells button")
	b.says("0 with mistakes")
	b.submit()

	b.visit("/failures")
	b.says("What to fix first", "which is waiting", "has the near tag", "more rows wait for the same")
	b.inspect("mend-failures")
	if first := b.texts(".first tbody th"); !slices.Equal(first, []string{"Fix this 1 to free 10", "Fix this 1 to free 8", "Fix this 1 to free 1", "Fix this 1 to free 1"}) {
		t.Errorf("the failures to fix first are %q", first)
	}
	open("ltr_massdata_in")
	b.inspect("mend-grid")
	b.click(b.inLine(922, ".cell"))
	b.inspect("mend-editor")

	open("ltr_fielddata_in")
	b.correct(32, "2019-10-08", why)
	b.says("Corrected 1 cell", "line 32 is now accepted")
	b.inspect("mend-receipt")
	b.correct(128, "2019-10-07", why)
	b.click(b.inLine(196, ".cell"))
	b.fill(":popover-open .waive [name=reason]", "the crew's own name for the bout")
	b.follow(":popover-open .waive button")
	b.says("line 196 is now accepted")
	b.follow(b.inLine(199, "th a"))
	b.click("#withdraw summary")
	b.inspect("mend-record")
	b.follow("#withdraw button")

	open("ltr_massdata_in")
	b.follow(b.inLine(431, ".offer"))
	for line, cell := range map[int]string{198: "2019-10-24T07:50", 779: "N", 922: "0", 969: "0", 1001: "Other"} {
		b.correct(line, cell, why)
	}
	b.follow(".receipt a")
	b.inspect("mend-history")
	open("ltr_chemistrySubsampling_in")
	b.correct(3, "NEON.LTR.CLBJ023.20191120.LVS.CN", why)
	open("ltr_lignin_in")
	b.correct(26, "11.07", why)
	b.correct(29, "dried at 65 C", why)
	open("bgc_CNiso_externalAnalysis_in")
	b.correct(40, "-27.5", why)

	b.visit("/failures")
	b.says("No failure matches")
	b.visit("/")
	b.says("1,672 accepted", "0 rejected", "0 waiting", "1 accepted anyway")
	b.inspect("mend-overview")
}
