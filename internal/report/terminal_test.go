package report_test

import (
	"strings"
	"testing"

	"github.com/niclstream/niclstream/internal/report"
)

func TestPrintableCellsHoweverTheTextIsCut(t *testing.T) {
	var out strings.Builder
	escaper := report.PrintableCells(&out)
	for _, b := range []byte("é,\x1b[2J\nb\n") {
		if _, err := escaper.Write([]byte{b}); err != nil {
			t.Fatal(err)
		}
	}
	if want := "é,\\x1b[2J\nb\n"; out.String() != want {
		t.Errorf("got %q, want %q", &out, want)
	}
}
