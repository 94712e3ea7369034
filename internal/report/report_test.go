package report

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/niclstream/niclstream/worksheet"
)

func expect(t *testing.T, got *strings.Builder, err error, want string) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, got.String()); diff != "" {
		t.Error(diff)
	}
}

func TestCaretStandsUnderItsColumn(t *testing.T) {
	long := strings.Repeat("[ASCII]", 30)
	var b strings.Builder
	err := Findings(&b, []worksheet.Finding{
		{File: "a.csv", Line: 2, Column: 8, Table: "t", Field: "f", Severity: worksheet.Error, Message: "m", Cell: "check", Source: "['日本']\t[BAD]"},
		{File: "a.csv", Line: 3, Column: 212, Severity: worksheet.Warning, Message: "m", Source: long + "[BAD]" + long},
		{File: "b.csv", Severity: worksheet.Error, Message: "empty"},
	})
	expect(t, &b, err, `a.csv:2:8: error: t.f: m
    check: ['日本'] [BAD]
                    ^
a.csv:3:212: warning: m
    …[ASCII][ASCII][ASCII][ASCII][ASCII][ASCII][ASCII][BAD][ASCII][ASCII][ASCII][ASCI…
                                                       ^
b.csv: error: empty
`)
}

func TestOutcomeKeepsTextOnOneLine(t *testing.T) {
	var b strings.Builder
	err := Outcome(&b, "", &worksheet.Outcome{
		Upload: "mass.csv", Line: 17, Status: worksheet.Rejected,
		Failures: []worksheet.Failure{{Field: "mass", Rule: "LOV", Message: "mass is a\nb"}},
		Warnings: []worksheet.Failure{{Field: "trap", Rule: "WARN", Message: "look again"}},
	})
	expect(t, &b, err, "mass.csv:17: rejected: mass is a\\nb [LOV]\nmass.csv:17: warning: trap: look again [WARN]\n")
}

func TestSummary(t *testing.T) {
	var s Summary
	s.AddCount("P", "field", worksheet.Accepted, 1234)
	s.Add(&worksheet.Outcome{Product: "P", Table: "lab", Status: worksheet.Waiting})
	s.Add(&worksheet.Outcome{Product: "Q", Table: "lab", Status: worksheet.Accepted})
	s.Add(&worksheet.Outcome{Product: "P", Table: "field", Status: worksheet.Rejected})
	var b strings.Builder
	expect(t, &b, s.Print(&b), `table   accepted   rejected    waiting
field      1,234          1          0
P/lab          0          0          1
Q/lab          1          0          0
1,237 rows: 1,235 accepted, 1 rejected, 1 waiting
`)
}
