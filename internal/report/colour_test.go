package report

import (
	"strings"
	"testing"

	"github.com/niclstream/niclstream/worksheet"
)

func TestOnlyOurOwnTextIsColoured(t *testing.T) {
	var out strings.Builder
	if ColourFor(&out) {
		t.Error("what is no terminal gets colour")
	}
	outcome := worksheet.Outcome{Line: 2, Status: worksheet.Rejected, Failures: []worksheet.Failure{{Field: "a", Rule: "LOV", Message: "a is \x1b[8m"}}}
	if err := (&outcomePrinter{colour: true}).print(&out, "t.csv", &outcome); err != nil {
		t.Fatal(err)
	}
	if got := out.String(); !strings.Contains(got, "\x1b[1;31mrejected\x1b[0m") || strings.Contains(got, "\x1b[8m") {
		t.Errorf("got %q", got)
	}
}
