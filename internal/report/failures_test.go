package report_test

import (
	"io"
	"strings"
	"testing"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/worksheet"
)

func TestSafeCell(t *testing.T) {
	for _, formula := range []string{"=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t=1", "\r\n=1", "＝1", "-", "-1\n=2"} {
		if got := report.SafeCell(formula); got != "'"+formula {
			t.Errorf("SafeCell(%q) = %q", formula, got)
		}
	}
	for _, plain := range []string{"", "-1.5", "-1,5", "+3", "-.5e-3", "a=b", "2025-06-10"} {
		if got := report.SafeCell(plain); got != plain {
			t.Errorf("SafeCell(%q) = %q", plain, got)
		}
	}
}

func TestUsersTextStaysText(t *testing.T) {
	outcome := &worksheet.Outcome{
		Product: "P", Table: "t", RecordID: "r", Upload: "=a.csv", Line: 2, Status: worksheet.Rejected,
		Failures: []worksheet.Failure{{Field: "f", Rule: "LOV", Value: "=1,2", Message: "f is <\x1b>\n"}},
	}
	for _, format := range []struct {
		open func(io.Writer) report.FailureWriter
		want string
	}{
		{report.NewFailureText, `t =a.csv:2 (@lab): rejected: f is <\x1b>\n [LOV]`},
		{report.NewFailureCSV, "product,table,record_id,status,lab,upload,line,field,rule,value,message\n" +
			"P,t,r,rejected,'@lab,'=a.csv,2,f,LOV,\"'=1,2\",\"f is <\\x1b>\n\""},
		{report.NewFailureJSONLines, `{"product":"P","table":"t","record_id":"r","status":"rejected","lab":"@lab","upload":"=a.csv",` +
			`"line":2,"field":"f","rule":"LOV","value":"=1,2","message":"f is <\u001b>\n"}`},
	} {
		var out strings.Builder
		w := format.open(&out)
		if err := w.Write("@lab", outcome); err != nil {
			t.Fatal(err)
		}
		if err := w.Flush(); err != nil || out.String() != format.want+"\n" {
			t.Errorf("got  %s(%v)\nwant %s", out.String(), err, format.want)
		}
	}
}
